package pace

import (
	"context"
	"slices"

	"github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Figures describe one run of a tree. Times are in ticks.
type Figures struct {
	// Speed is the time that every member has reached, over wall time.
	Speed float64
	// MaxLag and MeanLag are of a member behind its core, when it begins a countup.
	MaxLag, MeanLag float64
	// Spread is the mean distance from the first asset to the last, at the root's countups.
	Spread float64
}

// Countup runs a tree until every member has reached a time.
func Countup(ctx context.Context, setup *scenario.Countup, seed uint64, until spec.Ticks) (f Figures, err error) {
	sim, err := countup.NewSimulation(setup, seed)
	if err != nil {
		return f, err
	}
	clocks := make([]spec.Ticks, len(setup.Members))
	var samples, countups float64
	sim.Observe = func(member int, _ float64, clock spec.Ticks) {
		if clocks[member] = clock; member == 0 {
			first, last := spec.Ticks(0), clock
			for i, t := range clocks {
				if !setup.Members[i].IsCore() {
					first, last = max(first, t), min(last, t)
				}
			}
			f.Spread, samples = f.Spread+float64(max(first-last, 0)), samples+1
		}
	}
	for target := until; slices.Min(clocks) < until; target = clocks[0] + 1 {
		if err := sim.Run(ctx, target); err != nil {
			return f, err
		}
	}
	state := sim.State()
	for _, t := range state.Tallies[1:] {
		f.MaxLag, f.MeanLag, countups = max(f.MaxLag, float64(t.MaxLag)), f.MeanLag+t.LagSum, countups+float64(t.Progressed+t.Retained)
	}
	f.Speed, f.MeanLag, f.Spread = float64(slices.Min(clocks))/state.Wall, f.MeanLag/max(countups, 1), f.Spread/samples
	return f, nil
}
