package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
)

// Reduced decides the same properties as [Exhaustive], with traces of the same
// length where those are shortest, but skips the states that the model's
// Depends, Watch and Symmetries show to be redundant. It trusts them.
//
// Instead of one large search it makes several small ones. Each has a focus, a
// set of actors, and takes only the steps that those actors need:
//
//   - A state that only a step of the focus can bring about is still reached,
//     and as early. So there is a search for each set in a Watch.
//   - A deadlock is reached by any persistent sets, with no focus at all.
//   - An actor cannot starve if its own search has no dead end and no cycle without
//     it: any fair run that starved it could be reordered into one of the two.
//
// Of foci that are images of each other, one is searched. Whatever lacks the
// declarations gets a search with symmetry alone, and liveness a full one.
func Reduced[S any](ctx context.Context, m spec.Model[S], opts Options) (*spec.Result, error) {
	return runEngine(ctx, "reduced", m, opts, func(j *job[S], ctx context.Context) error {
		r := newReduction(j)
		for _, sc := range r.wholes {
			if err := r.searchIfAsked(ctx, sc); err != nil {
				return err
			}
		}
		r.inheritDeadlock()
		if err := r.searchFoci(ctx); err != nil {
			return err
		}
		r.full.properties = slices.DeleteFunc(r.full.properties, func(p int) bool { return !j.isOpen(p) })
		return r.searchIfAsked(ctx, r.full)
	})
}

// reduction is the plan of a reduced check.
type reduction[S any] struct {
	*job[S]
	// wholes each decide their properties alone.
	wholes []scope
	// foci decide the properties and measures of focused together.
	foci    []scope
	focused scope
	// full is for what allows no reduction.
	full scope

	orbits  orbits
	indexOf map[string]int
}

func newReduction[S any](j *job[S]) *reduction[S] {
	symmetries := j.sys.Packing.Symmetries
	r := &reduction[S]{job: j, orbits: newOrbits(fixingInitial(j.sys), len(j.sys.Actors)), indexOf: map[string]int{}}
	deadlocks := scope{partialOrder: true, symmetries: symmetries}
	symmetric := &scope{symmetries: symmetries}
	if len(symmetries) == 0 {
		symmetric = &r.full
	}
	reducible := j.sys.Depends != nil
	for i, p := range j.sys.Properties {
		into := symmetric
		switch {
		case !j.isOpen(i):
			continue
		case reducible && p.Kind == spec.DeadlockFree:
			into = &deadlocks
		case reducible && p.Kind == spec.Progress:
			into = &r.focused
			for actor := range j.sys.Actors {
				addOnce(&r.focusOn([]int{actor}).properties, i)
			}
		case isLiveness(p.Kind):
			into = &r.full
		case reducible && len(p.Watch) > 0:
			into = &r.focused
			for _, actors := range p.Watch {
				addOnce(&r.focusOn(actors).properties, i)
			}
		}
		into.properties = append(into.properties, i)
	}
	for i, m := range j.sys.Measures {
		into := symmetric
		if reducible && len(m.Watch) > 0 {
			into = &r.focused
			for _, actors := range m.Watch {
				addOnce(&r.focusOn(actors).measures, i)
			}
		}
		into.measures = append(into.measures, i)
	}
	r.wholes = []scope{deadlocks}
	if symmetric != &r.full {
		r.wholes = append(r.wholes, *symmetric)
	}
	return r
}

// focusOn returns the scope that stands for a search around these actors.
func (r *reduction[S]) focusOn(actors []int) *scope {
	focus := r.orbits.representative(actors)
	key := fmt.Sprint(focus)
	if _, planned := r.indexOf[key]; !planned {
		r.indexOf[key] = len(r.foci)
		r.foci = append(r.foci, scope{partialOrder: true, focus: focus})
	}
	return &r.foci[r.indexOf[key]]
}

func addOnce(list *[]int, i int) {
	if !slices.Contains(*list, i) {
		*list = append(*list, i)
	}
}

