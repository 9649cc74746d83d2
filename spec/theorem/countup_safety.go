package theorem

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The claims (b.3), (c.5) and the tier bound all limit how far one clock trails another. Under the
// paper's guard a core's reach is its max_delay, and they follow from Ti <= Tc <= Ti + L. Under the
// shipped guard the reach is longer, so each claim is first tried against the bounds on the lags.
// Only where those leave room for a violation is one looked for.

// overheadCost is the work, for each member, of the allocations and loops that go into making one
// trace, or into trying one cure.
const overheadCost = 8

// suspectCores returns the cores that may get more than max_delay ahead of a member, among those
// that have at least this many members.
func (t *tree) suspectCores(lags []lagRange, leastMembers int) []int {
	var cores []int
	for core, lag := range lags {
		if lag.bound.exceeds(t.maxDelay(core)) && len(t.children[core]) >= leastMembers {
			cores = append(cores, core)
		}
	}
	return cores
}

// b3 judges the claim that no core gets more than max_delay ahead of a direct member. If a closed
// form gives a run in which the root does, it returns that too, since it also breaks the tier
// bound.
func (t *tree) b3(lags []lagRange) (finding spec.Finding, rootBreach *spec.Trace) {
	if t.Guard == setups.Projected {
		return holds("by induction over (b.1)"), nil
	}
	suspects := t.suspectCores(lags, 1)
	if len(suspects) == 0 {
		return holds("the largest lag is within max_delay"), nil
	}
	if !t.canFollowRuns() {
		return t.excessByLags(lags, suspects), nil
	}
	if t.seesTails {
		search := t.refute(suspects, t.breachOfB3)
		// Each scan finds the shortest breach at its core, unless it is cut short.
		search.isShortest = search.isComplete
		return search.finding(), nil
	}

	finding, rootBreach = t.runsToExcess(suspects)
	if finding.Trace == nil && t.outcome != hangs {
		return t.excessByLags(lags, suspects), nil
	}
	return finding, rootBreach
}

// excessByLags is for where no trace can show a breach. It is violated if one of these cores is known
// to get more than max_delay ahead of a member, and otherwise inconclusive.
func (t *tree) excessByLags(lags []lagRange, cores []int) spec.Finding {
	for _, core := range cores {
		if lags[core].attained.exceeds(t.maxDelay(core)) {
			return t.violatedUntraceably("a lag exceeds max_delay")
		}
	}
	return inconclusive()
}

// runsToExcess constructs, for each of these cores, the shortest run after which it is more than
// max_delay ahead of a member. That run ends in the least state for the first time at which it can
// be. A core gets no run if that time is beyond furthest, or if the work has run out.
//
// The finding has the shortest of the runs, and is inconclusive if there is none. The run of the
// root is returned as well.
func (t *tree) runsToExcess(cores []int) (finding spec.Finding, ofRoot *spec.Trace) {
	var shortest *spec.Trace
	everyCoreHasRun := true

	work := newBudget()
	for _, core := range cores {
		when := t.firstExcess(core)
		if when > t.furthest[core] || work.isSpent() {
			everyCoreHasRun = false
			continue
		}

		clocks := make([]ticks, len(t.Members))
		clocks[core] = when
		visits := t.raise(clocks)
		trace := t.schedule(clocks)
		work.spend(visits + overheadCost*len(clocks))

		shortest = shorter(shortest, trace)
		if core == rootCore {
			ofRoot = trace
		}
	}

	if shortest == nil {
		return inconclusive(), nil
	}
	return spec.Finding{Status: spec.Violated, Trace: shortest, Shortest: everyCoreHasRun}, ofRoot
}

// firstExcess returns the earliest time of a core at which a direct member can trail it by more
// than max_delay, or spec.MaxTicks if there is none.
func (t *tree) firstExcess(core int) ticks {
	earliest := spec.MaxTicks
	for _, i := range t.children[core] {
		if t.repeatsPair(i) {
			continue
		}
		if coreSteps, happens := t.pair(i).firstExcess(); happens {
			earliest = min(earliest, coreSteps.times(t.step(core)).capped())
		}
	}
	return earliest
}

