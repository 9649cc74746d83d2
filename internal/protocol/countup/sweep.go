package countup

import (
	"context"
	"slices"

	"github.com/taktsim/takt/impl/batchmeans"
	impl "github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/sweep"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// figures are in the order in which measure returns them.
var figures = []sweep.Figure{
	sweep.Speed,
	{Column: "max_lag", Title: "Largest lag", IsTime: true, IsLargest: true},
	{Column: "mean_lag", Title: "Mean lag", IsTime: true},
	{Column: "spread", Title: "Mean spread from the first asset to the last", IsTime: true},
}

// Sweep implements [protocol.Sweeper].
func (Protocol) Sweep(setup setups.Setup) (sweep.Subject, error) {
	tree := setup.(*setups.Countup)
	var notes []string
	if tree.Implementation == setups.Hakoniwa {
		notes = []string{hakoniwa.SettingNames}
	}
	return sweep.Subject{
		Notes:   notes,
		Figures: figures,
		Until:   scaleOf(tree).SweepUntil(),
		Decide:  func() (*spec.Result, error) { return theorem.Countup(tree) },
		Rule:    "e.1",
		Measure: func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
			return measure(ctx, tree, seed, until)
		},
	}, nil
}

// measure runs a tree until every member has reached a time.
//
// The speed is the time that every member has reached, over wall time. A lag is of a member behind
// its core, when it begins a countup. The spread is sampled at each countup of the root.
func measure(ctx context.Context, setup *setups.Countup, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error) {
	sim, err := impl.NewSimulation(setup, seed)
	if err != nil {
		return nil, err
	}
	clocks := make([]spec.Ticks, len(setup.Members))
	var spreadSum, spreadSamples float64
	sim.Observe = func(member int, _ float64, clock spec.Ticks) {
		clocks[member] = clock
		if member == 0 {
			spreadSum += float64(spreadOf(setup, clocks))
			spreadSamples++
		}
	}

	// Run watches only the root, so it is called again, a step at a time, until the slowest is there too.
	target := until
	for slices.Min(clocks) < until {
		if err := sim.Run(ctx, target); err != nil {
			return nil, err
		}
		target = clocks[0] + 1
	}

	state := sim.State()
	var maxLag, lagSum, countups float64
	for _, tally := range state.Tallies[1:] {
		maxLag = max(maxLag, float64(tally.MaxLag))
		lagSum += tally.LagSum
		countups += float64(tally.Progressed + tally.Retained)
	}
	speed := float64(slices.Min(clocks)) / state.Wall
	return sweep.OneBatchEach(speed, maxLag, lagSum/max(countups, 1), spreadSum/spreadSamples), nil
}

// spreadOf returns the distance from the most advanced asset to the least. No asset is past the root.
func spreadOf(setup *setups.Countup, clocks []spec.Ticks) spec.Ticks {
	least, most := clocks[0], spec.Ticks(0)
	for i, clock := range clocks {
		if !setup.Members[i].IsCore() {
			least = min(least, clock)
			most = max(most, clock)
		}
	}
	return max(most-least, 0)
}
