package dsaam

import (
	"context"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/internal/sweep"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// Sweep implements [protocol.Sweeper].
func (Protocol) Sweep(setup setups.Setup) (sweep.Subject, error) {
	system := setup.(*setups.DSAAM)
	return sweep.Subject{
		Figures: []sweep.Figure{sweep.Speed},
		Until:   scaleOf(system).SweepUntil(),
		Decide: func() (*spec.Result, error) {
			proof, err := theorem.DSAAM(system)
			if err != nil {
				return nil, err
			}
			return proof.Result, nil
		},
		Measure: func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
			r, err := record(ctx, system, seed, until)
			if err != nil {
				return nil, err
			}
			return sweep.OneBatchEach(r.speed(buffersOf(system))), nil
		},
	}, nil
}
