package theorem

import "github.com/taktsim/takt/spec"

// lagRange encloses a largest lag. The two ends are equal where a closed form gives it exactly.
type lagRange struct {
	// attained is a lag that some run reaches.
	attained ticks
	// bound is a lag that no run exceeds.
	bound ticks
}

// lagRanges encloses, for each core, the most that any of its direct members can trail it.
func (t *tree) lagRanges() []lagRange {
	ranges := make([]lagRange, len(t.Members))
	for i := rootCore + 1; i < len(t.Members); i++ {
		p := t.pair(i)
		core := t.Members[i].Parent
		known := &ranges[core]
		if p.lagBound() <= known.attained {
			continue
		}

		lag := t.lagRangeOf(p, core)
		known.attained = max(known.attained, lag.attained)
		known.bound = max(known.bound, lag.bound)
	}
	return ranges
}

// lagRangeOf encloses the largest lag of a pair within the tree.
//
// Without tails, the rest of the tree never forces the member to move on: only its own core does.
// All that the others can do is to stop the core for good. So the pair has the lags that it would
// have on its own, for as many steps as the core gets to take.
func (t *tree) lagRangeOf(p pair, core int) lagRange {
	if t.seesTails {
		return t.lagRangeWithTails(p, core)
	}

	if t.outcome == neverHangs {
		lag := p.lagBound()
		if p.catchesUp {
			lag = p.largestLag(spec.MaxTicks)
		}
		return lagRange{attained: lag, bound: lag}
	}

	lag := p.largestLag(t.furthest[core] / p.coreStep)
	if t.outcome == hangs {
		return lagRange{attained: lag, bound: lag}
	}
	// The run goes on beyond furthest, where the lag may yet grow.
	return lagRange{attained: lag, bound: p.lagBound()}
}

// lagRangeWithTails is lagRangeOf where cores further up also force the member to move on. No
// closed form is known for that, so the range is wide.
func (t *tree) lagRangeWithTails(p pair, core int) lagRange {
	// The root sees every clock, and no core is ahead of the root.
	lag := lagRange{bound: min(p.lagBound(), t.reach(rootCore))}

	// No lag exceeds the clock of its core.
	if t.outcome == hangs {
		lag.bound = min(lag.bound, t.furthest[core])
	}

	// The root can get this far before anyone else has moved.
	if core == rootCore {
		lag.attained = floorTo(p.reach, p.coreStep)
	}
	return lag
}

// maxLag returns the largest lag in the tree. It scans each core whose range leaves room for a lag
// above the largest that is known, and the reading is exact if all those scans are complete.
func (t *tree) maxLag(lags []lagRange) spec.Reading {
	var largest ticks
	for _, lag := range lags {
		largest = max(largest, lag.attained)
	}

	exact := true
	work := newBudget()
	for core, lag := range lags {
		if lag.bound <= largest {
			continue
		}
		complete := t.scan(core, 1, work, func(clocks []ticks) (done bool) {
			largest = max(largest, t.lagBehind(core, clocks))
			return largest >= lag.bound
		})
		exact = exact && complete
	}
	return spec.Reading{Name: "max_lag", Value: largest, Exact: exact}
}

// lagBehind returns the most that a direct member trails this core in a state.
func (t *tree) lagBehind(core int, clocks []ticks) ticks {
	var largest ticks
	for _, i := range t.children[core] {
		largest = max(largest, clocks[core]-clocks[i])
	}
	return largest
}
