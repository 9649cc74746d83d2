package grid

// A step and its corrections are one loop. It has a round for each generation that some shard still
// holds, from the oldest to the present, and a round is: evaluate, exchange borders, apply. The last
// round makes a new generation, and the earlier ones make old generations anew. A shard does either
// half only if something that the half depends on has changed.
//
// The order keeps this true: a generation's borders are cut and sent only after the generation has
// been corrected, in this very step, as far as it can be. No shard's oldest generation has a mark,
// so the borders of the first round are final. If none is lost, the next generation has no mark on
// any shard, its borders are final in turn, and so on up to the present. One step without a loss
// therefore heals everything.
//
// If each shard corrected its history by itself, it would compute on borders that are out of date.
// Their marks would travel back and forth between the shards, and keep spreading after the fault had
// ended. The model shows that with "correction: detached".

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/spec"
)

// Step corrects what it can, from the oldest generation on, and then has every shard advance. A
// step in which no message is lost leaves every shard consistent.
//
// If the error is a [*HistoryFull], nothing has changed. Any other error is a panic of the logic,
// which ends the simulation: every later call returns it again.
func (sim *Simulation[A, S, M]) Step() error {
	if sim.broken != nil {
		return sim.broken
	}
	if err := sim.requireRoom(); err != nil {
		return err
	}

	for _, s := range sim.shards {
		s.addGeneration()
	}
	for number := sim.oldestHeld(); number <= sim.now && sim.broken == nil; number++ {
		sim.broken = sim.round(number)
	}
	sim.now++
	for _, s := range sim.shards {
		s.dropSettled()
	}
	return sim.broken
}

// round brings the successor of a generation up to date, on every shard that holds the generation.
func (sim *Simulation[A, S, M]) round(number int) error {
	if err := sim.evaluate(number); err != nil {
		return err
	}
	sim.exchange(number)
	return sim.apply(number)
}

// evaluate does the first half of a step, on the shards where a generation is new or was made anew.
func (sim *Simulation[A, S, M]) evaluate(number int) error {
	isDue := func(g *generation[A, S, M]) bool { return !g.evaluated }
	return sim.inParallel(number, isDue, func(e *evaluator[A, S, M], s *shard[A, S, M]) {
		g := s.at(number)
		e.evaluate(s, g, number)
		s.cutBorders(g)
		g.evaluated = true
		g.applied = false
	})
}

// apply does the second half, on the shards where a generation has new records or a new border.
func (sim *Simulation[A, S, M]) apply(number int) error {
	isDue := func(g *generation[A, S, M]) bool { return !g.applied }
	return sim.inParallel(number, isDue, func(_ *evaluator[A, S, M], s *shard[A, S, M]) {
		s.apply(s.at(number), s.at(number+1))
	})
}

// entitiesPerHelper is how much work there must be for each further goroutine to repay its start.
const entitiesPerHelper = 1000

// inParallel calls work for each shard that holds a generation for which isDue is true. A call may
// change only its own shard. If some calls panic, the error is that of the first of their shards,
// so it does not depend on the schedule.
func (sim *Simulation[A, S, M]) inParallel(
	number int,
	isDue func(*generation[A, S, M]) bool,
	work func(*evaluator[A, S, M], *shard[A, S, M]),
) error {
	var due []*shard[A, S, M]
	entities := 0
	for _, s := range sim.shards {
		if g := s.at(number); g != nil && isDue(g) {
			due = append(due, s)
			entities += len(g.entities)
		}
	}

	var taken atomic.Int64
	errs := make([]error, len(due))
	takeShards := func(e *evaluator[A, S, M]) {
		for {
			i := int(taken.Add(1)) - 1
			if i >= len(due) {
				return
			}
			errs[i] = spec.Protect(func() { work(e, due[i]) })
		}
	}

	// This goroutine is the first worker, and the others are its helpers.
	workers := min(1+entities/entitiesPerHelper, len(sim.evaluators))
	var helpers sync.WaitGroup
	for _, e := range sim.evaluators[1:workers] {
		helpers.Go(func() { takeShards(e) })
	}
	takeShards(sim.evaluators[0])
	helpers.Wait()

	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// oldestHeld returns the number of the oldest generation that any shard holds.
func (sim *Simulation[A, S, M]) oldestHeld() int {
	oldest := sim.now
	for _, s := range sim.shards {
		oldest = min(oldest, s.oldest)
	}
	return oldest
}

// HistoryFull reports a fault that has outlasted the set-up's History.
type HistoryFull struct {
	// Step is the step that could not be taken.
	Step int
	// Limit is the set-up's History.
	Limit int
	// Shard is still waiting for Neighbour to acknowledge its final border of Generation. Either
	// the border or the answer has been lost.
	Shard, Neighbour int
	// Generation is the oldest that any shard holds.
	Generation int
}

func (h *HistoryFull) Error() string {
	const format = "at step %d the history is full: shard %d has not got through to shard %d since step %d, " +
		"and a shard holds at most %d generations; raise history, or end the fault sooner"
	return fmt.Sprintf(format, h.Step, h.Shard, h.Neighbour, h.Generation, h.Limit)
}

// requireRoom returns a [*HistoryFull] if some shard already holds as many past generations as it may.
func (sim *Simulation[A, S, M]) requireRoom() error {
	oldest := sim.oldestHeld()
	if sim.now-oldest < sim.setup.History {
		return nil
	}

	// The oldest generation of all has only final borders to send. It is still held, so one of
	// them is not acknowledged. Name the first.
	full := &HistoryFull{Step: sim.now, Limit: sim.setup.History, Generation: oldest}
	for _, s := range sim.shards {
		g := s.at(oldest)
		if g == nil {
			continue
		}
		if n := g.firstUnacknowledged(); n >= 0 {
			full.Shard, full.Neighbour = s.number, s.neighbours[n].number
			break
		}
	}
	return full
}
