package theorem

import (
	"fmt"
	"slices"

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
	// hangsTooLate is a hang that is certain, but comes after any time that a clock can show.
	hangsTooLate
)

// decideOutcome sets outcome and furthest.
func (t *tree) decideOutcome(work *budget) {
	switch {
	case t.everyReachIsSafe():
		t.outcome = neverHangs
	case t.seesTails:
		t.furthest, t.outcome = t.runGreedily(work)
	default:
		t.furthest, t.outcome = t.propagateStandoffs()
	}

	if t.outcome == neverHangs || t.outcome == hangsTooLate {
		t.furthest = make([]ticks, len(t.Members))
		for i := range t.furthest {
			t.furthest[i] = t.latestClock(i, runLimit)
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
func (t *tree) safeReaches() []ticks {
	stranded := make([]ticks, len(t.Members))
	for i := len(t.Members) - 1; i > rootCore; i-- {
		lag := t.pair(i).strandedLag()
		if t.seesTails {
			lag += stranded[i]
		}
		core := t.Members[i].Parent
		stranded[core] = max(stranded[core], lag)
	}

	safe := make([]ticks, len(t.Members))
	for core := range safe {
		if t.hasMembers(core) {
			safe[core] = t.Members[core].Step + stranded[core]
		}
	}
	return safe
}

func (t *tree) everyReachIsSafe() bool {
	for core, safe := range t.safeReaches() {
		if t.hasMembers(core) && t.reach(core) < safe {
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
func (t *tree) propagateStandoffs() ([]ticks, outcome) {
	const uncapped = spec.MaxTicks
	caps := slices.Repeat([]ticks{uncapped}, len(t.Members))

	for i := len(caps) - 1; i > rootCore; i-- {
		p := t.pair(i)
		core := t.Members[i].Parent
		if !p.isLive() {
			coreSteps, _ := p.standoff()
			caps[core] = min(caps[core], cappedProduct(coreSteps, p.coreStep))
		}
		if caps[i] < uncapped {
			caps[core] = min(caps[core], floorTo(caps[i]+p.reach, p.coreStep))
		}
	}
	if caps[rootCore] == uncapped {
		return nil, hangsTooLate
	}

	for i := rootCore + 1; i < len(caps); i++ {
		core := t.Members[i].Parent
		caps[i] = min(caps[i], t.latestClock(i, caps[core]))
	}
	return caps, hangs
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
		limit := tails[i] + t.reach(i)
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
		return violatedTooLate(t.describeFirstStandoff())
	case hangs:
		if !t.canSchedule() {
			return inconclusive()
		}
		return spec.Finding{Status: spec.Violated, Trace: t.schedule(t.furthest), Shortest: true}
	default:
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

// describeFirstStandoff names the first pair in the set-up that is not live. There must be one.
func (t *tree) describeFirstStandoff() string {
	i := rootCore + 1
	for t.pair(i).isLive() {
		i++
	}
	member := t.Members[i]
	return fmt.Sprintf("%s and %s block each other", t.Members[member.Parent].Name, member.Name)
}