func (r *reduction[S]) searchIfAsked(ctx context.Context, sc scope) error {
	if len(sc.properties)+len(sc.measures) == 0 {
		return nil
	}
	return r.searchWhole(ctx, sc)
}

// inheritDeadlock refutes progress with a deadlock, the plainest counterexample.
func (r *reduction[S]) inheritDeadlock() {
	for _, deadlock := range r.wholes[0].properties {
		trace := r.result.Findings[deadlock].Trace
		for i, p := range r.sys.Properties {
			if trace != nil && p.Kind == spec.Progress {
				f := &r.result.Findings[i]
				f.Status, f.Engine, f.Trace = spec.Violated, r.result.Engine, &spec.Trace{Property: p.Name, Steps: trace.Steps}
			}
		}
	}
}

func (r *reduction[S]) searchFoci(ctx context.Context) error {
	complete := true
	for _, sc := range r.foci {
		sc.properties = slices.DeleteFunc(sc.properties, func(p int) bool { return r.isProgress(p) && !r.isOpen(p) })
		if len(sc.properties)+len(sc.measures) == 0 {
			continue
		}
		sc.symmetries = fixing(r.sys.Packing.Symmetries, sc.focus)
		s, err := r.search(ctx, sc)
		if err != nil {
			return err
		}
		if err := r.judgeProgress(ctx, s); err != nil {
			return err
		}
		// A search that stopped because it had found everything has missed nothing.
		complete = complete && (s.isComplete() || s.isSatisfied()) && s.escapeDepth == never
		if !s.finished && !s.isSatisfied() {
			break
		}
	}
	for _, p := range r.focused.properties {
		if complete && !slices.Contains(r.full.properties, p) {
			r.exhausted(p)
		}
		r.result.Findings[p].Shortest = r.result.Findings[p].Shortest && complete
	}
	for _, m := range r.focused.measures {
		r.result.Readings[m].Exact = complete
	}
	return nil
}

func (r *reduction[S]) isProgress(property int) bool {
	return r.sys.Properties[property].Kind == spec.Progress
}

// judgeProgress clears the actor in focus, shows that it starves, or else hands
// the question to the full search.
func (r *reduction[S]) judgeProgress(ctx context.Context, s *search[S]) error {
	for i, p := range s.properties {
		if !r.isProgress(p) {
			continue
		}
		cleared := false
		if s.hits[i].depth != never {
			// The actor can never move again from here, whatever the others do.
			stem, err := s.pathTo(s.hits[i], &s.targets[i])
			if err != nil {
				return err
			}
			r.continueFairly(ctx, p, stem)
		} else if s.finished {
			built, err := s.buildGraph(ctx)
			if err != nil {
				return err
			}
			if built {
				cyclic, interrupted := s.graph.HasCycle(ctx, s.without(s.focus[0]))
				cleared = !cyclic && interrupted == nil
			}
		}
		if !cleared && (s.finished || s.isSatisfied()) {
			addOnce(&r.full.properties, p)
		}
	}
	return nil
}

// continueFairly lets the actors take turns after stem, in the hope of a lasso.
func (r *reduction[S]) continueFairly(ctx context.Context, property int, stem []int32) {
	w := newWalker(r.job, []int{property})
	prefix := 0
	turn := 0
	w.walk(ctx, len(stem)+r.walkDepth(), func(enabled []int32) int32 {
		if prefix++; prefix <= len(stem) {
			return stem[prefix-1]
		}
		distance := func(a int32) int { return (r.sys.ActorOf[a] - turn + len(r.sys.Actors)) % len(r.sys.Actors) }
		next := slices.MinFunc(enabled, func(a, b int32) int { return distance(a) - distance(b) })
		turn = r.sys.ActorOf[next] + 1
		return next
	})
	if c := w.catches[0]; c != nil {
		r.found(property, c.actions, c.loop, false)
	}
}
