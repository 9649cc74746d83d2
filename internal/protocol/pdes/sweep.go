package pdes

import (
	"context"
	"errors"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/internal/sweep"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Sweep implements [protocol.Sweeper].
func (Protocol) Sweep(setup setups.Setup) (sweep.Subject, error) {
	system := setup.(*setups.PDES)
	if system.Relay != nil {
		return sweep.Subject{}, errors.New("a relay has no samples, so there is nothing to sweep")
	}
	return sweep.Subject{
		Figures: []sweep.Figure{{Column: "mean", Title: "Mean of the samples", IsTime: true, HasInterval: true}},
		Until:   system.Until,
		Measure: func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
			r, err := workload.New(system, seed, workload.Options{})
			if err != nil {
				return nil, err
			}
			if err := r.Advance(ctx, until); err != nil {
				return nil, err
			}
			return [][]batchmeans.Sum{r.Statistics().Sums}, nil
		},
	}, nil
}
