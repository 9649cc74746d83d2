package theorem

// pair is a core and one direct member, with no one else in their way.
type pair struct {
	// c and s are the core's and the member's step.
	c, s     ticks
	maxDelay ticks
	// reach is how far ahead of the member a step may take the core: max_delay
	// under the projected guard, and max_delay + c - 1 under the current one.
	reach     ticks
	catchesUp bool
}

// stranded is the largest lag at which the member cannot step.
func (p pair) stranded() ticks {
	if p.catchesUp {
		return 0
	}
	return p.s - p.c.GCD(p.s)
}

// isLive reports that the two never block each other: c + s - gcd(c, s) <= reach.
func (p pair) isLive() bool { return p.c+p.stranded() <= p.reach }

// standoff returns after how many steps of the core the two first block each
// other, if the member takes only whole steps.
func (p pair) standoff() (coreSteps ticks, happens bool) {
	lo := max(p.reach-p.c+1, 0)
	if lo >= p.s {
		return 0, false
	}
	return firstIn(p.c, p.s, lo, p.s-1)
}

// lagBound is the largest lag of a live pair with whole steps, and a bound for any.
func (p pair) lagBound() ticks { return floorTo(p.reach, p.c.GCD(p.s)) }

// largestLag returns the most that the member can trail within this many steps
// of the core. After k steps it is at least at k*c - reach, rounded up to its step.
func (p pair) largestLag(coreSteps ticks) ticks {
	// A catch-up starts the pair afresh, so it brings no new lag.
	if k, happens := p.standoff(); happens {
		coreSteps = min(coreSteps, k)
	}
	free := p.reach / p.c
	if coreSteps <= free {
		return coreSteps * p.c
	}
	return max(free*p.c, p.reach-leastResidue(-p.c, p.reach-(free+1)*p.c, p.s, coreSteps-free))
}

// firstExcess returns after how few steps of the core the lag can exceed max_delay.
func (p pair) firstExcess() (coreSteps ticks, happens bool) {
	within := p.maxDelay / p.c
	switch excess := p.reach - p.maxDelay; {
	case excess == 0:
		return 0, false
	case (within+1)*p.c <= p.reach || p.s <= excess:
		coreSteps = within + 1
	default:
		// max_delay is a multiple of c here, and the excess is the core's further
		// progress modulo the member's step.
		further, exists := firstIn(p.c, p.s, 1, excess)
		if !exists {
			return 0, false
		}
		coreSteps = within + further
	}
	k, stops := p.standoff()
	return coreSteps, !stops || coreSteps <= k
}

// follow returns the clock and the number of steps of a member that catches up,
// and moves only while it blocks the core on its way to the time goal. If it
// is to settle, it then goes on to that time as well.
func (p pair) follow(goal ticks, settle bool) (clock, steps ticks) {
	if k, happens := p.standoff(); happens && goal > 0 {
		// Each standoff ends in a catch-up, after which the pair repeats itself.
		period := times(k, p.c)
		periods := (goal - 1) / period
		clock, steps = periods*period, periods*(period/p.s+1)
	}
	if settle {
		return goal, steps + ceilTo(goal-clock, p.s)/p.s
	}
	rest := ceilTo(max(goal-clock-p.reach, 0), p.s)
	return clock + rest, steps + rest/p.s
}
