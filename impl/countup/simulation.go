package countup

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Simulation runs a tree on a virtual wall clock, as in the paper's experiment:
// each member counts up once every Interval of its set-up, give or take its
// Jitter. At one wall time, members go in their order. The same seed gives the same
// run.
//
// With a quota of CPUs, the interval after a step is computing, and those who compute
// share the quota equally. The interval after a retained countup is sleep.
//
// A Simulation is not safe for concurrent use.
type Simulation struct {
	// Observe, if set, is called after each countup, with the member's index.
	Observe func(member int, wall float64, clock spec.Ticks)

	state   SimulationState
	members []*Member
	indexOf map[*Member]int
	// Members are in sleeping by their wall time, or in computing by their work.
	sleeping, computing queue.Tournament
	busy                int
	random              rand.PCG
	chain               []*Member
}

// SimulationState is a simulation between two countups, as plain data. Its slices
// follow the members of the set-up.
type SimulationState struct {
	Tree    State
	Tallies []Tally
	// Wall is the time of the last countup, and Due that of each member's next, in ticks.
	Wall   float64
	Due    []float64
	Random []byte
	// Work is the CPU time that a member would have got by computing all along. For
	// those that are Computing, Due is a value of Work.
	Work      float64
	Computing []bool
	// Paces has the wall time of each of the root's steps, and Lags every member's lag at
	// each countup, in batches that grow with the run. Stepped is the wall time of the root's last step.
	Paces, Lags batchmeans.Series
	Stepped     float64
}

// Tally is what one member has done.
type Tally struct {
	Progressed, Retained int64
	// HeldOthers counts the countups at which another member retained its time
	// because, at the end of the chain of waits, this one had not stepped.
	HeldOthers int64
	// MaxLag and LagSum are of how far it trailed its core when it began a countup.
	MaxLag spec.Ticks
	LagSum float64
}

// NewSimulation returns a simulation at wall time 0.
func NewSimulation(setup *scenario.Countup, seed uint64) (*Simulation, error) {
	n := len(setup.Members)
	random, _ := rand.NewPCG(seed, 0).MarshalBinary()
	s, err := RestoreSimulation(SimulationState{
		Tree: State{Setup: *setup, Clocks: make([]spec.Ticks, n)}, Tallies: make([]Tally, n), Due: make([]float64, n), Computing: make([]bool, n), Random: random,
	})
	for i := 0; err == nil && i < n; i++ {
		s.reschedule(i, false)
	}
	return s, err
}

// RestoreSimulation returns a simulation that goes on from state, which it takes over.
func RestoreSimulation(state SimulationState) (*Simulation, error) {
	tree, err := Restore(state.Tree)
	if err != nil {
		return nil, err
	}
	for _, series := range []*batchmeans.Series{&state.Paces, &state.Lags} {
		const mostBatches = 64
		series.Size, series.Most = max(series.Size, 1), mostBatches
	}
	s := &Simulation{state: state, indexOf: map[*Member]int{}}
	n := len(state.Tree.Clocks)
	if len(state.Tallies) != n || len(state.Due) != n || len(state.Computing) != n || s.random.UnmarshalBinary(state.Random) != nil ||
		slices.ContainsFunc(state.Due, func(due float64) bool { return !(due >= 0 && due < math.MaxFloat64) }) {
		return nil, errors.New("no simulation has this state")
	}
	for i, declared := range state.Tree.Setup.Members {
		s.members = append(s.members, tree.Member(declared.Name))
		s.indexOf[s.members[i]] = i
		if s.enqueue(i); state.Computing[i] {
			s.busy++
		}
	}
	return s, nil
}

