package check

import (
	"context"
	"slices"

	"github.com/taktsim/takt/spec"
)

// Reduced decides the same properties as [Exhaustive], with traces of the same length where those
// are shortest. It skips the states that the model's Depends, Watch and Symmetries show to be
// redundant. It trusts those declarations: a wrong one can hide a violation.
//
// An Always or Sometimes property, or a measure, needs Depends and a Watch to gain the most.
// DeadlockFree and Progress need only Depends. Without those, a search still uses the symmetries,
// except for the liveness kinds, which then get a full search. AlwaysEventually always does.
func Reduced[S any](ctx context.Context, m spec.Model[S], opts Options) (*spec.Result, error) {
	return runEngine(ctx, "reduced", m, opts, decideReduced[S])
}

// reduction is a reduced check under way.
//
// One search that had to preserve every property could leave little out, since nearly every step
// matters to some property. So a reduced check makes many small searches. Most have a focus, a set of
// actors, and take only the steps that those actors need (see [persistentSets]). Three facts make
// that enough:
//
//   - A state that only a step of the focus can bring about is still reached, and in as few steps.
//     So there is a search for each set in a Watch, and the property has no trace if none of them
//     finds one.
//   - A deadlock is reached by any persistent sets that are not empty, so it needs no focus.
//   - An actor cannot starve if the search around it has no dead end, and no cycle without a step of
//     that actor. Any fair run that starved it could be reordered into one of the two.
//
// The last does not work the other way round. The search leaves out other actors' steps, so a cycle
// in it may be unfair to them. When Progress is neither proved nor refuted here, a full search
// decides it.
type reduction[S any] struct {
	*job[S]
	*plan
}

func decideReduced[S any](ctx context.Context, j *job[S]) error {
	r := &reduction[S]{job: j, plan: newPlan(j)}
	if err := r.decideIfAsked(ctx, r.deadlocks); err != nil {
		return err
	}
	if err := r.decideIfAsked(ctx, r.symmetric); err != nil {
		return err
	}

	r.refuteProgressByDeadlock()
	if err := r.decideFocused(ctx); err != nil {
		return err
	}

	r.full.properties = slices.DeleteFunc(r.full.properties, func(property int) bool { return !r.isOpen(property) })
	return r.decideIfAsked(ctx, r.full)
}

func (r *reduction[S]) decideIfAsked(ctx context.Context, sc scope) error {
	if sc.asksNothing() {
		return nil
	}
	return r.decideScope(ctx, sc)
}

// refuteProgressByDeadlock gives the trace of a deadlock, if one was found, to each Progress
// property. It is the plainest counterexample, and saves a search for each actor.
func (r *reduction[S]) refuteProgressByDeadlock() {
	for _, deadlockFree := range r.deadlocks.properties {
		deadlock := r.result.Findings[deadlockFree].Trace
		if deadlock == nil {
			continue
		}
		for i, p := range r.sys.Properties {
			if p.Kind == spec.Progress {
				f := &r.result.Findings[i]
				f.Status = spec.Violated
				f.Engine = r.result.Engine
				f.Trace = &spec.Trace{Property: p.Name, Steps: deadlock.Steps}
			}
		}
	}
}

// decideFocused searches around each focus, and then draws the conclusions that need all of them.
func (r *reduction[S]) decideFocused(ctx context.Context) error {
	complete, err := r.searchFoci(ctx)
	if err != nil {
		return err
	}

	for _, property := range r.focused.properties {
		if !complete {
			// A search that was cut short might have had a shorter trace.
			r.result.Findings[property].Shortest = false
		} else if !slices.Contains(r.full.properties, property) {
			r.recordNoTrace(property)
		}
	}
	for _, measure := range r.focused.measures {
		r.result.Readings[measure].Exact = complete
	}
	return nil
}

// searchFoci makes the search around each focus, and reports whether they all missed nothing.
func (r *reduction[S]) searchFoci(ctx context.Context) (bool, error) {
	// One counterexample settles Progress. Any other property is still sought after it has a trace,
	// since another focus may yield a shorter one.
	isRefutedProgress := func(property int) bool {
		return r.kindOf(property) == spec.Progress && !r.isOpen(property)
	}

	complete := true
	for _, sc := range r.foci {
		sc.properties = slices.DeleteFunc(sc.properties, isRefutedProgress)
		if sc.asksNothing() {
			continue
		}
		sc.symmetries = symmetriesFixing(r.sys.Packing.Symmetries, sc.focus)

		s, err := r.runSearch(ctx, sc)
		if err != nil {
			return false, err
		}
		if err := r.judgeProgress(ctx, s); err != nil {
			return false, err
		}

		if s.wasCutShort() {
			// The other foci could not make up for this one, so they are not tried.
			return false, nil
		}
		if s.outOfRangeDepth != never {
			complete = false
		}
	}
	return complete, nil
}

// wasCutShort reports that a limit stopped the search while it still had something to look for.
func (s *search[S]) wasCutShort() bool { return !s.finished && !s.foundEverything() }

// judgeProgress says what a search around one actor means for Progress. It clears the actor, shows
// that the actor starves, or else hands the question to the full search.
func (r *reduction[S]) judgeProgress(ctx context.Context, s *search[S]) error {
	for i, property := range s.properties {
		if r.kindOf(property) != spec.Progress {
			continue
		}

		var cleared bool
		var err error
		switch {
		case s.hits[i].depth != never:
			err = s.refuteFromDeadEnd(ctx, s.hits[i], &s.targets[i])
		case s.finished:
			cleared, err = s.focusMovesOnEveryCycle(ctx)
		}
		if err != nil {
			return err
		}

		// A property that has just been refuted is dropped from the full search before that starts.
		if !cleared && !s.wasCutShort() {
			r.full.addProperty(property)
		}
	}
	return nil
}

// refuteFromDeadEnd tries to make a counterexample to Progress of a dead end in a search around one
// actor. From there the actor can never move again, whatever the others do. But a trace must also
// show how the run goes on, so the others take turns until they deadlock or close a fair loop. If
// they do neither within the depth of a walk, nothing is recorded.
func (s *search[S]) refuteFromDeadEnd(ctx context.Context, deadEnd hit, t *target[S]) error {
	stem, err := s.pathTo(deadEnd, t)
	if err != nil {
		return err
	}

	w := newWalker(s.job, []int{t.property})
	takeTurns := roundRobin(s.sys.ActorOf, len(s.sys.Actors))
	w.walk(ctx, len(stem)+s.walkDepth(), startingWith(stem, takeTurns))
	if trace := w.traces[0]; trace != nil {
		s.recordTrace(t.property, *trace)
	}
	return nil
}

// focusMovesOnEveryCycle reports true only if each cycle of a finished search has a step of the one
// actor in its focus. It reports false too if a limit keeps it from finding out.
func (s *search[S]) focusMovesOnEveryCycle(ctx context.Context) (bool, error) {
	built, err := s.buildGraph(ctx)
	if !built {
		return false, err
	}
	cyclic, interrupted := s.graph.HasCycle(ctx, s.withoutActor(s.focus[0]))
	return !cyclic && interrupted == nil, nil
}
