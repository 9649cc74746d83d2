package check

import (
	"context"
	"slices"

	"github.com/taktsim/takt/check/internal/fair"
	"github.com/taktsim/takt/spec"
)

// findLasso looks for a lasso that refutes a liveness property, and records it. It reports whether
// it could look everywhere.
//
// A liveness property claims that something happens again and again in every fair run. A run that
// refutes it either ends in a deadlock, which the search has looked for already, or goes on for ever.
// Among finitely many states, there is such an endless run exactly when there is a lasso: a path to
// a fair cycle on which the thing never happens. So the steps at which it happens are filtered out
// of the state graph, and package fair looks for a fair cycle among the rest. For AlwaysEventually,
// those are the steps from states in which Holds is true. For Progress they are the steps of one
// actor, and each actor is tried in turn.
//
// The search must have finished, and must have used no reduction. A persistent set leaves out steps,
// so an actor would look disabled where it is not. A symmetry exchanges actors, so a cycle of stored
// states would not show who moves.
func (s *search[S]) findLasso(ctx context.Context, property int) (bool, error) {
	p := s.sys.Properties[property]

	var filters []fair.Filter
	if p.Kind == spec.Progress {
		for _, actor := range s.starvableActors() {
			filters = append(filters, s.withoutActor(actor))
		}
		if len(filters) == 0 {
			return true, nil
		}
	}

	built, err := s.buildGraph(ctx)
	if !built {
		return false, err
	}

	if p.Kind == spec.AlwaysEventually {
		filter, err := s.withoutStates(ctx, p.Holds)
		if err != nil || s.noteInterruption(ctx) {
			return false, err
		}
		filters = append(filters, filter)
	}

	for _, allow := range filters {
		s.reportProgress(phaseCycles)
		stem, loop, interrupted := s.graph.Lasso(ctx, allow)
		if interrupted == nil && loop != nil {
			s.recordTrace(property, rawTrace{actions: slices.Concat(stem, loop), loop: len(loop)})
			break
		}
	}
	return !s.noteInterruption(ctx), nil
}

// withoutActor returns a filter that allows the steps of all the other actors.
func (s *search[S]) withoutActor(actor int) fair.Filter {
	return func(_ int32, e fair.Edge) bool { return s.sys.ActorOf[e.Action] != actor }
}

// withoutStates returns a filter that allows no step from a state for which exclude is true. The
// filter is of no use if ctx has ended.
func (s *search[S]) withoutStates(ctx context.Context, exclude func(*S) bool) (fair.Filter, error) {
	excluded := make([]bool, s.states)
	err := s.eachState(ctx, func(w *worker[S], number int32) {
		excluded[number] = exclude(&w.state)
	})
	if err != nil {
		return nil, err
	}
	return func(from int32, _ fair.Edge) bool { return !excluded[from] }, nil
}

// needsTrend reports whether workers should record how actions move slots. That lets
// starvableActors clear actors without the state graph.
func (s *search[S]) needsTrend() bool {
	// A trend's size grows with this product, and each worker has one.
	const maxActionWords = 1 << 16
	if s.partialOrder || len(s.sys.Actions)*s.codec.Words() > maxActionWords {
		return false
	}
	return slices.ContainsFunc(s.properties, func(property int) bool { return s.kindOf(property) == spec.Progress })
}

// starvableActors returns the actors without whom the others might run for ever, as far as the trend
// can tell. Without a trend, that is all of them.
func (s *search[S]) starvableActors() []int {
	trend := s.workers[0].trend
	if trend != nil {
		for _, w := range s.workers[1:] {
			trend.Merge(w.trend)
		}
	}

	var starvable, othersActions []int
	for actor := range s.sys.Actors {
		othersActions = othersActions[:0]
		for action, owner := range s.sys.ActorOf {
			if owner != actor {
				othersActions = append(othersActions, action)
			}
		}
		if trend == nil || !trend.Acyclic(othersActions) {
			starvable = append(starvable, actor)
		}
	}
	return starvable
}