// State returns a copy of the simulation's state.
func (s *Simulation) State() SimulationState {
	state := s.state
	state.Tallies, state.Due, state.Tree.Clocks = slices.Clone(state.Tallies), slices.Clone(state.Due), nil
	state.Computing, state.Paces.Batches, state.Lags.Batches = slices.Clone(state.Computing), slices.Clone(state.Paces.Batches), slices.Clone(state.Lags.Batches)
	state.Random, _ = s.random.MarshalBinary()
	for _, m := range s.members {
		state.Tree.Clocks = append(state.Tree.Clocks, m.clock)
	}
	return state
}

// Run goes on until the root's clock has reached a time. It returns a [*Stall] as
// soon as members wait for each other, and ctx's error if that ends. In each case
// the simulation can be saved or run further.
func (s *Simulation) Run(ctx context.Context, until spec.Ticks) error {
	for countups := 0; s.members[0].clock < until; countups++ {
		if countups%4096 == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		i, wall, work := s.next()
		m, tally := s.members[i], &s.state.Tallies[i]
		before := m.clock
		if _, progressed := m.Countup(); progressed {
			tally.Progressed++
		} else if err := s.blame(m); err != nil {
			return err
		} else {
			tally.Retained++
		}
		if m.parent != nil {
			lag := m.parent.self.clock - before
			tally.MaxLag, tally.LagSum = max(tally.MaxLag, lag), tally.LagSum+float64(lag)
			s.state.Lags.Add(0, float64(lag))
		} else if m.clock != before {
			s.state.Paces.Add(0, wall-s.state.Stepped)
			s.state.Stepped = wall
		}
		s.state.Wall, s.state.Work = wall, work
		if s.reschedule(i, m.clock != before && s.state.Tree.Setup.CPUs > 0); s.Observe != nil {
			s.Observe(i, s.state.Wall, m.clock)
		}
	}
	return nil
}

func (s *Simulation) blame(m *Member) error {
	var deadlock bool
	switch s.chain, deadlock = m.waits(s.chain[:0]); {
	case deadlock:
		return m.Stall()
	case len(s.chain) == 1:
		return spec.ErrOverflow
	}
	s.state.Tallies[s.indexOf[s.chain[len(s.chain)-1]]].HeldOthers++
	return nil
}

// next returns who counts up next, with the wall time and work at that moment.
func (s *Simulation) next() (member int, wall, work float64) {
	state := &s.state
	if s.busy == 0 {
		member, _ = s.sleeping.Min()
		return member, state.Due[member], state.Work
	}
	share := min(state.Tree.Setup.CPUs/float64(s.busy), 1)
	member, _ = s.computing.Min()
	wall, work = state.Wall+max(state.Due[member]-state.Work, 0)/share, state.Due[member]
	if sleeper, key := s.sleeping.Min(); key != queue.Inactive && state.Due[sleeper] < wall {
		return sleeper, state.Due[sleeper], state.Work + float64(share*(state.Due[sleeper]-state.Wall))
	}
	return member, wall, work
}

func (s *Simulation) reschedule(i int, computes bool) {
	declared := &s.state.Tree.Setup.Members[i]
	interval := float64(cmp.Or(declared.Interval, declared.Step))
	if declared.Jitter > 0 {
		// The conversions keep a compiler from fusing operations, which would round differently.
		spread := float64(float64(s.random.Uint64()>>11)/(1<<52)) - 1
		interval += float64(interval * float64(declared.Jitter*spread))
	}
	if s.state.Computing[i] {
		s.busy--
		s.computing.Set(i, queue.Inactive)
	} else if computes {
		s.sleeping.Set(i, queue.Inactive)
	}
	if s.state.Computing[i], s.state.Due[i] = computes, s.state.Wall+interval; computes {
		s.busy, s.state.Due[i] = s.busy+1, s.state.Work+interval
	}
	s.enqueue(i)
}

// enqueue relies on non-negative floats having the order of their bits.
func (s *Simulation) enqueue(i int) {
	if key := int64(math.Float64bits(s.state.Due[i])); s.state.Computing[i] {
		s.computing.Set(i, key)
	} else {
		s.sleeping.Set(i, key)
	}
}
