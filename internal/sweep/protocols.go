package sweep

import (
	"context"
	"errors"
	"math"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/internal/pace"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
)

// subject is what a sweep needs to know of one set-up.
type subject struct {
	figures []figure
	// until is the default length of a run.
	until spec.Ticks
	// decide is nil for a protocol that has no theorems.
	decide func() (*spec.Result, error)
	// measure returns, for each figure, the batches of one run.
	measure func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error)
}

// figure is a column of the table, and a map on the page.
type figure struct {
	column, title string
	isTime        bool
	// A figure is the mean of its batches, or with isLargest their maximum. With
	// hasInterval, a second column has the half width of its confidence interval.
	isLargest, hasInterval bool
}

var (
	speed          = figure{column: "speed", title: "Speed, in times the wall clock", hasInterval: true}
	countupFigures = []figure{
		speed,
		{column: "max_lag", title: "Largest lag", isTime: true, isLargest: true},
		{column: "mean_lag", title: "Mean lag", isTime: true},
		{column: "spread", title: "Mean spread from the first asset to the last", isTime: true},
	}
)

// single makes one batch of each value, since runs are independent.
func single(values ...float64) (batches [][]batchmeans.Sum) {
	for _, v := range values {
		batches = append(batches, []batchmeans.Sum{{Count: 1, Total: v}})
	}
	return batches
}

// pacedUntil is up to 1,000 of the longest step. Fewer than 50 would measure only the start.
func pacedUntil(setup scenario.Setup) spec.Ticks {
	return max(pace.Until(setup, 1000, 1_000_000), pace.Until(setup, 50, math.Inf(1)))
}

func subjectOf(setup scenario.Setup) (subject, error) {
	switch s := setup.(type) {
	case *scenario.Countup:
		return subject{
			figures: countupFigures, until: pacedUntil(s),
			decide: func() (*spec.Result, error) { return theorem.Countup(s) },
			measure: func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
				f, err := pace.Countup(ctx, s, seed, until)
				return single(f.Speed, f.MaxLag, f.MeanLag, f.Spread), err
			},
		}, nil
	case *scenario.DSAAM:
		return dsaamSubject(s), nil
	case *scenario.PDES:
		return pdesSubject(s)
	case *scenario.Grid:
		return gridSubject(s), nil
	}
	return subject{}, errors.New("this protocol cannot be swept")
}

func dsaamSubject(s *scenario.DSAAM) subject {
	return subject{
		figures: []figure{speed}, until: pacedUntil(s),
		decide: func() (*spec.Result, error) {
			proof, err := theorem.DSAAM(s)
			if err != nil {
				return nil, err
			}
			return proof.Result, nil
		},
		measure: func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
			schedule, err := pace.Record(ctx, s, seed, until)
			if err != nil {
				return nil, err
			}
			var buffers []int
			for _, f := range s.Flows {
				buffers = append(buffers, f.Buffer)
			}
			return single(schedule.Speed(buffers)), nil
		},
	}
}

func pdesSubject(s *scenario.PDES) (subject, error) {
	if s.Relay != nil {
		return subject{}, errors.New("a relay has no samples, so there is nothing to sweep")
	}
	return subject{
		figures: []figure{{column: "mean", title: "Mean of the samples", isTime: true, hasInterval: true}}, until: s.Until,
		measure: func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
			r, err := workload.New(s, seed, workload.Options{})
			if err == nil {
				err = r.Advance(ctx, until)
			}
			if err != nil {
				return nil, err
			}
			return [][]batchmeans.Sum{r.Statistics().Sums}, nil
		},
	}, nil
}

func gridSubject(s *scenario.Grid) subject {
	return subject{
		until: spec.Ticks(s.Until),
		figures: []figure{
			{column: "marked", title: "Marked cells in a step", hasInterval: true},
			{column: "differing", title: "Cells that really differ in a step", hasInterval: true},
		},
		measure: func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
			r, err := swarm.New(s, seed, grid.Options{Workers: 1})
			for err == nil && spec.Ticks(r.Now()) < until {
				if _, err = r.Step(); err == nil {
					err = ctx.Err()
				}
			}
			if err != nil {
				return nil, err
			}
			return single(float64(r.Tally.Sum.Marked)/float64(until), float64(r.Tally.Sum.Differing)/float64(until)), nil
		},
	}
}
