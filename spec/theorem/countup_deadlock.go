package theorem

import (
	"fmt"

	"github.com/taktsim/takt/spec"
)

// Whether a tree hangs does not depend on the schedule. The progress of one clock only ever loosens
// the guards of the others, so a step that is possible stays possible until it is taken. No run can
// then get past a state in which another run hangs, and every fair run gets that far. So either all
// fair runs hang in the same state, or none hangs, and it is enough to know what one run does.

// outcome is how every fair run of a tree ends.
type outcome int

const (
	// undecided means that the work or the time ran out before the answer was known.
	undecided outcome = iota
	neverHangs
	hangs
	// hangsTooLate is a hang that is certain, but comes after any time that a clock can show, or in
	// a tree whose runs cannot be followed at all.
	hangsTooLate
)

// decideOutcome sets outcome, furthest and final.
func (t *tree) decideOutcome(work *budget) {
	t.final = nil
	t.furthest = make([]ticks, len(t.Members))
	switch {
	case t.everyReachIsSafe():
		t.outcome = neverHangs
	case !t.seesTails:
		t.final = t.propagateStandoffs()
		t.outcome = hangsTooLate
		if t.canFollowRuns() && t.final[rootCore].capped() < spec.MaxTicks {
			t.outcome = hangs
		}
	case t.canFollowRuns():
		t.furthest, t.outcome = t.runGreedily(work)
	default:
		t.outcome = undecided
	}

	if !t.canFollowRuns() {
		return
	}
	for i := range t.furthest {
		if t.outcome == neverHangs || t.outcome == hangsTooLate {
			t.furthest[i] = t.latestClock(i, runLimit)
		} else if t.final != nil {
			t.furthest[i] = t.final[i].capped()
		}
	}
}

// safeReaches returns a reach for each core such that, if all cores have at least theirs, the tree
// never hangs. It is the core's step, plus the most that a clock which it sees can be stranded
// behind it. A member without members of its own gets 0.
//
// Suppose that such a tree hangs, and take its lowest clock. No one below holds that clock back, so
// it is stranded behind its core. Follow the waits upwards for as long as a member is stranded.
// They end at a core that waits for a clock below it, and so for the lowest one too if it sees
// tails. But that clock trails the core by at most the sum of the stranded lags on the way, and a
// safe reach allows for that.
//
// Without tails everyone waits only for a neighbour in the tree, so every deadlock holds a core and
// a direct member that wait for each other. The safe reach is then the least that makes each pair
// live, and the condition is necessary too. With tails it is only sufficient.
func (t *tree) safeReaches() []integer {
	stranded := make([]integer, len(t.Members))
	for i := len(t.Members) - 1; i > rootCore; i-- {
		lag := t.pair(i).strandedLag()
		if t.seesTails {
			lag = lag.plus(stranded[i])
		}
		core := t.Members[i].Parent
		stranded[core] = greater(stranded[core], lag)
	}

	safe := make([]integer, len(t.Members))
	for core := range safe {
		if t.hasMembers(core) {
			safe[core] = t.step(core).plus(stranded[core])
		}
	}
	return safe
}

func (t *tree) everyReachIsSafe() bool {
	for core, safe := range t.safeReaches() {
		if t.hasMembers(core) && safe.exceeds(t.reach(core)) {
			return false
		}
	}
	return true
}

// propagateStandoffs returns the final state of a tree without tails, in which some pair is not
// live.
//
// The standoff of such a pair caps the clock of its core. A cap on a member in turn caps its core,
// which cannot get more than its reach ahead, and a cap on a core caps its members, which cannot
// pass it. One pass up the tree therefore finds the final time of the root, and one pass down finds
// those of all the others.
func (t *tree) propagateStandoffs() []integer {
	caps := make([]integer, len(t.Members))
	isCapped := make([]bool, len(t.Members))
	limit := func(i int, time integer) {
		if !isCapped[i] || caps[i].exceeds(time) {
			caps[i] = time
		}
		isCapped[i] = true
	}

	for i := len(caps) - 1; i > rootCore; i-- {
		core := t.Members[i].Parent
		if time, happens := t.deadlockOfPair(i); happens {
			limit(core, time)
		}
		if isCapped[i] {
			limit(core, caps[i].plus(t.reach(core)).floorTo(t.step(core)))
		}
	}

	for i := rootCore + 1; i < len(caps); i++ {
		latest := caps[t.Members[i].Parent]
		if !t.catchesUp(i) {
			latest = latest.floorTo(t.step(i))
		}
		limit(i, latest)
	}
	return caps
}

