package countup

import (
	"context"
	"math/rand/v2"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Simulation runs a tree on a virtual wall clock, as in the paper's experiment: each member counts
// up once every Interval of its set-up, give or take its Jitter. At one wall time, members go in
// their order. The same seed gives the same run.
//
// If the set-up has a quota of CPUs, the interval after a step is spent computing, and those who
// compute share the quota equally. The interval after a countup that retains the clock is spent
// asleep.
//
// A Simulation is not safe for concurrent use.
type Simulation struct {
	// Observe, if set, is called after each countup, with the member's index in the set-up.
	Observe func(member int, wall float64, clock spec.Ticks)

	// state is up to date, except for its clocks and its Random, which are in members and random.
	state SimulationState
	// members are in the order of the set-up, and indexOf is the inverse.
	members []*Member
	indexOf map[*Member]int

	// sleeping orders the members that sleep by the wall time at which they are due.
	sleeping queue.Tournament
	// computing orders the members that compute by the work at which they are due.
	computing queue.Tournament
	// numComputing counts the members in computing.
	numComputing int
	random       rand.PCG

	// chain is a buffer for Member.waitChain.
	chain []*Member
}

// NewSimulation returns a simulation at wall time 0.
func NewSimulation(setup *setups.Countup, seed uint64) (*Simulation, error) {
	n := len(setup.Members)
	random, _ := rand.NewPCG(seed, 0).MarshalBinary() // It never fails.
	s, err := RestoreSimulation(SimulationState{
		Tree:      initialState(setup),
		Tallies:   make([]Tally, n),
		Due:       make([]float64, n),
		Random:    random,
		Computing: make([]bool, n),
	})
	if err != nil {
		return nil, err
	}

	for i := range n {
		s.reschedule(i, false)
	}
	return s, nil
}

// countupsPerPoll is how many countups Run does between two looks at its context.
const countupsPerPoll = 4096

// Run goes on until the root's clock has reached a time. It returns a [*Stall] as soon as members
// wait for each other, and ctx's error if that ends. In each case the simulation can be saved or
// run further.
func (s *Simulation) Run(ctx context.Context, until spec.Ticks) error {
	root := s.members[0]
	for countups := 0; root.clock < until; countups++ {
		// The first look comes after one countup, so that every call makes headway.
		if countups%countupsPerPoll == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := s.step(); err != nil {
			return err
		}
	}
	return nil
}

// step does the next countup, records it, and schedules that member again. After an error nothing
// has changed.
func (s *Simulation) step() error {
	i, wall, work := s.next()
	m := s.members[i]
	tally := &s.state.Tallies[i]

	before := m.clock
	now, progressed := m.Countup()
	if progressed {
		tally.Progressed++
	} else {
		if err := s.blame(m); err != nil {
			return err
		}
		tally.Retained++
	}

	// These series are cut by their number of samples, so the samples need no times.
	if m.parent != nil {
		lag := m.parent.self.clock - before
		tally.MaxLag = max(tally.MaxLag, lag)
		tally.LagSum += float64(lag)
		s.state.Lags.Add(0, float64(lag))
	} else if progressed {
		s.state.Paces.Add(0, wall-s.state.Stepped)
		s.state.Stepped = wall
	}

	s.state.Wall = wall
	s.state.Work = work
	computes := progressed && s.state.Tree.Setup.CPUs > 0
	s.reschedule(i, computes)

	if s.Observe != nil {
		s.Observe(i, wall, now)
	}
	return nil
}

// blame counts a countup that m retained against the member at the end of m's chain of waits. It
// returns an error if m will never advance.
func (s *Simulation) blame(m *Member) error {
	chain, deadlock := m.waitChain(s.chain)
	s.chain = chain
	if deadlock {
		return m.Stall()
	}
	if len(chain) == 1 {
		// No one is in the way, and no asset leaves a simulation, so m is the root at the end of
		// time.
		return spec.ErrOverflow
	}

	cause := chain[len(chain)-1]
	s.state.Tallies[s.indexOf[cause]].HeldOthers++
	return nil
}
