package grid

import "github.com/taktsim/takt/spec/setups"

// Run takes the model through the faults that a seed chooses, one whole step at a time. An
// implementation with the same seed meets the same faults, so the two can be compared.
//
// Deprecated: Only takt's own fuzz suite needs this. To run a grid, use package impl/grid/swarm.
type Run struct {
	rules *rules
	state State
}

// NewRun returns the run of a well-formed set-up at step 0.
//
// Deprecated: Only takt's own fuzz suite needs this. To run a grid, use package impl/grid/swarm.
func NewRun(setup *setups.Grid, seed uint64) *Run {
	r := newRules(setup, seed)
	return &Run{rules: r, state: r.initial()}
}

// Unsharded returns the generations 0 to until of a run on one shard.
//
// Deprecated: Only takt's own fuzz suite needs this. To run a grid, use package impl/grid/swarm.
func Unsharded(setup *setups.Grid, seed uint64, until int) [][]Entity {
	return world{setup, seed}.unsharded(until)
}

// Step takes a whole step. It reports false if a shard's history is full, which ends the run and
// leaves its state within the step.
func (run *Run) Step() bool {
	r := run.rules
	s := &run.state
	r.beginStep(s)
	for s.turn != betweenSteps {
		shard, isShardsTurn := r.shardInTurn(s)
		switch {
		case !isShardsTurn:
			r.send(s, r.seededOutcome(s))
		case r.mayCompute(s, shard):
			r.compute(s, shard)
		default:
			return false
		}
	}
	return true
}

// seededOutcome returns what the set-up's faults do to the border whose turn it is.
func (r *rules) seededOutcome(s *State) outcome {
	way := r.routeInTurn(s)
	border := setups.Transmission{Step: s.step, Generation: s.round, From: way.from, To: way.to}
	ack := setups.Transmission{Step: s.step, Generation: s.round, From: way.to, To: way.from, Ack: true}
	switch {
	case r.Drops(r.seed, border):
		return borderLost
	case r.Drops(r.seed, ack):
		return ackLost
	}
	return delivered
}

// Now returns the number of whole steps.
func (run *Run) Now() int { return run.state.step }

// WasFaulty reports whether a message was lost in the last step.
func (run *Run) WasFaulty() bool { return run.state.calmSteps == 0 }

// Shard returns the entities that a shard owns, its marks, and how many past generations it holds.
func (run *Run) Shard(shard int) (entities []Entity, marks []Mark, held int) {
	s := &run.state
	return run.rules.owned(s, shard), s.present(shard).marks, len(s.shards[shard].history) - 1
}
