package countup

import (
	"iter"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Size implements [suite.Suite]. The parts are the members. An option that is not the default counts
// as a number.
func (Sequential) Size(setup setups.Setup) suite.Size {
	c := setup.(*setups.Countup)
	size := suite.Size{Parts: len(c.Members)}
	size.AddNumbers(float64(c.Guard), float64(c.Advance), float64(c.Report))
	for _, m := range c.Members {
		size.AddNumbers(float64(m.Step), float64(m.MaxDelay))
	}
	return size
}

// Simpler implements [suite.Suite]. The changes that gain most come first.
func (Sequential) Simpler(setup setups.Setup) iter.Seq[setups.Setup] {
	original := setup.(*setups.Countup)
	edits := slices.Concat(fewerMembers(original), defaultOptions, lowerTimes(original))

	return func(yield func(setups.Setup) bool) {
		for _, apply := range edits {
			simpler := *original
			simpler.Members = slices.Clone(original.Members)
			apply(&simpler)
			if !yield(&simpler) {
				return
			}
		}
	}
}

func fewerMembers(original *setups.Countup) []edit {
	var edits []edit
	n := len(original.Members)

	// Keep one member with its core, or one federate with all that is under it.
	for i := 1; i < n; i++ {
		m := original.Members[i]
		edits = append(edits, prune(m.Parent, func(k int) bool { return k == i }))
		if m.IsCore() {
			edits = append(edits, prune(i, func(int) bool { return true }))
		}
	}

	// Leave out ever shorter spans of members.
	for span := n / 2; span > 0; span /= 2 {
		for from := 1; from < n; from += span {
			edits = append(edits, prune(root, func(k int) bool { return k < from || k >= from+span }))
		}
	}
	return edits
}

// prune cuts a tree down to a new root and the wanted members that still hang from it. A core that
// loses all its members becomes an asset, which for the root makes the set-up ill formed.
func prune(newRoot int, wanted func(i int) bool) edit {
	return func(c *setups.Countup) {
		kept := []setups.Member{c.Members[newRoot]}
		kept[root].Parent = noParent
		newIndex := map[int]int{newRoot: root}
		for i, m := range c.Members {
			if parent, hasParent := newIndex[m.Parent]; hasParent && wanted(i) {
				newIndex[i] = len(kept)
				m.Parent = parent
				kept = append(kept, m)
			}
		}
		c.Members = kept

		for i, children := range c.Children() {
			if len(children) == 0 {
				c.Members[i].MaxDelay = 0
			}
		}
		sortInFileOrder(c)
	}
}

var defaultOptions = []edit{
	func(c *setups.Countup) { c.Guard = setups.Projected },
	func(c *setups.Countup) { c.Advance = setups.Fixed },
	func(c *setups.Countup) { c.Report = setups.Clock },
}

// lowerTimes first divides all times alike, and then lowers each by itself.
func lowerTimes(original *setups.Countup) []edit {
	edits := []edit{divideTimes(original.Members[root].Step), divideTimes(1 << 16), divideTimes(2)}
	for i, m := range original.Members {
		for lower := range suite.LowerTimes(m.MaxDelay, 1) {
			edits = append(edits, func(c *setups.Countup) { c.Members[i].MaxDelay = lower })
		}
		for lower := range suite.LowerTimes(m.Step, 1) {
			edits = append(edits, func(c *setups.Countup) { c.Members[i].Step = lower })
		}
	}
	return edits
}

func divideTimes(divisor spec.Ticks) edit {
	return func(c *setups.Countup) {
		for i := range c.Members {
			m := &c.Members[i]
			m.Step = divideUp(m.Step, divisor)
			m.MaxDelay = divideUp(m.MaxDelay, divisor)
		}
	}
}

// divideUp divides, and rounds up.
func divideUp(t, divisor spec.Ticks) spec.Ticks { return (t + divisor - 1) / divisor }