// deadlockOfPair returns the time of a core at which it and member i block each other for good, if
// nothing stops them sooner. Of a row of equal pairs, only the first has one.
func (t *tree) deadlockOfPair(i int) (time integer, happens bool) {
	p := t.pair(i)
	if t.repeatsPair(i) || p.isLive() {
		return zero, false
	}
	coreSteps, _ := p.standoff()
	return coreSteps.times(p.coreStep), true
}

// runGreedily decides a tree with tails, for which no closed form is known, by following one run.
// It returns the last state that it got to.
//
// In each round every clock moves as far as it may. If none can, the tree hangs. If the lags are
// those of an earlier round, the rounds in between repeat for ever, because the rules look only at
// differences of clocks. The earlier round is the last whose number was a power of two. As in
// Brent's algorithm, that finds a cycle of any length while keeping only one state.
func (t *tree) runGreedily(work *budget) ([]ticks, outcome) {
	clocks := make([]ticks, len(t.Members))
	checkpoint := make([]ticks, len(t.Members))
	tails := make([]ticks, len(t.Members))
	nextCheckpoint := 1

	for round := 1; !work.isSpent() && clocks[rootCore] < runLimit; round++ {
		work.spend(len(clocks))
		t.findTails(clocks, tails)
		moved := t.advanceAll(clocks, tails)
		if !moved {
			return clocks, hangs
		}
		if haveSameLags(clocks, checkpoint) {
			return clocks, neverHangs
		}
		if round == nextCheckpoint {
			copy(checkpoint, clocks)
			nextCheckpoint *= 2
		}
	}
	return clocks, undecided
}

// findTails fills tails with the lowest clock below each member, or spec.MaxTicks if it has no one
// below it.
func (t *tree) findTails(clocks, tails []ticks) {
	for i := range tails {
		tails[i] = spec.MaxTicks
	}
	for i := len(clocks) - 1; i > rootCore; i-- {
		core := t.Members[i].Parent
		tails[core] = min(tails[core], tails[i], clocks[i])
	}
}

// advanceAll moves each clock as far as it may go, from the root down, and reports whether any
// moved.
func (t *tree) advanceAll(clocks, tails []ticks) bool {
	moved := false
	for i := range clocks {
		limit := tails[i] + t.reach(i).capped()
		if i != rootCore {
			limit = min(limit, clocks[t.Members[i].Parent])
		}
		if next := t.latestClock(i, limit); next != clocks[i] {
			clocks[i] = next
			moved = true
		}
	}
	return moved
}

// haveSameLags reports whether two states differ only by a shift in time.
func haveSameLags(a, b []ticks) bool {
	shift := a[rootCore] - b[rootCore]
	for i := range a {
		if a[i]-b[i] != shift {
			return false
		}
	}
	return true
}

// deadlockFree turns the outcome into a finding.
func (t *tree) deadlockFree() spec.Finding {
	switch t.outcome {
	case neverHangs:
		return holds(t.whyItNeverHangs())
	case hangsTooLate:
		standoff, _ := t.describeFirstStandoff()
		return t.violatedUntraceably(standoff)
	case hangs:
		if !t.canSchedule() {
			return inconclusive()
		}
		return spec.Finding{Status: spec.Violated, Trace: t.schedule(t.furthest), Shortest: true}
	default:
		// Tails only add to what a core waits for, so they get no pair out of its deadlock.
		if standoff, exists := t.describeFirstStandoff(); exists {
			return violated(standoff + ", unless others do sooner; the run is too long to follow")
		}
		return inconclusive()
	}
}

func (t *tree) whyItNeverHangs() string {
	switch {
	case !t.seesTails:
		return "no core and member can block each other"
	case t.everyReachIsSafe():
		return "every max_delay covers the most that its subtree can be stranded"
	default:
		return "no step disables another, and one run repeats itself"
	}
}

// describeFirstStandoff names the pair that would be the first to block each other, if there is one.
func (t *tree) describeFirstStandoff() (text string, exists bool) {
	var first int
	var earliest integer
	for i := rootCore + 1; i < len(t.Members); i++ {
		time, happens := t.deadlockOfPair(i)
		if happens && (!exists || earliest.exceeds(time)) {
			first = i
			earliest = time
			exists = true
		}
	}
	if !exists {
		return "", false
	}
	member := t.Members[first]
	return fmt.Sprintf("%s and %s block each other", t.Members[member.Parent].Name, member.Name), true
}

// violatedUntraceably is a violation that is certain, but whose run does not fit into ticks.
func (t *tree) violatedUntraceably(what string) spec.Finding {
	if t.canFollowRuns() {
		return violatedTooLate(what)
	}
	return violated(what + ", but no trace can hold this scenario's times")
}
