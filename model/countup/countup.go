// Package countup is the time synchronization of the Hakoniwa simulation hub, as
// a transition system. Labels such as (a.1) are those of the Hakoniwa project's
// paper on it (hakoniwa-design-docs, math/hakoniwa-time.md, version 5.2).
//
// Every member of a tree has a clock. At each countup it either progresses by
// its step or retains its time. Retaining changes nothing, so the model has one
// action for each member, its progress, and the action has the member's name.
//
// This file has the rules; properties.go has the claims.
package countup

import (
	"math"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Clocks is a state: the simulated time of each member of the set-up, by index.
type Clocks []spec.Ticks

// New returns the model of a set-up, which must not change afterwards. Its
// actions, actors and variables all have the indices of the set-up's members.
func New(setup *scenario.Countup) (spec.Model[Clocks], error) {
	if err := setup.Validate(); err != nil {
		return spec.Model[Clocks]{}, err
	}
	t := newTree(setup)
	m := spec.Model[Clocks]{
		Init:    func() Clocks { return make(Clocks, len(t.Members)) },
		Actions: make([]spec.Action[Clocks], len(t.Members)),
		Vars:    make([]spec.Var[Clocks], len(t.Members)),
		Restore: func(values []any, c *Clocks) {
			for i, value := range values {
				(*c)[i], _ = value.(spec.Ticks)
			}
		},
		Packing: t.packing(),
		Depends: t.depends,
		Blocked: t.explainBlocked,
		Now:     func(c *Clocks) spec.Ticks { return (*c)[0] },
		Time:    t.Time,
	}
	m.Properties, m.Measures = t.claims()
	for i, member := range t.Members {
		m.Actions[i] = spec.Action[Clocks]{
			Name:   member.Name,
			Guard:  func(c *Clocks) bool { return t.mayProgress(*c, i) },
			Effect: func(c *Clocks) { t.progress(*c, i) },
		}
		if !member.IsCore() {
			// This is all that mayProgress asks of an asset, with nothing left to look up.
			parent, shortest := member.Parent, t.shortest[i]
			m.Actions[i].Guard = func(c *Clocks) bool { return fits((*c)[i], shortest, (*c)[parent]) }
		}
		m.Vars[i] = spec.Var[Clocks]{Name: member.Name, Value: func(c *Clocks) any { return (*c)[i] }}
	}
	return m, nil
}

// tree is a set-up with the indexes that the rules need.
type tree struct {
	*scenario.Countup
	children [][]int
	cores    []int
	// parents repeats each member's Parent compactly, for the hot loops.
	parents []int
	// shortest is each member's step, or one tick for an asset that may catch up.
	shortest []spec.Ticks
}

func newTree(setup *scenario.Countup) *tree {
	t := &tree{Countup: setup, children: setup.Children()}
	for i, m := range t.Members {
		if t.parents = append(t.parents, m.Parent); len(t.children[i]) > 0 {
			t.cores = append(t.cores, i)
		}
		if t.shortest = append(t.shortest, m.Step); t.catchesUp(i) {
			t.shortest[i] = 1
		}
	}
	return t
}

// mayProgress is the guard of member i. A federate is an asset to its parent and
// a core to its own members, so it obeys both rules.
func (t *tree) mayProgress(c Clocks, i int) bool {
	return (len(t.children[i]) == 0 || t.membersAllow(c, i)) && t.parentAllows(c, i)
}

// parentAllows is (a.1): a member does not pass its core.
func (t *tree) parentAllows(c Clocks, i int) bool {
	return i == 0 || fits(c[i], t.shortest[i], c[t.parents[i]])
}

func fits(clock, step, core spec.Ticks) bool { return clock+step <= core }

// membersAllow is (b.1): a core does not get more than max_delay ahead.
func (t *tree) membersAllow(c Clocks, i int) bool {
	core := &t.Members[i]
	_, slowest := t.slowest(c, i)
	if t.Guard == scenario.Current {
		return c[i]-slowest < core.MaxDelay
	}
	return c[i]+core.Step-slowest <= core.MaxDelay
}

// slowest returns the lowest clock that a core's members report, and whose it is.
func (t *tree) slowest(c Clocks, core int) (member int, clock spec.Ticks) {
	clock = math.MaxInt64
	for _, i := range t.children[core] {
		shown, reported := i, c[i]
		if t.Report == scenario.Tail && len(t.children[i]) > 0 {
			if below, tail := t.slowest(c, i); tail < reported {
				shown, reported = below, tail
			}
		}
		if reported < clock {
			member, clock = shown, reported
		}
	}
	return member, clock
}

func (t *tree) progress(c Clocks, i int) {
	c[i] = c[i].Add(t.Members[i].Step)
	if t.catchesUp(i) {
		c[i] = min(c[i], c[t.parents[i]])
	}
}

// catchesUp reports whether member i follows the note to (a.2).
func (t *tree) catchesUp(i int) bool {
	return t.Advance == scenario.CatchUp && !t.Members[i].IsCore()
}

// Absent is the clock of an asset that has left. It is too far ahead to hold a
// core back, or to progress. The paper has no such assets, and neither do the claims.
const Absent = spec.MaxTicks

// Leave takes asset i out of the run.
func (c Clocks) Leave(i int) { c[i] = Absent }

// Join brings asset i of the set-up into the run, at its core's time.
func (c Clocks) Join(setup *scenario.Countup, i int) { c[i] = c[setup.Members[i].Parent] }
