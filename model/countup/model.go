package countup

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// New returns the model of a set-up, which must not change afterwards. Its actions, actors and
// variables all have the indices of the set-up's members. The error is that of a set-up that is not
// well formed.
func New(setup *setups.Countup) (spec.Model[Clocks], error) {
	if err := setup.Validate(); err != nil {
		return spec.Model[Clocks]{}, err
	}

	t := newTree(setup)
	return spec.Model[Clocks]{
		Init:       func() Clocks { return make(Clocks, len(t.Members)) },
		Actions:    t.actions(),
		Properties: t.properties(),
		Measures:   []spec.Measure[Clocks]{t.maxLag()},
		Vars:       t.vars(),
		Restore:    restore,
		Packing:    t.packing(),
		Depends:    t.depends,
		Blocked:    t.explainBlocked,
		Now:        func(c *Clocks) spec.Ticks { return (*c)[root] },
		Time:       t.Time,
	}, nil
}

// root is the index of the root core. Every other member comes after its own core.
const root = 0

// tree is a set-up with the indexes that the rules need.
type tree struct {
	*setups.Countup
	// children lists the direct members of each member.
	children [][]int
	// cores lists the members that have members of their own.
	cores []int
	// parents repeats each member's Parent compactly, for the loops that a search runs on every
	// state.
	parents []int
	// shortestStep is each member's step, or one tick for an asset that may catch up.
	shortestStep []spec.Ticks
}

func newTree(setup *setups.Countup) *tree {
	t := &tree{
		Countup:      setup,
		children:     setup.Children(),
		parents:      make([]int, len(setup.Members)),
		shortestStep: make([]spec.Ticks, len(setup.Members)),
	}
	for i, member := range t.Members {
		if len(t.children[i]) > 0 {
			t.cores = append(t.cores, i)
		}
		t.parents[i] = member.Parent
		t.shortestStep[i] = member.Step
		if t.catchesUp(i) {
			t.shortestStep[i] = 1
		}
	}
	return t
}

func (t *tree) actions() []spec.Action[Clocks] {
	actions := make([]spec.Action[Clocks], len(t.Members))
	for i, member := range t.Members {
		actions[i] = spec.Action[Clocks]{
			Name:   member.Name,
			Guard:  func(c *Clocks) bool { return t.mayProgress(*c, i) },
			Effect: func(c *Clocks) { t.progress(*c, i) },
		}

		// Most members are assets, and a search tests every guard in every state. So an asset gets
		// a guard that is all that mayProgress would ask of it, with nothing left to look up.
		if !member.IsCore() {
			parent := member.Parent
			step := t.shortestStep[i]
			actions[i].Guard = func(c *Clocks) bool { return fits((*c)[i], step, (*c)[parent]) }
		}
	}
	return actions
}

func (t *tree) vars() []spec.Var[Clocks] {
	vars := make([]spec.Var[Clocks], len(t.Members))
	for i, member := range t.Members {
		vars[i] = spec.Var[Clocks]{Name: member.Name, Value: func(c *Clocks) any { return (*c)[i] }}
	}
	return vars
}

// restore is the inverse of vars. A value that is no time becomes 0, which the caller then sees to
// differ from what it asked for.
func restore(values []any, c *Clocks) {
	for i, value := range values {
		(*c)[i], _ = value.(spec.Ticks)
	}
}
