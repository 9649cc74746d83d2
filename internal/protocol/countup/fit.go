package countup

import (
	"context"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// fitSteps returns a copy of the set-up with steps that keep all clocks within skew, and are near the
// old ones: the sum of |log(new/old)| is small.
//
// A core with step c and a member with step s need a skew of c + s - gcd(c, s), under either guard.
// So steps fit a budget by being short, or by sharing a large divisor. In a tree the needs add up
// along each path from the root, so the budget is shared out among the tiers, from the top down, and
// each tier is then fitted to its share alone. No one way of sharing is best, so two are tried.
func fitSteps(ctx context.Context, setup *setups.Countup, skew spec.Ticks) *setups.Countup {
	byNeed := fitTiers(ctx, setup, skew, func(need spec.Ticks) float64 { return float64(need) })
	equally := fitTiers(ctx, setup, skew, func(spec.Ticks) float64 { return 1 })
	if totalChange(setup, equally) < totalChange(setup, byNeed) {
		return equally
	}
	return byNeed
}

func totalChange(before, after *setups.Countup) float64 {
	var sum float64
	for i, m := range after.Members {
		sum += change(before.Members[i].Step, m.Step)
	}
	return sum
}

// tierFitter fits the tiers of one tree. A tier is a core with its direct members.
type tierFitter struct {
	setup    *setups.Countup
	fitted   *setups.Countup
	children [][]int

	// The rest is by member. weight is that of a core's own tier, and pathWeight is that of the
	// heaviest path down from it, its own tier included.
	weight     []float64
	pathWeight []float64
	// height counts the tiers on the longest path down, and is 0 for an asset.
	height []spec.Ticks
	// budget is the skew that the tiers above have left.
	budget []spec.Ticks
}

// fitTiers shares the skew among tiers by the weights of their needs. What one leaves unused goes to
// those below it.
func fitTiers(
	ctx context.Context, setup *setups.Countup, skew spec.Ticks, weigh func(need spec.Ticks) float64,
) *setups.Countup {
	size := len(setup.Members)
	f := &tierFitter{
		setup:      setup,
		fitted:     clone(setup),
		children:   setup.Children(),
		weight:     make([]float64, size),
		pathWeight: make([]float64, size),
		height:     make([]spec.Ticks, size),
		budget:     make([]spec.Ticks, size),
	}
	for core, members := range slices.Backward(f.children) {
		for _, m := range members {
			f.weight[core] = max(f.weight[core], weigh(demandOf(setup, m).need(setup.Members[core].Step)))
			f.pathWeight[core] = max(f.pathWeight[core], f.pathWeight[m])
			f.height[core] = max(f.height[core], f.height[m]+1)
		}
		f.pathWeight[core] += f.weight[core]
	}

	// Every tier needs at least one tick.
	f.budget[0] = max(skew, f.height[0])
	for core, members := range f.children {
		if len(members) > 0 {
			f.fitTier(ctx, core)
		}
	}
	return f.fitted
}

// shareOf returns how much of a core's budget its own tier may use.
func (f *tierFitter) shareOf(core int) spec.Ticks {
	budget := f.budget[core]
	tiersBelow := f.height[core] - 1
	if tiersBelow == 0 {
		return budget
	}
	share := spec.Ticks(float64(budget) * f.weight[core] / f.pathWeight[core])
	if core > 0 {
		share = max(share, f.fitted.Members[core].Step)
	}
	return min(max(share, 1), budget-tiersBelow)
}

// fitTier chooses the steps of a core's members, and their budgets.
func (f *tierFitter) fitTier(ctx context.Context, core int) {
	members := f.children[core]
	share := f.shareOf(core)

	// Many members are alike, and each kind is fitted once.
	demands := make([]demand, len(members))
	counts := map[demand]int{}
	for i, m := range members {
		demands[i] = demandOf(f.setup, m)
		if f.height[m] > 0 {
			demands[i].longest = (f.budget[core] - share) / f.height[m]
		}
		counts[demands[i]]++
	}

	// Only the root's step is still free. A federate's was settled in the tier above.
	if core == 0 {
		f.fitted.Members[0].Step = bestCoreStep(ctx, f.fitted.Members[0].Step, counts, share)
	}
	coreStep := f.fitted.Members[core].Step
	divisors := divisorsOf(coreStep)

	var used spec.Ticks
	steps := map[demand]spec.Ticks{}
	for d := range counts {
		steps[d] = d.nearest(coreStep, divisors, share)
		granted := demand{step: steps[d], catchesUp: d.catchesUp}
		used = max(used, granted.need(coreStep))
	}
	for i, m := range members {
		f.fitted.Members[m].Step = steps[demands[i]]
		f.budget[m] = f.budget[core] - used
	}
}
