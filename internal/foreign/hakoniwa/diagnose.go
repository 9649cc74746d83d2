package hakoniwa

import (
	"cmp"
	"slices"
	"time"

	"github.com/taktsim/takt/spec"
)

// noticeable is how long a run must stand still before anything is said of it, unless the limit on
// stalls is shorter. In a healthy run, someone is always waiting for someone else.
const noticeable = time.Second

// Status says how the run is, by the samples so far.
//
// The core may step unless an asset trails it by max_delay or more. If such an asset cannot step either,
// the two are in a deadlock. If it can, it is the one that holds the run up. And if there is no such
// asset and the core stands still, it is the core that does.
func (m *Monitor) Status() *Status {
	s := &Status{
		State:     m.sample.State,
		Condition: Healthy,
		MaxDelay:  m.sample.MaxDelay,
		Speed:     m.speed.speed,
		Members:   m.members(),
		Notes:     m.scenarioNotes(),
	}
	m.forecast(s)

	blockers := m.blockers()
	switch {
	case m.hasEnded():
		s.Condition = Ended
	case m.sample.State != Running:
		s.Condition = Idle
		m.findUnanswered(s)
	case m.sample.AwaitsData:
		m.findUnwritten(s)
	case len(blockers) == 0:
		m.hold(s, m.coreHolder(), m.coreStillFor())
	default:
		m.judgeBlockers(s, blockers)
	}
	s.MayHaveJustFrozen = s.Condition == Healthy && !m.isCopy && !m.hasMoved(blockers)
	return s
}

// hasMoved reports whether the core, or an asset that it waits for, has moved since the last sample.
func (m *Monitor) hasMoved(blockers []*assetHistory) bool {
	justMoved := func(s stillness) bool { return s.samples == 1 && !s.predatesWatch }
	return justMoved(m.core) || slices.ContainsFunc(blockers, func(h *assetHistory) bool { return justMoved(h.clock) })
}

func (m *Monitor) lagOf(h *assetHistory) spec.Ticks { return m.sample.Clock - h.Clock }

// blockers returns the assets that keep the core from stepping.
func (m *Monitor) blockers() []*assetHistory {
	var blockers []*assetHistory
	for _, h := range m.assets {
		if m.sample.State == Running && m.sample.core().isBlockedAt(m.lagOf(h)) {
			blockers = append(blockers, h)
		}
	}
	return blockers
}

func (m *Monitor) members() []Member {
	core := Member{Name: m.coreName(), Clock: m.sample.Clock, Step: m.sample.Step}
	for _, h := range m.blockers() {
		core.WaitsFor = append(core.WaitsFor, h.Name)
	}
	members := []Member{core}
	for _, h := range m.assets {
		asset := Member{Name: h.Name, Clock: h.Clock}
		asset.Step, asset.IsInferred = m.stepOf(h)
		if m.sample.State == Running && m.lagOf(h) < max(asset.Step, 1) {
			asset.WaitsFor = []string{core.Name}
		}
		members = append(members, asset)
	}
	return members
}

// coreStillFor returns for how long the core has been seen to stand still.
func (m *Monitor) coreStillFor() time.Duration {
	if m.core.samples < leastSamples {
		return 0
	}
	return m.now.Sub(m.core.since)
}

// waitedFor returns for how long the core has stood still while an asset has not moved either. If that
// began before the first sample, the asset's last heartbeat says when.
func (m *Monitor) waitedFor(h *assetHistory) time.Duration {
	if m.isCopy {
		return m.now.Sub(h.Heartbeat)
	}
	if h.clock.samples < leastSamples {
		return 0
	}
	seen := min(m.coreStillFor(), m.now.Sub(h.clock.since))
	if seen >= m.leastWait() && m.core.predatesWatch && h.clock.predatesWatch && h.beats == 0 {
		return max(seen, m.now.Sub(h.Heartbeat))
	}
	return seen
}

// leastWait is the shortest wait that is reported. A live run is given the time to show a heartbeat,
// or a deadlock would be taken for a slow asset.
func (m *Monitor) leastWait() time.Duration {
	least := min(noticeable, m.opts.Stall)
	if m.isCopy {
		return least
	}
	return max(least, noticeable/2)
}

