package countup

import (
	"math"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Clocks is a state: the simulated time of each member of the set-up, by index.
type Clocks []spec.Ticks

// mayProgress is the guard of member i. A federate is an asset to its parent and a core to its own
// members, so it obeys both rules.
func (t *tree) mayProgress(c Clocks, i int) bool {
	if len(t.children[i]) > 0 && !t.membersAllow(c, i) {
		return false
	}
	return t.parentAllows(c, i)
}

// parentAllows is (a.1): a member does not pass its core.
func (t *tree) parentAllows(c Clocks, i int) bool {
	return i == root || fits(c[i], t.shortestStep[i], c[t.parents[i]])
}

func fits(clock, step, core spec.Ticks) bool { return clock+step <= core }

// membersAllow is (b.1): a core does not get more than max_delay ahead. The shipped Hakoniwa core
// makes the test without adding its step first, which is the guard Current.
func (t *tree) membersAllow(c Clocks, i int) bool {
	core := &t.Members[i]
	_, slowest := t.slowest(c, i)
	if t.Guard == setups.Current {
		return c[i]-slowest < core.MaxDelay
	}
	return c[i]+core.Step-slowest <= core.MaxDelay
}

// slowest returns the lowest clock that a core's members report, and whose it is.
func (t *tree) slowest(c Clocks, core int) (member int, clock spec.Ticks) {
	clock = math.MaxInt64
	for _, i := range t.children[core] {
		owner, reported := i, c[i]
		if t.Report == setups.Tail && len(t.children[i]) > 0 {
			if below, tail := t.slowest(c, i); tail < reported {
				owner, reported = below, tail
			}
		}
		if reported < clock {
			member, clock = owner, reported
		}
	}
	return member, clock
}

// progress is the effect of member i's action: its clock advances by its step.
func (t *tree) progress(c Clocks, i int) {
	c[i] = c[i].Add(t.Members[i].Step)
	if t.catchesUp(i) {
		c[i] = min(c[i], c[t.parents[i]])
	}
}

// catchesUp reports whether member i follows the note to (a.2): where its whole step would pass its
// core, it advances as far as the core's time. Only assets do that.
func (t *tree) catchesUp(i int) bool {
	return t.Advance == setups.CatchUp && !t.Members[i].IsCore()
}

// Absent is the clock of an asset that has left. It is too far ahead to hold a core back, or to
// progress. The paper has no such assets, and the claims do not allow for them.
const Absent = spec.MaxTicks

// Leave takes asset i out of the run.
func (c Clocks) Leave(i int) { c[i] = Absent }

// Join brings asset i of the set-up into the run, at its core's time.
func (c Clocks) Join(setup *setups.Countup, i int) { c[i] = c[setup.Members[i].Parent] }
