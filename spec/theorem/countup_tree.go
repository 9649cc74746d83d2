package theorem

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// tree is a countup set-up, and what is known of where its runs end.
type tree struct {
	*scenario.Countup
	children [][]int
	// tails reports that some core sees a clock below its direct members.
	tails bool

	fate fate
	// furthest is a state that some run reaches or passes. If the tree hangs, it
	// is the state in which every fair run ends.
	furthest []ticks
}

type fate int

const (
	unknown fate = iota
	lives
	hangs
	// hangsTooLate is a hang after MaxTicks.
	hangsTooLate
)

func newTree(setup *scenario.Countup) *tree {
	t := &tree{Countup: setup, children: setup.Children()}
	t.tails = t.Report == scenario.Tail && slices.ContainsFunc(t.Members, func(m scenario.Member) bool { return m.Parent > 0 })
	return t
}

func (t *tree) reach(core int) ticks {
	m := &t.Members[core]
	if t.Guard == scenario.Current {
		return m.MaxDelay + m.Step - 1
	}
	return m.MaxDelay
}

func (t *tree) catchesUp(i int) bool { return t.Advance == scenario.CatchUp && !t.Members[i].IsCore() }

// pair returns member i with its core.
func (t *tree) pair(i int) pair {
	m := &t.Members[i]
	core := &t.Members[m.Parent]
	return pair{c: core.Step, s: m.Step, maxDelay: core.MaxDelay, reach: t.reach(m.Parent), catchesUp: t.catchesUp(i)}
}

// highest returns the latest time up to limit that member i's clock can show.
func (t *tree) highest(i int, limit ticks) ticks {
	if t.catchesUp(i) {
		return limit
	}
	return floorTo(limit, t.Members[i].Step)
}

// safeReaches returns, for each core, a reach with which it is never the one
// that blocks a deadlock: its step, plus the most that a clock it sees can be
// stranded behind it. Without tails that is also the least such reach.
func (t *tree) safeReaches() []ticks {
	stranded := make([]ticks, len(t.Members))
	for i := len(t.Members) - 1; i > 0; i-- {
		lag, parent := t.pair(i).stranded(), t.Members[i].Parent
		if t.tails {
			lag += stranded[i]
		}
		stranded[parent] = max(stranded[parent], lag)
	}
	for i := range stranded {
		if len(t.children[i]) > 0 {
			stranded[i] += t.Members[i].Step
		}
	}
	return stranded
}

func (t *tree) isSafe() bool {
	for i, safe := range t.safeReaches() {
		if len(t.children[i]) > 0 && safe > t.reach(i) {
			return false
		}
	}
	return true
}

// decide sets fate and furthest.
func (t *tree) decide(budget *int) {
	t.furthest = make([]ticks, len(t.Members))
	switch {
	case t.isSafe():
		t.fate = lives
	case t.tails:
		t.fate = t.runGreedily(budget)
	default:
		t.fate = t.propagateStandoffs()
	}
	if t.fate == lives || t.fate == hangsTooLate {
		for i := range t.furthest {
			t.furthest[i] = t.highest(i, horizon)
		}
	}
}

// propagateStandoffs finds the final state. A standoff caps its core's clock;
// a cap on a member caps its core, and a cap on a core its members.
func (t *tree) propagateStandoffs() fate {
	caps := t.furthest
	for i := range caps {
		caps[i] = spec.MaxTicks
	}
	for i := len(caps) - 1; i > 0; i-- {
		p, parent := t.pair(i), t.Members[i].Parent
		if !p.isLive() {
			k, _ := p.standoff()
			caps[parent] = min(caps[parent], times(k, p.c))
		}
		if caps[i] < spec.MaxTicks {
			caps[parent] = min(caps[parent], floorTo(caps[i]+p.reach, p.c))
		}
	}
	if caps[0] == spec.MaxTicks {
		return hangsTooLate
	}
	for i := 1; i < len(caps); i++ {
		caps[i] = min(caps[i], t.highest(i, caps[t.Members[i].Parent]))
	}
	return hangs
}

// runGreedily moves every clock as far as it may, round after round. No step
// disables another, so this one run speaks for all: it hangs, or repeats its lags.
func (t *tree) runGreedily(budget *int) fate {
	clocks := t.furthest
	tails, mark := make([]ticks, len(clocks)), make([]ticks, len(clocks))
	for round := 1; *budget > 0 && clocks[0] < horizon; round++ {
		*budget -= len(clocks)
		for i := range tails {
			tails[i] = spec.MaxTicks
		}
		for i := len(clocks) - 1; i > 0; i-- {
			parent := t.Members[i].Parent
			tails[parent] = min(tails[parent], tails[i], clocks[i])
		}
		moved, repeats := false, true
		for i, m := range t.Members {
			limit := tails[i] + t.reach(i)
			if i > 0 {
				limit = min(limit, clocks[m.Parent])
			}
			next := t.highest(i, limit)
			moved, clocks[i] = moved || next != clocks[i], next
			repeats = repeats && clocks[0]-next == mark[0]-mark[i]
		}
		switch {
		case !moved:
			return hangs
		case repeats:
			return lives
		case round&(round-1) == 0:
			copy(mark, clocks)
		}
	}
	return unknown
}

// raise lifts clocks to the least state that the guards allow at or above them.
// That state is reachable if clocks are not above furthest. Members that catch
// up are left alone.
func (t *tree) raise(clocks []ticks, budget *int) {
	demand := make([]ticks, len(clocks))
	for changed := true; changed; {
		*budget -= 2 * len(clocks)
		changed = false
		lift := func(i int, least ticks) {
			if clocks[i] < least && !t.catchesUp(i) {
				clocks[i], changed = ceilTo(least, t.Members[i].Step), true
			}
		}
		for i := len(clocks) - 1; i > 0; i-- {
			lift(t.Members[i].Parent, clocks[i])
		}
		for i := 1; i < len(clocks); i++ {
			parent := t.Members[i].Parent
			if demand[i] = clocks[parent] - t.reach(parent); t.tails {
				demand[i] = max(demand[i], demand[parent])
			}
			lift(i, demand[i])
		}
	}
}

// schedule returns the trace that ends in these clocks. Cores come first, so an
// asset moves only when it must. One that catches up ends at its core's time if
// clocks say so, and otherwise wherever that leaves it.
func (t *tree) schedule(clocks []ticks) *spec.Trace {
	trace := &spec.Trace{Schedule: []spec.Quota{}, Reached: make([]any, len(clocks))}
	for _, cores := range []bool{true, false} {
		for i, m := range t.Members {
			if m.IsCore() != cores {
				continue
			}
			clock, steps := clocks[i], clocks[i]/m.Step
			if t.catchesUp(i) {
				clock, steps = t.pair(i).follow(clocks[m.Parent], clocks[i] == clocks[m.Parent])
			}
			if trace.Reached[i] = clock; steps > 0 {
				trace.Schedule = append(trace.Schedule, spec.Quota{Action: m.Name, Times: int64(steps)})
			}
		}
	}
	return trace
}
