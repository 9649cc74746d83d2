package theorem

// pair is a core and one direct member, taken as if no one else could hold them up. The notation is
// that of countup.go. Times are in ticks, and of any size.
type pair struct {
	coreStep   integer // c
	memberStep integer // s
	maxDelay   integer // D
	reach      integer // L
	// catchesUp reports that the member may cut a step short, to stop at the core's time.
	catchesUp bool
}

// strandedLag returns the largest lag at which the member cannot step.
//
// With whole steps that takes a lag below s. Both clocks are multiples of g, so the largest is
// s - g. A member that catches up can step at any lag but 0.
func (p pair) strandedLag() integer {
	if p.catchesUp {
		return zero
	}
	return p.memberStep.minus(p.coreStep.gcd(p.memberStep))
}

// isLive reports that the two never block each other. With whole steps that is so exactly if
//
//	c + s - g <= L
//
// The core is blocked when the lag exceeds L - c, and the member when it is stranded. After k steps
// of the core, a stranded member trails by k*c mod s. As k grows, that takes every multiple of g
// below s, so the largest stranded lag does come about unless the two block each other sooner.
// The paper's rule (e.1) lacks the term g, which is why it is sufficient but not necessary.
func (p pair) isLive() bool { return p.coreStep.plus(p.strandedLag()).isAtMost(p.reach) }

// standoff returns after how many steps of the core the two first block each other, if the member
// takes only whole steps. That is the least k for which k*c mod s exceeds L - c.
//
// With fixed steps a standoff is a deadlock. A member that catches up gets out of it by moving to
// the core's time, unless it is there already.
func (p pair) standoff() (coreSteps integer, happens bool) {
	leastBlockingLag := greater(p.reach.minus(p.coreStep).plus(one), zero)
	if p.memberStep.isAtMost(leastBlockingLag) {
		return zero, false
	}
	return firstInWindow(p.coreStep, p.memberStep, leastBlockingLag, p.memberStep.minus(one))
}

// lagBound returns the largest multiple of g that is within L. No lag exceeds it, since every lag
// is such a multiple. A live pair with whole steps attains it, because in time the difference
// k*c - j*s takes every multiple of g.
func (p pair) lagBound() integer {
	return p.reach.floorTo(p.coreStep.gcd(p.memberStep))
}

// largestLag returns the most that the member can trail within this many steps of the core.
//
// The member trails most if it moves only when it must. For the first L/c steps of the core it need
// not move at all. After any later step k, its clock is k*c - L rounded up to a multiple of s,
// which makes the lag L - (L - k*c) mod s. The largest lag therefore comes with the least such
// residue.
func (p pair) largestLag(coreSteps integer) integer {
	// A standoff either ends the run, or ends in a catch-up. That leaves both clocks equal, as they
	// were at the start, so no new lag follows it.
	if stepsToStandoff, happens := p.standoff(); happens {
		coreSteps = lesser(coreSteps, stepsToStandoff)
	}

	freeSteps := p.reach.over(p.coreStep)
	if coreSteps.isAtMost(freeSteps) {
		return coreSteps.times(p.coreStep)
	}

	freeLag := freeSteps.times(p.coreStep)
	firstTerm := p.reach.minus(freeLag.plus(p.coreStep))
	residue := leastResidue(p.coreStep.negated(), firstTerm, p.memberStep, coreSteps.minus(freeSteps))
	return greater(freeLag, p.reach.minus(residue))
}

// largestLagEver is largestLag in a run without end. The residues there repeat within s steps.
func (p pair) largestLagEver() integer {
	freeSteps := p.reach.over(p.coreStep)
	return p.largestLag(freeSteps.plus(p.memberStep))
}

// firstExcess returns after how few steps of the core the lag can exceed D. As in largestLag, only
// the steps up to a standoff count.
func (p pair) firstExcess() (coreSteps integer, happens bool) {
	coreSteps, happens = p.firstExcessIfUnblocked()
	if !happens {
		return zero, false
	}
	if stepsToStandoff, blocks := p.standoff(); blocks && coreSteps.exceeds(stepsToStandoff) {
		return zero, false
	}
	return coreSteps, true
}

// firstExcessIfUnblocked is firstExcess without regard to a standoff.
//
// No lag exceeds D before the core's clock does. The step that takes the clock past D does it at
// once if the member need not move for it. It also does if s <= L - D, since a member that moves
// only when it must then trails by more than L - s >= D.
//
// Otherwise D is a multiple of c, as L is D + c - 1. After j further steps of the core, the lag
// differs from D + j*c by a multiple of s, and so it can exceed D exactly if j*c mod s is between 1
// and L - D.
func (p pair) firstExcessIfUnblocked() (coreSteps integer, happens bool) {
	room := p.reach.minus(p.maxDelay)
	if room.isZero() {
		return zero, false
	}

	stepsWithinDelay := p.maxDelay.over(p.coreStep)
	stepsPastDelay := stepsWithinDelay.plus(one)
	memberMayRest := stepsPastDelay.times(p.coreStep).isAtMost(p.reach)
	if memberMayRest || p.memberStep.isAtMost(room) {
		return stepsPastDelay, true
	}

	furtherSteps, exists := firstInWindow(p.coreStep, p.memberStep, one, room)
	if !exists {
		return zero, false
	}
	return stepsWithinDelay.plus(furtherSteps), true
}

// followCore is for a member that catches up, and that moves only while it blocks the core on its
// way to coreClock. It returns the member's clock in the end, and how many steps the member took.
// If endsLevel is set, the member finally goes on to coreClock as well.
//
// Such a member takes whole steps until a standoff, and then one short step to the core's time.
// From there the pair repeats itself, so all full rounds can be counted by one division. This
// is for traces, so the pair's times must fit into ticks.
func (p pair) followCore(coreClock ticks, endsLevel bool) (clock, steps ticks) {
	memberStep := p.memberStep.capped()
	if stepsToStandoff, happens := p.standoff(); happens && coreClock > 0 {
		roundLength := stepsToStandoff.times(p.coreStep).capped()
		stepsPerRound := roundLength/memberStep + 1
		// A standoff at coreClock itself holds up nothing, so it does not count.
		rounds := (coreClock - 1) / roundLength
		clock = rounds * roundLength
		steps = rounds * stepsPerRound
	}

	lag := coreClock - clock
	if endsLevel {
		return coreClock, steps + ceilTo(lag, memberStep)/memberStep
	}
	advance := ceilTo(max(lag-p.reach.capped(), 0), memberStep)
	return clock + advance, steps + advance/memberStep
}