// breachOfB3 is the breachFinder for (b.3).
func (t *tree) breachOfB3(core int, clocks []ticks) []ticks {
	if t.lagBehind(core, clocks) > t.Members[core].MaxDelay {
		return clocks
	}
	return nil
}

// c5 judges the claim that any two direct members of a core are within its max_delay of each other.
// Neither is ahead of the core, so that can fail only where (b.3) does.
func (t *tree) c5(lags []lagRange) spec.Finding {
	suspects := t.suspectCores(lags, 2)
	if len(suspects) == 0 {
		return holds("from (c.3), wherever a core has two members")
	}

	search := t.refute(suspects, t.breachOfC5)
	// A breach needs one member to run ahead. If the outcome is undecided, a member may get further
	// than furthest says, and so a breach may have been missed.
	if t.outcome == undecided {
		search.isComplete = false
	}
	return search.finding()
}

// breachOfC5 is the breachFinder for (c.5). It lets each member of the core in turn run ahead,
// until it is more than max_delay ahead of the slowest other member. That is possible if it passes
// neither the core nor its own furthest time.
func (t *tree) breachOfC5(core int, clocks []ticks) []ticks {
	slowestFirst := slices.Clone(t.children[core])
	slices.SortStableFunc(slowestFirst, func(a, b int) int { return cmp.Compare(clocks[a], clocks[b]) })

	for _, ahead := range t.children[core] {
		behind := slowestFirst[0]
		if behind == ahead {
			behind = slowestFirst[1]
		}

		goal := ceilTo(clocks[behind]+t.Members[core].MaxDelay+1, t.Members[ahead].Step)
		if goal > clocks[core] || goal > t.furthest[ahead] {
			continue
		}
		breach := slices.Clone(clocks)
		breach[ahead] = max(breach[ahead], goal)
		t.raise(breach)
		return breach
	}
	return nil
}

// tierBound judges the claim that no member trails the root by more than the max_delays above it
// allow. rootBreach is that of b3, and serves as the counterexample if a scan finds none.
func (t *tree) tierBound(lags []lagRange, rootBreach *spec.Trace) spec.Finding {
	allowed := t.lagsBehindRoot(t.maxDelay)
	possible := t.lagsBehindRoot(func(core int) integer {
		if t.seesTails {
			return t.reach(core)
		}
		return lags[core].bound
	})
	if allWithin(possible, allowed) {
		return holds("by adding up the lags that the guards allow")
	}
	if !t.canFollowRuns() {
		return t.excessByLags(lags, []int{rootCore})
	}

	search := t.refute([]int{rootCore}, func(_ int, clocks []ticks) []ticks {
		for i, bound := range allowed {
			if clocks[rootCore]-clocks[i] > bound.capped() {
				return clocks
			}
		}
		return nil
	})
	if search.trace == nil && rootBreach != nil {
		return spec.Finding{Status: spec.Violated, Trace: rootBreach}
	}
	// The breach is in the first least state that has one, and every other breach is above that
	// state.
	search.isShortest = true
	return search.finding()
}

// lagsBehindRoot returns how far each member can trail the root, if each core keeps the clocks that
// it sees within lagOf(core). That is the sum over the cores above the member or, if the root sees
// every clock, the root's share alone.
func (t *tree) lagsBehindRoot(lagOf func(core int) integer) []integer {
	lags := make([]integer, len(t.Members))
	for i := rootCore + 1; i < len(lags); i++ {
		if t.seesTails {
			lags[i] = lagOf(rootCore)
		} else {
			core := t.Members[i].Parent
			lags[i] = lags[core].plus(lagOf(core))
		}
	}
	return lags
}

func allWithin(lags, bounds []integer) bool {
	for i, lag := range lags {
		if lag.exceeds(bounds[i]) {
			return false
		}
	}
	return true
}
