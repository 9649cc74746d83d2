package theorem

import (
	"slices"

	"github.com/taktsim/takt/spec/setups"
)

// rootCore is the index of the root among the members of a set-up. Every other member comes after
// its core, so a loop over rising indices goes down the tree, and one over falling indices goes up.
const rootCore = 0

// tree is a countup set-up, and what is known of where its runs end.
type tree struct {
	*setups.Countup
	// table, unless it is nil, has the times of a set-up that are too large for ticks. Each time in
	// Members is then only an index into it. The closed forms apply as ever, but no run can be followed.
	table []integer
	// children lists the direct members of each member.
	children [][]int
	// seesTails reports that some core waits for a clock below its direct members. That takes both
	// tail reports and a federate with members.
	seesTails bool

	// The rest is set by decideOutcome.
	outcome outcome
	// furthest has a time for each clock, which some run reaches or passes. If the tree hangs, it
	// is the state in which every fair run ends.
	furthest []ticks
	// final is the state in which every fair run ends, however late, or nil if no closed form gives one.
	final []integer
}

func newTree(setup *setups.Countup) *tree {
	isBelowFederate := func(m setups.Member) bool { return m.Parent > rootCore }
	return &tree{
		Countup:   setup,
		children:  setup.Children(),
		seesTails: setup.Report == setups.Tail && slices.ContainsFunc(setup.Members, isBelowFederate),
	}
}

func (t *tree) hasMembers(i int) bool { return len(t.children[i]) > 0 }

// canFollowRuns reports whether the times in Members are real ones, which clocks in ticks can add.
func (t *tree) canFollowRuns() bool { return t.table == nil }

// valueOf returns what a time in Members stands for.
func (t *tree) valueOf(time ticks) integer {
	if t.table != nil {
		return t.table[time]
	}
	return fromTicks(time)
}

func (t *tree) step(i int) integer { return t.valueOf(t.Members[i].Step) }

func (t *tree) maxDelay(core int) integer { return t.valueOf(t.Members[core].MaxDelay) }

// reach returns L, the largest lag that a step of this core may bring about.
func (t *tree) reach(core int) integer {
	if t.Guard == setups.Current {
		return t.maxDelay(core).plus(t.step(core)).minus(one)
	}
	return t.maxDelay(core)
}

// catchesUp reports whether member i cuts a step short to stop at its core's time. Cores never do.
func (t *tree) catchesUp(i int) bool {
	return t.Advance == setups.CatchUp && !t.Members[i].IsCore()
}

// pair returns member i together with its core.
func (t *tree) pair(i int) pair {
	core := t.Members[i].Parent
	return pair{
		coreStep:   t.step(core),
		memberStep: t.step(i),
		maxDelay:   t.maxDelay(core),
		reach:      t.reach(core),
		catchesUp:  t.catchesUp(i),
	}
}

// repeatsPair reports that member i makes the same pair with its core as the member before it does.
// A file can ask for a million such assets in one line.
func (t *tree) repeatsPair(i int) bool {
	this, before := &t.Members[i], &t.Members[i-1]
	return this.Parent == before.Parent && this.Step == before.Step && this.IsCore() == before.IsCore()
}

// latestClock returns the latest time, up to limit, that the clock of member i can show.
func (t *tree) latestClock(i int, limit ticks) ticks {
	if t.catchesUp(i) {
		return limit
	}
	return floorTo(limit, t.Members[i].Step)
}

// floorTo rounds t down to a multiple of a positive step.
func floorTo(t, step ticks) ticks { return t - mod(t, step) }
