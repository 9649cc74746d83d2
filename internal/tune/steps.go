package tune

import (
	"context"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// A core with step c and a member with step s need a skew of c + s - gcd(c, s), under
// either guard. So steps fit a budget by being short, or by sharing a large divisor.

// fitSteps returns the set-up with steps that fit a skew, and are near the old ones:
// the sum of |log(new/old)| is small.
func fitSteps(ctx context.Context, setup *scenario.Countup, skew spec.Ticks) *scenario.Countup {
	distance := func(fitted *scenario.Countup) (sum float64) {
		for i, m := range fitted.Members {
			sum += change(setup.Members[i].Step, m.Step)
		}
		return sum
	}
	byNeed := fitTiers(ctx, setup, skew, func(need spec.Ticks) float64 { return float64(need) })
	if equally := fitTiers(ctx, setup, skew, func(spec.Ticks) float64 { return 1 }); distance(equally) < distance(byNeed) {
		return equally
	}
	return byNeed
}

// fitTiers shares the skew among tiers by the weights of their needs. What one leaves goes to those below.
func fitTiers(ctx context.Context, setup *scenario.Countup, skew spec.Ticks, weight func(need spec.Ticks) float64) *scenario.Countup {
	fitted, children := clone(setup), setup.Children()
	// own is the weight of a core's tier, and deep that of the heaviest way down from it.
	own, deep, tiers := make([]float64, len(children)), make([]float64, len(children)), make([]spec.Ticks, len(children))
	for core, members := range slices.Backward(children) {
		for _, m := range members {
			own[core] = max(own[core], weight(need(setup.Members[core].Step, wishOf(setup, m))))
			deep[core], tiers[core] = max(deep[core], deep[m]), max(tiers[core], tiers[m]+1)
		}
		deep[core] += own[core]
	}
	left := make([]spec.Ticks, len(children))
	left[0] = max(skew, tiers[0])
	for core, members := range children {
		if len(members) == 0 {
			continue
		}
		step := &fitted.Members[core].Step
		share := spec.Ticks(float64(left[core]) * own[core] / deep[core])
		if core > 0 {
			share = max(share, *step)
		}
		if share = min(max(share, 1), left[core]-tiers[core]+1); tiers[core] == 1 {
			share = left[core]
		}
		wishes, wishFor := map[wish]int{}, func(m int) wish {
			w := wishOf(setup, m)
			if tiers[m] > 0 {
				w.most = (left[core] - share) / tiers[m]
			}
			return w
		}
		for _, m := range members {
			wishes[wishFor(m)]++
		}
		// A federate's step was settled in the tier above.
		if core == 0 {
			*step = bestCoreStep(ctx, *step, wishes, share)
		}
		used, divisors, granted := spec.Ticks(0), divisorsOf(*step), map[wish]spec.Ticks{}
		for w := range wishes {
			granted[w] = w.nearest(*step, divisors, share)
			used = max(used, need(*step, wish{step: granted[w], catchesUp: w.catchesUp}))
		}
		for _, m := range members {
			fitted.Members[m].Step, left[m] = granted[wishFor(m)], left[core]-used
		}
	}
	return fitted
}

// wish is a member's old step, and the longest that the tiers below it can take.
type wish struct {
	step, most spec.Ticks
	catchesUp  bool
}

func wishOf(setup *scenario.Countup, member int) wish {
	m := setup.Members[member]
	return wish{step: m.Step, most: spec.MaxTicks / 4, catchesUp: setup.Advance == scenario.CatchUp && !m.IsCore()}
}

func need(core spec.Ticks, w wish) spec.Ticks {
	if w.catchesUp {
		return core
	}
	return core + w.step - core.GCD(w.step)
}

func change(from, to spec.Ticks) float64 {
	return math.Log1p(float64(max(from, to)-min(from, to)) / float64(min(from, to)))
}

// nearest returns the step closest to the wish that fits beside a core's step of at most share.
func (w wish) nearest(core spec.Ticks, divisors []spec.Ticks, share spec.Ticks) spec.Ticks {
	if need(core, w) <= share && w.step <= w.most {
		return w.step
	}
	best := spec.Ticks(1)
	for _, g := range divisors {
		longest := min(share-core+g, w.most) / g * g
		for _, step := range []spec.Ticks{min(w.step/g*g, longest), min(w.step/g*g+g, longest)} {
			if step > 0 && change(w.step, step) < change(w.step, best) {
				best = step
			}
		}
	}
	return best
}

// reach bounds the ratios, offsets and small values that are tried. Below it, the search is complete.
const reach = 256

// divisorsOf returns those that are small, or a small fraction of n.
func divisorsOf(n spec.Ticks) (divisors []spec.Ticks) {
	for k := spec.Ticks(1); k <= reach && k*k <= n; k++ {
		if n%k == 0 {
			divisors = append(divisors, k, n/k)
		}
	}
	return divisors
}

// coreSteps yields candidates, the likeliest first: the old step, simple ratios to
// the share and to members' steps, and their neighbours.
func coreSteps(old, share spec.Ticks, members []wish) iter.Seq[spec.Ticks] {
	return func(yield func(spec.Ticks) bool) {
		seen := map[spec.Ticks]bool{}
		for k := spec.Ticks(1); k <= reach; k++ {
			candidates := []spec.Ticks{old + k - 1, old - k, share / k, share - k, k}
			for _, w := range members[:min(len(members), 16)] {
				unit := max(w.step/k, 1)
				candidates = append(candidates, min(old, share)/unit*unit, (old/unit+1)*unit, (share-w.step+unit)/unit*unit)
			}
			for _, c := range candidates {
				if c >= 1 && c <= share && !seen[c] && !yield(c) {
					return
				}
				seen[c] = true
			}
		}
	}
}

func bestCoreStep(ctx context.Context, old spec.Ticks, wishes map[wish]int, share spec.Ticks) (best spec.Ticks) {
	members := slices.SortedFunc(maps.Keys(wishes), func(a, b wish) int {
		return slices.Compare([]spec.Ticks{b.step, b.most}, []spec.Ticks{a.step, a.most})
	})
	least, budget := math.Inf(1), 50_000_000
	for c := range coreSteps(old, share, members) {
		total, divisors := change(old, c), divisorsOf(c)
		for i := 0; i < len(members) && total < least; i++ {
			w := members[i]
			total, budget = total+float64(float64(wishes[w])*change(w.step, w.nearest(c, divisors, share))), budget-len(divisors)
		}
		if total < least {
			best, least = c, total
		}
		if budget < 0 || ctx.Err() != nil {
			break
		}
	}
	return best
}
