package countup

import (
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

const (
	// root is the index of the root core among the members, and noParent is its Parent.
	root     = 0
	noParent = -1
)

// shape is a kind of tree.
type shape int

const (
	flat    shape = iota // A few assets under the root.
	bushy                // Members under any core, some of them federates.
	crowded              // Very many assets under the root.
	deep                 // A chain of federates.
)

var mostMembers = [...]int{flat: 5, bushy: 9, crowded: 151, deep: 15}

// stepFamilies has sets of steps that divide each other, that are coprime, and that are neither.
// The members of one tree take their steps from one family.
var stepFamilies = [][]spec.Ticks{{1, 2, 3, 4}, {2, 3, 5, 7, 11}, {10, 1, 20, 5}, {4, 6, 9, 12}}

// drawTree draws a set-up of this many members, whose steps are multiples of scale.
func (s Sequential) drawTree(src draw.Source, shape shape, size int, scale spec.Ticks) *setups.Countup {
	setup := &setups.Countup{}
	if s.Options {
		setup.Guard = draw.Pick(src, setups.Projected, setups.Projected, setups.Current)
		setup.Advance = draw.Pick(src, setups.Fixed, setups.Fixed, setups.CatchUp)
		setup.Report = draw.Pick(src, setups.Clock, setups.Tail)
	}

	steps := draw.Pick(src, stepFamilies...)
	rootStep := draw.Pick(src, steps...) * scale
	setup.Members = []setups.Member{{Name: "core", Step: rootStep, MaxDelay: rootStep, Parent: noParent}}

	cores := []int{root}
	for i := 1; i < size; i++ {
		m := setups.Member{Name: fmt.Sprint("m", i), Step: draw.Pick(src, steps...) * scale}
		parent, isCore := shape.drawPlace(src, cores)
		m.Parent = parent

		// The last member is an asset, since none could be put under it.
		if isCore && i < size-1 {
			m.MaxDelay = m.Step
			cores = append(cores, i)
		}
		setup.Members = append(setup.Members, m)
	}

	drawDelays(src, setup, cores, scale)
	sortInFileOrder(setup)
	return setup
}

// drawPlace puts a new member under one of the cores so far, and says whether it is a core itself.
func (s shape) drawPlace(src draw.Source, cores []int) (parent int, isCore bool) {
	switch s {
	case bushy:
		parent = draw.Pick(src, cores...)
		return parent, draw.OneIn(src, 3)
	case deep:
		return cores[len(cores)-1], !draw.OneIn(src, 4)
	}
	return root, false
}

// drawDelays sets each core's max_delay at, or a tick away from, a lag that the core can reach. That
// is where a wrong comparison shows.
func drawDelays(src draw.Source, setup *setups.Countup, cores []int, scale spec.Ticks) {
	// Start from the least delay with which a core and its members do not deadlock.
	for _, m := range setup.Members[1:] {
		core := &setup.Members[m.Parent]
		core.MaxDelay = max(core.MaxDelay, core.Step+m.Step-core.Step.GCD(m.Step))
	}

	for _, i := range cores {
		core := &setup.Members[i]
		slack := draw.Pick(src, 0, 0, scale, core.Step, 3*core.Step)
		offByOne := draw.Pick[spec.Ticks](src, 0, 0, 1, -1)
		core.MaxDelay = max(1, core.MaxDelay+slack+offByOne)
	}
}

// sortInFileOrder lists the members as a scenario file does: each core, then its assets, then its
// federates. A stored case then has the same init request when it is read back.
func sortInFileOrder(c *setups.Countup) {
	children := c.Children()
	var sorted []setups.Member

	var add func(i, parent int)
	add = func(i, parent int) {
		index := len(sorted)
		sorted = append(sorted, c.Members[i])
		sorted[index].Parent = parent

		for _, child := range children[i] {
			if !c.Members[child].IsCore() {
				add(child, index)
			}
		}
		for _, child := range children[i] {
			if c.Members[child].IsCore() {
				add(child, index)
			}
		}
	}

	add(root, noParent)
	c.Members = sorted
}

// indexByName returns the index of each member.
func indexByName(c *setups.Countup) map[string]int {
	indexOf := make(map[string]int, len(c.Members))
	for i, m := range c.Members {
		indexOf[m.Name] = i
	}
	return indexOf
}
