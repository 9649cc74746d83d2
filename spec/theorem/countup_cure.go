package theorem

import (
	"slices"
	"sort"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Cure is a larger max_delay for one core.
type Cure struct {
	// Core is an index into the set-up's members.
	Core     int
	MaxDelay spec.Ticks
	// Least reports that one tick less would hang, given the other cures.
	Least bool
}

// CureCountup returns changes to max_delay that, made together, rule out a
// deadlock. A set-up that is known to be live needs none, and one whose cure would
// pass the limits on time gets none. It must be well formed.
func CureCountup(setup *scenario.Countup) []Cure {
	trial := *setup
	trial.Members = slices.Clone(setup.Members)
	t := newTree(&trial)
	var cures []Cure
	for core, safe := range t.safeReaches() {
		if short := safe - t.reach(core); short > 0 && len(t.children[core]) > 0 {
			t.Members[core].MaxDelay += short
			cures = append(cures, Cure{Core: core, MaxDelay: t.Members[core].MaxDelay, Least: !t.tails})
		}
	}
	if trial.Validate() != nil {
		return nil
	}
	if t.tails {
		budget := workBudget
		for i := 0; i < len(cures) && budget > 0; i++ {
			t.tighten(&cures[i], setup.Members[cures[i].Core].MaxDelay, &budget)
		}
	}
	return slices.DeleteFunc(cures, func(c Cure) bool { return c.MaxDelay == setup.Members[c.Core].MaxDelay })
}

// tighten lowers a cure by bisection, as far as least. A larger max_delay never
// brings a deadlock about.
func (t *tree) tighten(cure *Cure, least ticks, budget *int) {
	delay := &t.Members[cure.Core].MaxDelay
	cure.Least = true
	cure.MaxDelay = least + ticks(sort.Search(int(cure.MaxDelay-least), func(extra int) bool {
		*delay = least + ticks(extra)
		if slices.ContainsFunc(t.children[cure.Core], func(i int) bool { return !t.pair(i).isLive() }) {
			return false
		}
		*budget -= 8 * len(t.Members)
		t.decide(budget)
		cure.Least = cure.Least && t.fate != unknown
		return t.fate == lives
	}))
	*delay = cure.MaxDelay
}
