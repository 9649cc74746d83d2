package countup

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// searchWidth bounds the ratios, offsets and small values that are tried as steps. For a share below
// it, the search is complete.
const searchWidth = 256

// demand is what matters of a member when its step is chosen.
type demand struct {
	// step is the one that it would like to keep.
	step spec.Ticks
	// longest is the longest step that the tiers below it can take.
	longest   spec.Ticks
	catchesUp bool
}

func demandOf(setup *setups.Countup, member int) demand {
	const unbounded = spec.MaxTicks / 4
	m := setup.Members[member]
	return demand{step: m.Step, longest: unbounded, catchesUp: setup.Advance == setups.CatchUp && !m.IsCore()}
}

// need returns the least skew at which the member never hangs under a core with this step.
func (d demand) need(coreStep spec.Ticks) spec.Ticks {
	if d.catchesUp {
		return coreStep
	}
	return coreStep + d.step - coreStep.GCD(d.step)
}

// change is |log(to/from)|, by which halving a step is as bad as doubling it.
func change(from, to spec.Ticks) float64 {
	shorter, longer := min(from, to), max(from, to)
	return math.Log1p(float64(longer-shorter) / float64(shorter))
}

// nearest returns the step closest to the member's own that needs at most share, under a core whose
// step is at most share and has these divisors.
//
// A step that is a multiple of the divisor g fits if it is at most share - coreStep + g. So for each g,
// the candidates are its two multiples around the old step, cut down to that bound.
func (d demand) nearest(coreStep spec.Ticks, divisors []spec.Ticks, share spec.Ticks) spec.Ticks {
	if d.need(coreStep) <= share && d.step <= d.longest {
		return d.step
	}
	best := spec.Ticks(1)
	for _, g := range divisors {
		bound := roundDown(min(share-coreStep+g, d.longest), g)
		below := roundDown(d.step, g)
		for _, step := range []spec.Ticks{min(below, bound), min(below+g, bound)} {
			if step > 0 && change(d.step, step) < change(d.step, best) {
				best = step
			}
		}
	}
	return best
}

func roundDown(t, unit spec.Ticks) spec.Ticks { return t / unit * unit }

// divisorsOf returns the divisors of n that are small, or a small fraction of n.
func divisorsOf(n spec.Ticks) []spec.Ticks {
	var divisors []spec.Ticks
	for k := spec.Ticks(1); k <= searchWidth && k*k <= n; k++ {
		if n%k == 0 {
			divisors = append(divisors, k, n/k)
		}
	}
	return divisors
}

// coreSteps yields each candidate for a core's step once, the likeliest first: the old step, simple
// ratios to the share and to the first members' steps, and their neighbours.
func coreSteps(old, share spec.Ticks, members []demand) iter.Seq[spec.Ticks] {
	const mostMembers = 16
	members = members[:min(len(members), mostMembers)]
	return func(yield func(spec.Ticks) bool) {
		seen := map[spec.Ticks]bool{}
		for k := spec.Ticks(1); k <= searchWidth; k++ {
			candidates := []spec.Ticks{old + k - 1, old - k, share / k, share - k, k}
			for _, m := range members {
				unit := max(m.step/k, 1)
				below := roundDown(min(old, share), unit)
				above := roundDown(old, unit) + unit
				longestThatFits := roundDown(share-m.step+unit, unit)
				candidates = append(candidates, below, above, longestThatFits)
			}
			for _, step := range candidates {
				if step < 1 || step > share || seen[step] {
					continue
				}
				seen[step] = true
				if !yield(step) {
					return
				}
			}
		}
	}
}

// bestCoreStep returns the step for a core that changes its tier least, among those that it can try
// within a fixed amount of work. Counts says how many members have each demand.
func bestCoreStep(ctx context.Context, old spec.Ticks, counts map[demand]int, share spec.Ticks) spec.Ticks {
	longestFirst := func(a, b demand) int {
		return cmp.Or(cmp.Compare(b.step, a.step), cmp.Compare(b.longest, a.longest))
	}
	demands := slices.SortedFunc(maps.Keys(counts), longestFirst)

	var best spec.Ticks
	leastChange := math.Inf(1)
	workLeft := 50_000_000
	for step := range coreSteps(old, share, demands) {
		divisors := divisorsOf(step)
		total := change(old, step)
		for _, d := range demands {
			if total >= leastChange {
				break
			}
			each := change(d.step, d.nearest(step, divisors, share))
			// The conversion keeps the product from being fused with the sum on some processors.
			total += float64(float64(counts[d]) * each)
			workLeft -= len(divisors)
		}
		if total < leastChange {
			best = step
			leastChange = total
		}
		if workLeft < 0 || ctx.Err() != nil {
			break
		}
	}
	return best
}
