package theorem

// lagRange encloses a largest lag. The two ends are equal where a closed form gives it exactly.
type lagRange struct {
	// attained is a lag that some run reaches.
	attained integer
	// bound is a lag that no run exceeds.
	bound integer
}

// lagRanges encloses, for each core, the most that any of its direct members can trail it.
func (t *tree) lagRanges() []lagRange {
	ranges := make([]lagRange, len(t.Members))
	for i := rootCore + 1; i < len(t.Members); i++ {
		p := t.pair(i)
		core := t.Members[i].Parent
		known := &ranges[core]
		if t.repeatsPair(i) || p.lagBound().isAtMost(known.attained) {
			continue
		}

		lag := t.lagRangeOf(p, core)
		known.attained = greater(known.attained, lag.attained)
		known.bound = greater(known.bound, lag.bound)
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

	var lag integer
	switch {
	case t.outcome != neverHangs:
		lag = p.largestLag(t.final[core].over(p.coreStep))
	case p.catchesUp:
		lag = p.largestLagEver()
	default:
		lag = p.lagBound()
	}
	return lagRange{attained: lag, bound: lag}
}

// lagRangeWithTails is lagRangeOf where cores further up also force the member to move on. No
// closed form is known for that, so the range is wide.
func (t *tree) lagRangeWithTails(p pair, core int) lagRange {
	// The root sees every clock, and no core is ahead of the root.
	lag := lagRange{bound: lesser(p.lagBound(), t.reach(rootCore))}

	// No lag exceeds the clock of its core.
	if t.outcome == hangs {
		lag.bound = lesser(lag.bound, fromTicks(t.furthest[core]))
	}

	// The root can get this far before anyone else has moved.
	if core == rootCore {
		lag.attained = p.reach.floorTo(p.coreStep)
	}
	return lag
}

// maxLag returns the largest lag in the tree. It scans each core whose range leaves room for a lag
// above the largest that is known, and the result is exact if all those scans are complete.
func (t *tree) maxLag(lags []lagRange) (largest integer, exact bool) {
	for _, lag := range lags {
		largest = greater(largest, lag.attained)
	}

	exact = true
	work := newBudget()
	for core, lag := range lags {
		if lag.bound.isAtMost(largest) {
			continue
		}
		complete := t.scan(core, 1, work, func(clocks []ticks) (done bool) {
			largest = greater(largest, fromTicks(t.lagBehind(core, clocks)))
			return lag.bound.isAtMost(largest)
		})
		exact = exact && complete
	}
	return largest, exact
}

// lagBehind returns the most that a direct member trails this core in a state.
func (t *tree) lagBehind(core int, clocks []ticks) ticks {
	var largest ticks
	for _, i := range t.children[core] {
		largest = max(largest, clocks[core]-clocks[i])
	}
	return largest
}