// hold notes that a member has kept the others waiting for this long, if that is worth noticing.
func (m *Monitor) hold(s *Status, holder Holder, waited time.Duration) {
	if waited == 0 || waited < m.leastWait() {
		return
	}
	s.Condition = Held
	s.HeldBy = append(s.HeldBy, holder)
	s.Waited = max(s.Waited, waited)
	s.IsStalled = s.Waited > m.opts.Stall
}

func (m *Monitor) coreHolder() Holder { return m.holder(m.coreName(), m.sample.Conductor, false) }

func (m *Monitor) assetHolder(h *assetHistory) Holder {
	return m.holder(h.Name, h.Process, m.isBeating(h))
}

// holder finds out why a member does not step. One that is beating is alive, whatever became of its id.
func (m *Monitor) holder(name string, process int, isBeating bool) Holder {
	state := Alive
	if !isBeating {
		state = m.probe(process)
	}
	causes := map[ProcessState]Cause{Unseen: Silent, Alive: Slow, Suspended: Paused, Gone: Dead}
	return Holder{Name: name, Process: process, Cause: causes[state]}
}

// probe asks the system only about a run that stands still, so that watching a healthy one costs nothing.
func (m *Monitor) probe(process int) ProcessState {
	if m.opts.Probe == nil || m.coreStillFor() < m.leastWait() {
		return Unseen
	}
	return m.opts.Probe(process)
}

func (m *Monitor) hasEnded() bool {
	isThere := func(h *assetHistory) bool { return m.isBeating(h) || m.probe(h.Process) != Gone }
	return m.probe(m.sample.Conductor) == Gone && !slices.ContainsFunc(m.assets, isThere)
}

// findUnanswered looks for those who keep a start, stop or reset from being completed.
func (m *Monitor) findUnanswered(s *Status) {
	if !slices.Contains([]State{Starting, Stopping, Resetting}, m.sample.State) {
		return
	}
	m.holdAll(s, func(h *assetHistory) bool { return !h.Answered })
}

// findUnwritten looks for those whose first data the core waits for. If everyone is marked as having
// written it, the marks are from an earlier start, and nobody will ever release the core.
func (m *Monitor) findUnwritten(s *Status) {
	lacksData := func(h *assetHistory) bool { return !h.WroteData }
	if len(m.assets) == 0 || slices.ContainsFunc(m.assets, lacksData) {
		m.holdAll(s, lacksData)
		return
	}
	// For an instant, every start looks like this.
	if m.isCopy || m.coreStillFor() >= noticeable {
		s.Condition = NotReset
		s.IsStalled = !m.isCopy
	}
}

// holdAll blames the assets that are awaited or, if there are none, the core.
func (m *Monitor) holdAll(s *Status, isAwaited func(*assetHistory) bool) {
	if !slices.ContainsFunc(m.assets, isAwaited) {
		m.hold(s, m.coreHolder(), m.coreStillFor())
	}
	for _, h := range m.assets {
		switch {
		case !isAwaited(h):
		case m.isCopy:
			m.hold(s, m.assetHolder(h), m.waitedFor(h))
		default:
			m.hold(s, m.assetHolder(h), m.coreStillFor())
		}
	}
}

// judgeBlockers tells a deadlock from a wait for assets that are free to step.
func (m *Monitor) judgeBlockers(s *Status, blockers []*assetHistory) {
	for _, h := range blockers {
		if hang, isCertain := m.deadlockWith(h); hang != nil && isCertain {
			m.reportDeadlock(s, h, hang, Deadlocked)
			return
		}
	}

	longestFirst := func(a, b *assetHistory) int { return cmp.Compare(m.waitedFor(b), m.waitedFor(a)) }
	for _, h := range slices.SortedStableFunc(slices.Values(blockers), longestFirst) {
		m.hold(s, m.assetHolder(h), m.waitedFor(h))
	}
	if s.Condition == Held || !m.isCopy {
		return
	}
	for _, h := range blockers {
		if hang, _ := m.deadlockWith(h); hang != nil {
			m.reportDeadlock(s, h, hang, Unclear)
			return
		}
	}
}
