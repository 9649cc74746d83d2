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
	// children lists the direct members of each member.
	children [][]int
	// seesTails reports that some core waits for a clock below its direct members. That takes both
	// tail reports and a federate with members.
	seesTails bool

	// outcome and furthest are set by decideOutcome.
	outcome outcome
	// furthest has a time for each clock, which some run reaches or passes. If the tree hangs, it
	// is the state in which every fair run ends.
	furthest []ticks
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

// reach returns L, the largest lag that a step of this core may bring about.
func (t *tree) reach(core int) ticks {
	m := &t.Members[core]
	if t.Guard == setups.Current {
		return m.MaxDelay + m.Step - 1
	}
	return m.MaxDelay
}

// catchesUp reports whether member i cuts a step short to stop at its core's time. Cores never do.
func (t *tree) catchesUp(i int) bool {
	return t.Advance == setups.CatchUp && !t.Members[i].IsCore()
}

// pair returns member i together with its core.
func (t *tree) pair(i int) pair {
	member := &t.Members[i]
	core := &t.Members[member.Parent]
	return pair{
		coreStep:   core.Step,
		memberStep: member.Step,
		maxDelay:   core.MaxDelay,
		reach:      t.reach(member.Parent),
		catchesUp:  t.catchesUp(i),
	}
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
