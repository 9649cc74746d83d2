package grid

import (
	"context"
	"errors"

	"github.com/taktsim/takt/impl/batchmeans"
	impl "github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/internal/sweep"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// figures are in the order in which measure returns them.
var figures = []sweep.Figure{
	{Column: "marked", Title: "Marked cells in a step", HasInterval: true},
	{Column: "differing", Title: "Cells that really differ in a step", HasInterval: true},
}

// Sweep implements [protocol.Sweeper].
func (Protocol) Sweep(setup setups.Setup) (sweep.Subject, error) {
	grid := setup.(*setups.Grid)
	return sweep.Subject{
		Figures: figures,
		Until:   spec.Ticks(grid.Until),
		Measure: func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
			return measure(ctx, grid, seed, until)
		},
	}, nil
}

func measure(ctx context.Context, setup *setups.Grid, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
	// The sweep's own workers already keep the cores busy.
	r, err := swarm.New(setup, seed, impl.Options{Workers: 1})
	if err != nil {
		return nil, err
	}
	for spec.Ticks(r.Now()) < until {
		_, err := r.Step()
		if _, isFull := errors.AsType[*impl.HistoryFull](err); isFull {
			return nil, sweep.ErrStuck
		}
		if err != nil {
			return nil, err
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	steps := float64(until)
	return sweep.OneBatchEach(float64(r.Tally.Sum.Marked)/steps, float64(r.Tally.Sum.Differing)/steps), nil
}
