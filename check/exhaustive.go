package check

import (
	"context"

	"github.com/taktsim/takt/spec"
)

// Exhaustive searches every reachable state, breadth first and in parallel. It
// stores states whole, and goes on after a violation for as long as anything is
// undecided. Finite counterexamples are as short as possible.
func Exhaustive[S any](ctx context.Context, m spec.Model[S], opts Options) (*spec.Result, error) {
	return runEngine(ctx, "exhaustive", m, opts, func(j *job[S], ctx context.Context) error {
		var all scope
		for i := range j.sys.Properties {
			if j.isOpen(i) {
				all.properties = append(all.properties, i)
			}
		}
		for i := range j.sys.Measures {
			all.measures = append(all.measures, i)
		}
		return j.searchWhole(ctx, all)
	})
}

// searchWhole decides what one search of the whole scope can.
func (j *job[S]) searchWhole(ctx context.Context, sc scope) error {
	s, err := j.search(ctx, sc)
	if err != nil {
		return err
	}
	for _, p := range sc.properties {
		proved := s.isComplete()
		if isLiveness(j.sys.Properties[p].Kind) && j.isOpen(p) && s.finished {
			searched, err := s.findLasso(ctx, p)
			if err != nil {
				return err
			}
			proved = proved && searched
		}
		if proved {
			j.exhausted(p)
		}
	}
	for _, m := range sc.measures {
		j.result.Readings[m].Exact = s.isComplete()
	}
	return nil
}
