package hakoniwa

import (
	"slices"
	"time"

	"github.com/taktsim/takt/spec"
)

// Options are what a [Monitor] knows besides the samples.
type Options struct {
	// Scenario may be nil.
	Scenario *Scenario
	// Stall is how long a member may keep the others waiting.
	Stall time.Duration
	// Probe looks a process up. It is nil if the run's processes cannot be seen.
	Probe func(process int) ProcessState
}

// Monitor follows a run through samples of its shared memory. It does no I/O and reads no clock, and its
// memory does not grow with the samples.
//
// A sample may be torn, since Hakoniwa writes while it is read. So no alarm rests on one sample. The
// monitor notes when each clock last changed, and judges only what has stood still through several
// samples and for some time. Memory that stands still cannot be torn.
type Monitor struct {
	opts Options
	// isCopy is true if there will only ever be one sample.
	isCopy bool
	// sample is the latest, which was taken now.
	sample *Sample
	now    time.Time

	// core stands still while the core's clock and the run's state do.
	core stillness
	// assets go with those of the sample.
	assets []*assetHistory
	speed  speedometer
}

// stillness is for how long a value has not changed.
type stillness struct {
	// since is the time of the first sample that had the value, and samples counts those that had it.
	since   time.Time
	samples int
	// predatesWatch is true if the very first sample had it already.
	predatesWatch bool
}

func (s *stillness) observe(changed bool, now time.Time) {
	if changed {
		*s = stillness{since: now}
	}
	s.samples++
}

// leastSamples is how many must agree before anything is concluded from them.
const leastSamples = 3

// assetHistory is what the samples so far have shown of one asset.
type assetHistory struct {
	Asset
	clock stillness
	// beats counts the samples with a new heartbeat since its clock or the core's last changed, and
	// lastBeat is the time of the last of them.
	beats    int
	lastBeat time.Time
	steps    stepLearner
	// forecast and standoff keep what is costly to work out again for each sample.
	forecast memo[forecastKey, freeze]
	standoff memo[standoffKey, standoff]
}

// NewMonitor returns a monitor of a live run, whose first sample was taken now.
func NewMonitor(first *Sample, now time.Time, opts Options) *Monitor {
	m := &Monitor{opts: opts}
	m.Observe(first, now)
	m.core.predatesWatch = true
	for _, asset := range m.assets {
		asset.clock.predatesWatch = true
	}
	return m
}

// NewCopyMonitor returns a monitor of a saved copy. The present is the copy's newest heartbeat.
func NewCopyMonitor(sample *Sample, opts Options) *Monitor {
	opts.Probe = nil
	m := NewMonitor(sample, sample.newestHeartbeat(), opts)
	m.isCopy = true
	return m
}

// Observe takes the next sample.
func (m *Monitor) Observe(s *Sample, now time.Time) {
	last := m.sample
	coreChanged := last == nil || s.Clock != last.Clock || s.State != last.State || s.Conductor != last.Conductor
	m.core.observe(coreChanged, now)
	m.speed.observe(s, now)

	assets := make([]*assetHistory, len(s.Assets))
	for i, asset := range s.Assets {
		assets[i] = m.historyOf(asset, now)
		assets[i].observe(asset, s, coreChanged, now)
	}
	m.assets = assets
	m.sample = s
	m.now = now
}

// historyOf returns an empty history for an asset that is new, or that is now another process.
func (m *Monitor) historyOf(asset Asset, now time.Time) *assetHistory {
	i := slices.IndexFunc(m.assets, func(h *assetHistory) bool {
		return h.Name == asset.Name && h.Process == asset.Process
	})
	if i < 0 {
		return &assetHistory{Asset: asset, clock: stillness{since: now}}
	}
	return m.assets[i]
}

func (h *assetHistory) observe(asset Asset, s *Sample, coreChanged bool, now time.Time) {
	moved := asset.Clock != h.Clock
	h.clock.observe(moved, now)
	switch {
	case moved || coreChanged:
		h.beats = 0
	case !asset.Heartbeat.Equal(h.Heartbeat):
		h.beats++
		h.lastBeat = now
	}
	h.Asset = asset

	// A clock that is far from the core's is torn, or is from before a reset.
	if distance := max(s.Clock-asset.Clock, asset.Clock-s.Clock); distance <= 2*s.core().largestLag() {
		h.steps.learn(asset.Clock)
	}
}

// isBeating reports whether the asset keeps publishing its time although nothing moves. It is then in
// its loop, asking the core whether it may step.
func (m *Monitor) isBeating(h *assetHistory) bool {
	return h.beats >= leastSamples && m.now.Sub(h.lastBeat) < noticeable
}

// speedometer measures the core's speed over the last second or so.
type speedometer struct {
	// The present measurement began when the core was at fromClock.
	from      time.Time
	fromClock spec.Ticks
	// speed is nil before the first measurement, and while the run stands still.
	speed *float64
}

func (s *speedometer) observe(sample *Sample, now time.Time) {
	elapsed := now.Sub(s.from)
	switch {
	case s.from.IsZero() || sample.State != Running || sample.Clock < s.fromClock:
		s.speed = nil
	case elapsed < time.Second:
		return
	case sample.Clock == s.fromClock:
		s.speed = nil
	default:
		s.speed = new(float64(sample.Clock-s.fromClock) / float64(elapsed.Microseconds()))
	}
	s.from = now
	s.fromClock = sample.Clock
}

// memo keeps the last result of a function.
type memo[Key comparable, Value any] struct {
	key   *Key
	value Value
}

func (m *memo[Key, Value]) get(key Key, compute func() Value) Value {
	if m.key == nil || *m.key != key {
		m.key = &key
		m.value = compute()
	}
	return m.value
}
