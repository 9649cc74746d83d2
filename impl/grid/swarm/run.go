package swarm

import (
	"errors"
	"image"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/spec/setups"
)

// Run is a swarm under its set-up's faults. Its methods Now, Entities, Marks, Held and Effort are
// those of [grid.Simulation].
type Run struct {
	*simulation
	setup *setups.Grid
	// twin is the same swarm on one shard, where no message can be lost. It is nil if the set-up
	// has no faults.
	twin *simulation
	// Tally covers all steps so far.
	Tally Tally
}

// State is a run as data for package snapshot.
type State struct {
	// Checkpoints store these fields by their names.

	faulty simulationState
	twin   *simulationState
	tally  Tally
}

// New returns a run at step 0. The seed places the entities, steers them, and chooses the losses.
func New(setup *setups.Grid, seed uint64, opts grid.Options) (*Run, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	entities := populate(setup, seed)
	faulty, err := grid.New(setup, seed, entities, wander, opts)
	if err != nil {
		return nil, err
	}

	r := &Run{simulation: faulty, setup: setup}
	if hasFaults(setup) {
		r.twin, err = grid.New(unsharded(setup), seed, entities, wander, opts)
		if err != nil {
			return nil, err
		}
	}
	return r, nil
}

// Restore returns a run that goes on from state.
func Restore(setup *setups.Grid, state State, opts grid.Options) (*Run, error) {
	hasTwin := state.twin != nil
	if hasTwin != hasFaults(setup) {
		return nil, errors.New("the state is of a run with other faults")
	}
	faulty, err := grid.Restore(setup, state.faulty, wander, opts)
	if err != nil {
		return nil, err
	}

	r := &Run{simulation: faulty, setup: setup, Tally: state.tally}
	if hasTwin {
		r.twin, err = grid.Restore(unsharded(setup), *state.twin, wander, opts)
		if err != nil {
			return nil, err
		}
	}
	return r, nil
}

func hasFaults(setup *setups.Grid) bool { return setup.Partitions != nil || setup.Loss != nil }

// unsharded returns the set-up of the twin: the same field on one shard.
func unsharded(setup *setups.Grid) *setups.Grid {
	return &setups.Grid{
		Shards:   image.Pt(1, 1),
		Cells:    setup.AllCells().Size(),
		Radius:   setup.Radius,
		Entities: setup.Entities,
		Until:    setup.Until,
		History:  1,
		Runs:     1,
	}
}

// State returns the present state. The result does not change when the run goes on.
func (r *Run) State() State {
	state := State{faulty: r.simulation.State(), tally: r.Tally}
	if r.twin != nil {
		state.twin = new(r.twin.State())
	}
	return state
}

// Step takes one step, and compares the result with the twin's. If the set-up has no faults, the
// comparison is empty. The errors are those of [grid.Simulation.Step], and one for a difference
// outside the marked cells, which would be a bug in takt.
func (r *Run) Step() (Comparison, error) {
	if err := r.simulation.Step(); err != nil {
		return Comparison{}, err
	}
	if r.twin == nil {
		return Comparison{}, nil
	}
	if err := r.twin.Step(); err != nil {
		return Comparison{}, err
	}

	c := r.compareEntities()
	if err := r.compareCells(&c); err != nil {
		return c, err
	}
	r.addToTally(c.Divergence)
	return c, nil
}
