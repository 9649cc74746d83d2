package hakoniwa

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/taktsim/takt/spec"
)

// fakeRun plays a Hakoniwa run on a wall clock of its own, and has a monitor watch it.
type fakeRun struct {
	Sample
	steps []spec.Ticks
	// processes has the state of each that is not simply running. A slow one is Alive.
	processes map[int]ProcessState
	// tear, if set, may damage each sample.
	tear    func(*Sample)
	now     time.Time
	random  *rand.Rand
	monitor *Monitor
}

const conductorProcess = 100

// newFakeRun has the assets a, b and so on, in the processes 0, 1 and so on.
func newFakeRun(step, maxDelay spec.Ticks, assetSteps ...spec.Ticks) *fakeRun {
	r := &fakeRun{
		Sample:    Sample{Conductor: conductorProcess, State: Running, Step: step, MaxDelay: maxDelay},
		steps:     assetSteps,
		processes: map[int]ProcessState{},
		now:       time.Unix(1_800_000_000, 0),
		random:    rand.New(rand.NewPCG(1, 2)),
	}
	for i := range assetSteps {
		r.Assets = append(r.Assets, Asset{
			Name: string(rune('a' + i)), Process: i, Heartbeat: r.now, Answered: true, WroteData: true,
		})
	}
	return r
}

// attach begins to watch.
func (r *fakeRun) attach(scenario *Scenario) *fakeRun {
	probe := func(process int) ProcessState { return max(r.processes[process], Alive) }
	r.monitor = NewMonitor(r.sample(), r.now, Options{Scenario: scenario, Stall: 10 * time.Second, Probe: probe})
	return r
}

func (r *fakeRun) sample() *Sample {
	s := r.Sample
	s.Assets = slices.Clone(s.Assets)
	if r.tear != nil {
		r.tear(&s)
	}
	return &s
}

// turn lets one member step, by the shipped rule, if it can.
func (r *fakeRun) turn() {
	i := r.random.IntN(len(r.Assets) + 1)
	if i < len(r.Assets) {
		if asset := &r.Assets[i]; r.processes[i] == Unseen && asset.Clock+r.steps[i] <= r.Clock {
			asset.Clock += r.steps[i]
		}
		return
	}
	trails := func(a Asset) bool { return r.Clock-a.Clock >= r.MaxDelay }
	if r.processes[conductorProcess] == Unseen && !slices.ContainsFunc(r.Assets, trails) {
		r.Clock += r.Step
	}
}

// isFrozen reports whether the core and some asset block each other.
func (r *fakeRun) isFrozen() bool {
	for i, asset := range r.Assets {
		if lag := r.Clock - asset.Clock; lag >= r.MaxDelay && lag < r.steps[i] {
			return true
		}
	}
	return false
}

// tick goes on for the time between two samples.
func (r *fakeRun) tick() {
	r.now = r.now.Add(100 * time.Millisecond)
	if r.State != Running || r.AwaitsData {
		return
	}
	for range 150 + r.random.IntN(100) {
		r.turn()
	}
	for i := range r.Assets {
		if r.processes[i] == Unseen {
			r.Assets[i].Heartbeat = r.now
		}
	}
}

// watch goes on for a while, and returns the last status. It ends early at a violation, as takt watch does.
func (r *fakeRun) watch(d time.Duration, each ...func(*Status)) *Status {
	var s *Status
	for end := r.now.Add(d); r.now.Before(end) && (s == nil || s.Verdict() != spec.Violated); {
		r.tick()
		r.monitor.Observe(r.sample(), r.now)
		s = r.monitor.Status()
		for _, visit := range each {
			visit(s)
		}
	}
	return s
}
