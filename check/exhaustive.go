package check

import (
	"context"

	"github.com/taktsim/takt/spec"
)

// Exhaustive searches every reachable state, breadth first and in parallel. It stores states whole,
// and goes on after a violation for as long as anything is undecided. Finite counterexamples are as
// short as possible.
func Exhaustive[S any](ctx context.Context, m spec.Model[S], opts Options) (*spec.Result, error) {
	return runEngine(ctx, "exhaustive", m, opts, decideExhaustively[S])
}

func decideExhaustively[S any](ctx context.Context, j *job[S]) error {
	everything := scope{properties: j.openProperties()}
	for measure := range j.sys.Measures {
		everything.measures = append(everything.measures, measure)
	}
	return j.decideScope(ctx, everything)
}

// decideScope makes one search, which must be enough by itself to decide what its scope asks.
func (j *job[S]) decideScope(ctx context.Context, sc scope) error {
	s, err := j.runSearch(ctx, sc)
	if err != nil {
		return err
	}

	for _, property := range sc.properties {
		searchedAll := s.isComplete()
		if j.isLiveness(property) && j.isOpen(property) && s.finished {
			// Even if some states were out of range, a lasso among the others is a counterexample.
			searchedCycles, err := s.findLasso(ctx, property)
			if err != nil {
				return err
			}
			searchedAll = searchedAll && searchedCycles
		}
		if searchedAll {
			j.recordNoTrace(property)
		}
	}

	for _, measure := range sc.measures {
		j.result.Readings[measure].Exact = s.isComplete()
	}
	return nil
}
