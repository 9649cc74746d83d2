package theorem

import (
	"slices"
	"sort"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Cure is a larger max_delay for one core.
type Cure struct {
	// Core is an index into the set-up's members.
	Core     int
	MaxDelay spec.Ticks
	// Least reports that one tick less would hang, given the other cures.
	Least bool
}

// CureCountup returns changes to max_delay that, made together, rule out a deadlock. A set-up that
// is known to be live needs none, and one whose cure would pass the limits on time gets none. The
// set-up must be well formed, and is not changed.
func CureCountup(setup *setups.Countup) []Cure {
	cured := *setup
	cured.Members = slices.Clone(setup.Members)
	t := newTree(&cured)

	cures := t.makeReachesSafe()
	if cured.Validate() != nil {
		return nil
	}
	if !t.seesTails {
		return cures
	}

	// With tails a safe reach can be more than is needed, so each cure is lowered again, root
	// first.
	work := newBudget()
	for i, cure := range cures {
		if work.isSpent() {
			break
		}
		cures[i] = t.lowerMaxDelay(cure.Core, setup.Members[cure.Core].MaxDelay, work)
	}
	changesNothing := func(cure Cure) bool { return cure.MaxDelay == setup.Members[cure.Core].MaxDelay }
	return slices.DeleteFunc(cures, changesNothing)
}

// makeReachesSafe raises the max_delay of each core whose reach is not safe, just far enough, and
// returns those changes.
func (t *tree) makeReachesSafe() []Cure {
	var cures []Cure
	for core, delay := range t.safeDelays() {
		if delay.isZero() {
			continue
		}
		t.Members[core].MaxDelay = delay.capped()
		cures = append(cures, Cure{Core: core, MaxDelay: delay.capped(), Least: !t.seesTails})
	}
	return cures
}

// safeDelays returns the least max_delay that makes each core's reach safe, or 0 where it already is. A
// reach grows tick for tick with max_delay, under either guard.
func (t *tree) safeDelays() []integer {
	delays := make([]integer, len(t.Members))
	for core, safe := range t.safeReaches() {
		shortfall := safe.minus(t.reach(core))
		if t.hasMembers(core) && shortfall.exceeds(zero) {
			delays[core] = t.maxDelay(core).plus(shortfall)
		}
	}
	return delays
}

// lowerMaxDelay lowers the max_delay of one core in a live tree as far as the tree stays live, but
// not below floor, and returns the result as a cure.
//
// A larger max_delay only loosens a guard, and so never brings a deadlock about. The least live
// value can therefore be found by bisection. A trial that stays undecided counts as one that hangs.
// The result is then still live, but may not be the least.
func (t *tree) lowerMaxDelay(core int, floor ticks, work *budget) Cure {
	member := &t.Members[core]
	candidates := int(member.MaxDelay - floor)
	allDecided := true

	extra := sort.Search(candidates, func(extra int) bool {
		member.MaxDelay = floor + ticks(extra)
		if !t.isLiveWithEachMember(core) {
			return false
		}
		work.spend(overheadCost * len(t.Members))
		t.decideOutcome(work)
		if t.outcome == undecided {
			allDecided = false
		}
		return t.outcome == neverHangs
	})

	member.MaxDelay = floor + ticks(extra)
	return Cure{Core: core, MaxDelay: member.MaxDelay, Least: allDecided}
}

// isLiveWithEachMember reports that no direct member and this core block each other. If two do, the
// tree hangs, and there is no need to follow a run that might take very long to show it.
func (t *tree) isLiveWithEachMember(core int) bool {
	for _, i := range t.children[core] {
		if !t.pair(i).isLive() {
			return false
		}
	}
	return true
}
