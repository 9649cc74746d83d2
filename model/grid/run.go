package grid

import "github.com/taktsim/takt/spec/scenario"

// Run takes the model through the faults that a seed chooses, for comparison with an implementation.
type Run struct {
	rules *rules
	state State
}

// NewRun returns the run of a well-formed set-up at step 0.
func NewRun(setup *scenario.Grid, seed uint64) *Run {
	r := newRules(setup, seed)
	return &Run{r, r.initial()}
}

// Step takes a whole one. It reports false if a shard's history is full, which ends the run.
func (run *Run) Step() bool {
	r, s := run.rules, &run.state
	for r.begin(s); s.turn != 0; {
		if shard := s.turn - 1 - len(r.routes); shard < 0 {
			r.send(s, r.seededOutcome(s))
		} else if r.mayCompute(s, shard) {
			r.compute(s, shard)
		} else {
			return false
		}
	}
	return true
}

func (r *rules) seededOutcome(s *State) fate {
	switch l := r.routes[s.turn-1]; {
	case r.Drops(r.seed, scenario.Transmission{Step: s.step, Generation: s.round, From: l.from, To: l.to}):
		return lost
	case r.Drops(r.seed, scenario.Transmission{Step: s.step, Generation: s.round, From: l.to, To: l.from, Ack: true}):
		return unanswered
	}
	return delivered
}

// Now returns the number of whole steps.
func (run *Run) Now() int { return run.state.step }

// WasFaulty reports whether a message was lost in the last step.
func (run *Run) WasFaulty() bool { return run.state.calm == 0 }

// Shard returns the entities that one owns, its marks, and how many past generations it holds.
func (run *Run) Shard(shard int) (entities []Entity, marks []Mark, held int) {
	s := &run.state
	return run.rules.owned(s, shard), s.at(shard, s.step).marks, len(s.shards[shard].history) - 1
}
