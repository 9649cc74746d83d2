package suite

import (
	"fmt"
	"iter"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Countup ticks the members of a tree one at a time.
type Countup struct {
	// Options, Membership and Snapshots are the optional features to exercise.
	Options, Membership, Snapshots bool
	// Assume, if set, changes the rules that the model follows, but not the
	// init request. That tests whether an implementation follows a variant.
	Assume func(*scenario.Countup)
}

// Setup implements [Suite].
func (s Countup) Setup(src Source, pinned scenario.Setup) scenario.Setup {
	if pinned != nil {
		return pinned
	}
	const flat, bushy, crowded, deep = 0, 1, 2, 3
	shape := pick(src, flat, flat, flat, flat, flat, bushy, bushy, bushy, crowded, deep)
	size := 2 + src.IntN([]int{4, 8, 150, 14}[shape])
	return s.tree(src, size, magnitude(src), func(i int, cores []int) (int, bool) {
		switch shape {
		case bushy:
			return pick(src, cores...), oneIn(src, 3) && i < size-1
		case deep:
			return cores[len(cores)-1], !oneIn(src, 4) && i < size-1
		}
		return 0, false
	})
}

// tree draws times for members that place puts under one of the cores so far.
func (s Countup) tree(src Source, size int, scale spec.Ticks, place func(i int, cores []int) (parent int, isCore bool)) *scenario.Countup {
	setup := &scenario.Countup{}
	if s.Options {
		setup.Guard, setup.Advance, setup.Report = scenario.Guard(src.IntN(3)/2), scenario.Advance(src.IntN(3)/2), scenario.Report(src.IntN(2))
	}
	steps := pick(src, []spec.Ticks{1, 2, 3, 4}, []spec.Ticks{2, 3, 5, 7, 11}, []spec.Ticks{10, 1, 20, 5}, []spec.Ticks{4, 6, 9, 12})
	var cores []int
	for i := range size {
		m := scenario.Member{Name: "core", Step: pick(src, steps...) * scale, Parent: -1}
		isCore := i == 0
		if i > 0 {
			m.Parent, isCore = place(i, cores)
			m.Name = fmt.Sprint("m", i)
		}
		if isCore {
			m.MaxDelay, cores = m.Step, append(cores, i)
		}
		setup.Members = append(setup.Members, m)
	}
	// Each delay is at, or a tick away from, a lag that its core can reach.
	for _, m := range setup.Members[1:] {
		core := &setup.Members[m.Parent]
		core.MaxDelay = max(core.MaxDelay, core.Step+m.Step-core.Step.GCD(m.Step))
	}
	for _, i := range cores {
		core := &setup.Members[i]
		core.MaxDelay = max(1, core.MaxDelay+pick(src, 0, 0, scale, core.Step, 3*core.Step)+pick[spec.Ticks](src, 0, 0, 1, -1))
	}
	inFileOrder(setup)
	return setup
}

// Schedule implements [Suite].
func (s Countup) Schedule(src Source, setup scenario.Setup, length int) []Op {
	j := s.newJudge(setup, Coverage{})
	members := j.setup.Members
	ops, pace := make([]Op, 0, length), newPacer(src, len(members))
	for blocked := 0; len(ops) < length && blocked < 2*len(members) && j.clocks[0] < spec.MaxTicks/2; {
		i, allBlocked := pace.next(func(i int) bool { return j.model.Actions[i].Guard(&j.clocks) })
		if allBlocked {
			blocked++
		}
		op := "tick"
		switch absent := j.clocks[i] == countup.Absent; {
		case s.Snapshots && oneIn(src, 40):
			op = "snapshot"
		case absent:
			op = "join"
		case s.Membership && !members[i].IsCore() && oneIn(src, 25):
			op = "leave"
		}
		r, _ := j.prepare(wire.Request{Op: op, Name: members[i].Name})
		j.apply(j.clocks, r)
		ops = append(ops, Op{Request: r})
	}
	return ops
}

// Simpler implements [Suite].
func (Countup) Simpler(setup scenario.Setup) iter.Seq[scenario.Setup] {
	original, _ := setup.(*scenario.Countup)
	return func(yield func(scenario.Setup) bool) {
		open := true
		try := func(edit func(*scenario.Countup)) {
			if edited := *original; open {
				edited.Members = slices.Clone(edited.Members)
				edit(&edited)
				open = yield(&edited)
			}
		}
		n := len(original.Members)
		for i, m := range original.Members {
			if i > 0 {
				try(func(c *scenario.Countup) { keep(c, m.Parent, func(k int) bool { return k == i }) })
			}
			if i > 0 && m.IsCore() {
				try(func(c *scenario.Countup) { keep(c, i, func(int) bool { return true }) })
			}
		}
		for span := n / 2; span > 0; span /= 2 {
			for from := 1; from < n; from += span {
				try(func(c *scenario.Countup) { keep(c, 0, func(k int) bool { return k < from || k >= from+span }) })
			}
		}
		try(func(c *scenario.Countup) { c.Guard = scenario.Projected })
		try(func(c *scenario.Countup) { c.Advance = scenario.Fixed })
		try(func(c *scenario.Countup) { c.Report = scenario.Clock })
		for _, factor := range []spec.Ticks{original.Members[0].Step, 1 << 16, 2} {
			try(func(c *scenario.Countup) {
				for i := range c.Members {
					m := &c.Members[i]
					m.Step, m.MaxDelay = (m.Step+factor-1)/factor, (m.MaxDelay+factor-1)/factor
				}
			})
		}
		for i, m := range original.Members {
			for lower := range lowerTimes(m.MaxDelay, 1) {
				try(func(c *scenario.Countup) { c.Members[i].MaxDelay = lower })
			}
			for lower := range lowerTimes(m.Step, 1) {
				try(func(c *scenario.Countup) { c.Members[i].Step = lower })
			}
		}
	}
}

// keep cuts a tree down to root and the wanted members that still hang from it.
// A federate that loses its members becomes an asset, and a root must keep one.
func keep(c *scenario.Countup, root int, wanted func(i int) bool) {
	newIndex := map[int]int{root: 0}
	members := []scenario.Member{c.Members[root]}
	members[0].Parent = -1
	for i, m := range c.Members {
		if parent, kept := newIndex[m.Parent]; kept && wanted(i) {
			newIndex[i], m.Parent = len(members), parent
			members = append(members, m)
		}
	}
	c.Members = members
	for i, children := range c.Children() {
		if len(children) == 0 {
			c.Members[i].MaxDelay = 0
		}
	}
	inFileOrder(c)
}

// inFileOrder lists members as a scenario file does, so that a stored case has the same init.
func inFileOrder(c *scenario.Countup) {
	children := c.Children()
	var members []scenario.Member
	var add func(i, parent int)
	add = func(i, parent int) {
		index := len(members)
		members = append(members, c.Members[i])
		members[index].Parent = parent
		for _, cores := range []bool{false, true} {
			for _, child := range children[i] {
				if c.Members[child].IsCore() == cores {
					add(child, index)
				}
			}
		}
	}
	add(0, -1)
	c.Members = members
}
