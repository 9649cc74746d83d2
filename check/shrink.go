package check

import (
	"context"
	"slices"

	"github.com/taktsim/takt/spec"
)

// shrinker shortens the trace of a random walk, in which most steps have nothing to do with the
// outcome.
//
// It guesses steps to leave out, executes the rest, and keeps the result only if that is shorter and
// still shows the same of the property. So the shrinker holds a valid trace at all times, and a bad
// guess costs only time. Leaving out a step often disables later ones. Those are left out as well,
// for if such a guess were rejected, hardly any would pass where actors wait for each other.
//
// Three kinds of guesses take turns until none of them helps. The result is short, but need not be
// the shortest. Their work is bounded by a budget of steps, and not by a clock, so the same walk
// always shrinks to the same trace.
type shrinker[S any] struct {
	*job[S]
	target target[S]
	// stem is the part of the trace that shrinks.
	stem []int32
	// loop follows the stem in a lasso, and stays as it is.
	loop []int32
	// budget is how many more steps may be spent on guesses.
	budget int
}

func (j *job[S]) shrink(ctx context.Context, property int, t rawTrace) rawTrace {
	stemLength := len(t.actions) - t.loop
	s := shrinker[S]{
		job:    j,
		target: j.targetOf(property),
		stem:   t.actions[:stemLength],
		loop:   t.actions[stemLength:],
		budget: j.stepBudget() / 2,
	}

	for {
		before := len(s.stem)
		s.dropCycles(ctx)
		s.dropActorsLastSteps(ctx)
		s.dropChunks(ctx)
		if len(s.stem) == before {
			return s.withLoop(s.stem)
		}
	}
}

// withLoop returns the trace that has this stem.
func (s *shrinker[S]) withLoop(stem []int32) rawTrace {
	return rawTrace{actions: slices.Concat(stem, s.loop), loop: len(s.loop)}
}

// dropCycles cuts out each part of the stem that returns to an earlier state. It takes one pass over
// the stem, and does so even when the budget is spent.
func (s *shrinker[S]) dropCycles(ctx context.Context) {
	// Two states with one fingerprint only make a bad guess, which try then rejects.
	fingerprints := s.fingerprints()
	lastVisit := map[uint64]int{}
	for position, fingerprint := range fingerprints {
		lastVisit[fingerprint] = position
	}

	// From each state, go on as the stem does when it leaves that state for the last time.
	var direct []int32
	position := lastVisit[fingerprints[0]]
	for position < len(s.stem) {
		direct = append(direct, s.stem[position])
		position = lastVisit[fingerprints[position+1]]
	}
	s.try(ctx, direct)
}

// fingerprints returns a hash of the initial state, and of the state after each step of the stem.
func (s *shrinker[S]) fingerprints() []uint64 {
	state := s.sys.Init()
	slots := make([]int64, len(s.sys.Packing.Ranges))
	fingerprints := make([]uint64, 0, len(s.stem)+1)

	s.sys.Packing.Normalize(&state, slots)
	fingerprints = append(fingerprints, hashSlots(slots))
	for _, action := range s.stem {
		s.sys.Actions[action].Effect(&state)
		s.sys.Packing.Normalize(&state, slots)
		fingerprints = append(fingerprints, hashSlots(slots))
	}
	return fingerprints
}

func hashSlots(slots []int64) uint64 {
	var h uint64
	for _, value := range slots {
		h = (h ^ h>>29 ^ uint64(value)) * goldenRatio
	}
	return h
}

// dropActorsLastSteps leaves out the last steps of each actor: first all of them, then ever fewer.
func (s *shrinker[S]) dropActorsLastSteps(ctx context.Context) {
	const (
		// copiesPerStep is how many actions can be copied for the cost of executing one.
		copiesPerStep = 8
		// Above smallCount, the number of steps to drop is halved after each failure. From there down
		// every number is tried, since an actor that goes round a cycle can spare only whole rounds.
		smallCount = 32
	)
	for actor := range s.sys.Actors {
		count := len(s.stem)
		for count > 0 && s.budget > 0 {
			guess, dropped := s.withoutLastSteps(actor, count)
			s.budget -= len(guess) / copiesPerStep
			if dropped > 0 && s.try(ctx, guess) {
				continue
			}

			if dropped > smallCount {
				count = dropped / 2
			} else {
				count = dropped - 1
			}
		}
	}
}

// withoutLastSteps returns a copy of the stem in which up to count of an actor's last steps are
// noAction, and how many those are.
func (s *shrinker[S]) withoutLastSteps(actor, count int) ([]int32, int) {
	guess := slices.Clone(s.stem)
	dropped := 0
	for i := len(guess) - 1; i >= 0 && dropped < count; i-- {
		if s.sys.ActorOf[guess[i]] == actor {
			guess[i] = noAction
			dropped++
		}
	}
	return guess, dropped
}

// dropChunks is delta debugging: it leaves out consecutive steps, in chunks of ever smaller size.
func (s *shrinker[S]) dropChunks(ctx context.Context) {
	for size := len(s.stem); size > 0; size /= 2 {
		start := 0
		for start+size <= len(s.stem) && s.budget > 0 {
			// After a success, the next chunk has moved up to the same start.
			guess := slices.Concat(s.stem[:start], s.stem[start+size:])
			if !s.try(ctx, guess) {
				start += size
			}
		}
	}
}

// try executes a guess, and makes the steps that it could take the new stem if they are fewer and
// still yield a trace. It reports whether they do. It overwrites guess.
func (s *shrinker[S]) try(ctx context.Context, guess []int32) bool {
	if ctx.Err() != nil {
		s.budget = 0
		return false
	}
	s.budget -= len(guess) + len(s.loop) + 1

	// The state is not normalized here, so a clock may overflow. A guess that panics is a bad one.
	state := s.sys.Init()
	var taken []int32
	panicked := spec.Protect(func() { taken = s.takePossibleSteps(&state, guess) })
	if panicked != nil || len(taken) >= len(s.stem) || !s.isTrace(ctx, taken, &state) {
		return false
	}

	s.stem = taken
	return true
}

// takePossibleSteps applies to state each action of guess that is enabled when its turn comes. In a
// finite trace it stops as soon as the target is met. It returns the actions taken, in place of guess.
func (s *shrinker[S]) takePossibleSteps(state *S, guess []int32) []int32 {
	taken := guess[:0]
	for _, action := range guess {
		if action == noAction || !s.sys.Actions[action].Guard(state) {
			continue
		}
		s.sys.Actions[action].Effect(state)
		taken = append(taken, action)
		if len(s.loop) == 0 && s.meetsTarget(state) {
			break
		}
	}
	return taken
}

// isTrace reports whether a stem, which ends in the state last, can replace the current one.
func (s *shrinker[S]) isTrace(ctx context.Context, stem []int32, last *S) bool {
	if len(s.loop) == 0 {
		return s.meetsTarget(last)
	}
	_, err := s.sys.Replay(ctx, s.namedTrace(s.target.property, s.withLoop(stem)))
	return err == nil
}

func (s *shrinker[S]) meetsTarget(state *S) bool {
	// The test for a deadlock calls the guards, so it is made only for a target that needs it.
	deadEnd := s.target.atDeadEnd && s.sys.Deadlocked(state)
	return s.target.isMet(state, deadEnd)
}
