package countup

import (
	"errors"
	"math"
	"slices"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/spec"
)

// SimulationState is a simulation between two countups, as plain data. It has the results so far,
// and all that is needed to go on. Its slices follow the members of the set-up, and its times are
// in ticks.
type SimulationState struct {
	Tree    State
	Tallies []Tally
	// Wall is the wall time of the last countup.
	Wall float64
	// Due has the wall time of each member's next countup. For one that is Computing, it has the
	// value of Work at that countup.
	Due []float64
	// Random is the state of the generator that draws the jitter.
	Random []byte
	// Work is the CPU time that a member would have got by computing whenever any member did.
	Work float64
	// Computing tells the members that compute from those that sleep.
	Computing []bool
	// Paces has the wall time that each of the root's steps took, in batches that grow with the run.
	Paces batchmeans.Series
	// Lags has, in the same way, how far a member trailed its core at each countup.
	Lags batchmeans.Series
	// Stepped is the wall time of the root's last step.
	Stepped float64
}

// Tally is what one member has done.
type Tally struct {
	// Progressed counts the countups that advanced its clock.
	Progressed int64
	// Retained counts those that did not.
	Retained int64
	// HeldOthers counts the countups at which another member retained its time because, at the end
	// of the chain of waits, this one had not stepped.
	HeldOthers int64
	// MaxLag is the most by which it trailed its core when it began a countup.
	MaxLag spec.Ticks
	// LagSum is the sum of those lags over all its countups.
	LagSum float64
}

// maxBatches is the number of batches at which Paces and Lags join them in pairs.
const maxBatches = 64

var errImpossibleState = errors.New("no simulation has this state")

// State returns a copy of the simulation's state.
func (s *Simulation) State() SimulationState {
	state := s.state
	state.Tallies = slices.Clone(state.Tallies)
	state.Due = slices.Clone(state.Due)
	state.Computing = slices.Clone(state.Computing)
	state.Paces.Batches = slices.Clone(state.Paces.Batches)
	state.Lags.Batches = slices.Clone(state.Lags.Batches)

	state.Random, _ = s.random.MarshalBinary() // It never fails.
	state.Tree.Clocks = make([]spec.Ticks, len(s.members))
	for i, m := range s.members {
		state.Tree.Clocks[i] = m.clock
	}
	return state
}

// RestoreSimulation returns a simulation that goes on from state. It takes over the state's slices.
func RestoreSimulation(state SimulationState) (*Simulation, error) {
	tree, err := Restore(state.Tree)
	if err != nil {
		return nil, err
	}
	if !state.fitsTree() {
		return nil, errImpossibleState
	}

	// The series of a new simulation are zero values, and start with batches of one sample.
	for _, series := range []*batchmeans.Series{&state.Paces, &state.Lags} {
		series.Size = max(series.Size, 1)
		series.Most = maxBatches
	}

	s := &Simulation{state: state, indexOf: map[*Member]int{}}
	if err := s.random.UnmarshalBinary(state.Random); err != nil {
		return nil, errImpossibleState
	}
	for i, declared := range state.Tree.Setup.Members {
		m := tree.Member(declared.Name)
		s.members = append(s.members, m)
		s.indexOf[m] = i
		s.enqueue(i)
	}
	return s, nil
}

// fitsTree reports whether the state has one entry of each kind for each member, and a usable due
// time.
func (s *SimulationState) fitsTree() bool {
	n := len(s.Tree.Clocks)
	if len(s.Tallies) != n || len(s.Due) != n || len(s.Computing) != n {
		return false
	}
	for _, due := range s.Due {
		if math.IsNaN(due) || due < 0 || due >= math.MaxFloat64 {
			return false
		}
	}
	return true
}
