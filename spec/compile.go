package spec

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec/internal/layout"
)

// Compile validates m, fills in its defaults and indexes it. It does not change m.
//
// The engines compile a model themselves. Call Compile to execute a trace, or to store one.
func Compile[S any](m Model[S]) (*System[S], error) {
	sys := &System[S]{Model: m}
	if sys.Init == nil {
		sys.Init = func() S {
			var zero S
			return zero
		}
	}

	// The first two stages supply the actors, variables and packing that the others check.
	stages := []func() error{
		sys.indexActions,
		sys.deriveFromFields,
		sys.validateProperties,
		sys.validateMeasures,
		sys.validateVars,
		sys.validatePacking,
	}
	for _, stage := range stages {
		if err := stage(); err != nil {
			return nil, fmt.Errorf("invalid model: %w", err)
		}
	}
	return sys, nil
}

// indexActions fills in each action's defaults, and numbers the actors.
func (sys *System[S]) indexActions() error {
	if len(sys.Actions) == 0 {
		return errors.New("it has no actions")
	}

	// The defaults go into a copy, since the caller's model shares the original.
	sys.Actions = slices.Clone(sys.Actions)
	sys.ActorOf = make([]int, len(sys.Actions))
	sys.actionNamed = make(map[string]int, len(sys.Actions))
	actorNamed := make(map[string]int, len(sys.Actions))
	for i := range sys.Actions {
		action := &sys.Actions[i]
		if action.Name == "" || action.Effect == nil {
			return fmt.Errorf("action %d (%q) needs a Name and an Effect", i, action.Name)
		}
		if _, taken := sys.actionNamed[action.Name]; taken {
			return fmt.Errorf("two actions are named %q", action.Name)
		}
		sys.actionNamed[action.Name] = i

		if action.Guard == nil {
			action.Guard = func(*S) bool { return true }
		}
		sys.guards = append(sys.guards, action.Guard)

		if action.Actor == "" {
			action.Actor = action.Name
		}
		actor, known := actorNamed[action.Actor]
		if !known {
			actor = len(sys.Actors)
			actorNamed[action.Actor] = actor
			sys.Actors = append(sys.Actors, action.Actor)
			sys.ActionsOf = append(sys.ActionsOf, nil)
		}
		sys.ActorOf[i] = actor
		sys.ActionsOf[actor] = append(sys.ActionsOf[actor], i)
	}
	return nil
}

// deriveFromFields supplies whichever of Vars and Packing the model left out, with one variable or
// slot for each field of S.
func (sys *System[S]) deriveFromFields() error {
	if sys.Vars != nil && sys.Packing != nil {
		return nil
	}
	fields, err := layout.Of[S]()
	if err != nil {
		return fmt.Errorf("%w; use booleans, integers, arrays and structs, or set Vars and Packing", err)
	}

	if sys.Vars == nil {
		for _, f := range fields {
			sys.Vars = append(sys.Vars, Var[S]{Name: f.Name, Value: f.Show})
		}
	}
	if sys.Packing == nil {
		sys.Packing = &Packing[S]{Pack: fields.Pack, Unpack: fields.Unpack}
		for _, f := range fields {
			sys.Packing.Ranges = append(sys.Packing.Ranges, Range{Min: f.Min, Max: f.Max})
		}
	}
	return nil
}

func (sys *System[S]) validateProperties() error {
	taken := make(map[string]bool, len(sys.Properties))
	for i, p := range sys.Properties {
		needsHolds := p.Kind != DeadlockFree && p.Kind != Progress
		switch {
		case p.Name == "":
			return fmt.Errorf("property %d needs a Name", i)
		case taken[p.Name]:
			return fmt.Errorf("two properties are named %q", p.Name)
		case p.Kind < Always || p.Kind > AlwaysEventually:
			return fmt.Errorf("property %q has an unknown Kind", p.Name)
		case needsHolds && p.Holds == nil:
			return fmt.Errorf("property %q needs Holds", p.Name)
		case !needsHolds && p.Holds != nil:
			return fmt.Errorf("property %q is of a Kind that takes no Holds", p.Name)
		case !sys.isValidWatch(p.Watch):
			return fmt.Errorf("property %q: Watch must list non-empty sets of actors", p.Name)
		}
		taken[p.Name] = true
	}
	return nil
}

func (sys *System[S]) validateMeasures() error {
	taken := make(map[string]bool, len(sys.Measures))
	for _, m := range sys.Measures {
		if m.Name == "" || taken[m.Name] || m.Value == nil || !sys.isValidWatch(m.Watch) {
			return fmt.Errorf(
				"measure %q needs a unique Name and a Value, and Watch must list non-empty sets of actors", m.Name)
		}
		taken[m.Name] = true
	}
	return nil
}

func (sys *System[S]) isValidWatch(watch [][]int) bool {
	for _, actors := range watch {
		if len(actors) == 0 || !areIndices(actors, len(sys.Actors)) {
			return false
		}
	}
	return true
}

func (sys *System[S]) validateVars() error {
	taken := make(map[string]bool, len(sys.Vars))
	for _, v := range sys.Vars {
		if v.Name == "" || taken[v.Name] || v.Value == nil {
			return fmt.Errorf("variable %q needs a unique Name and a Value", v.Name)
		}
		taken[v.Name] = true
	}
	return nil
}

func (sys *System[S]) validatePacking() error {
	packing := sys.Packing
	if packing.Pack == nil || packing.Unpack == nil {
		return errors.New("its Packing needs Pack and Unpack")
	}
	for i, r := range packing.Ranges {
		if r.Min > r.Max || r.Stride < 0 {
			return fmt.Errorf("slot %d has an empty range", i)
		}
	}
	for i, symmetry := range packing.Symmetries {
		if !sys.isValidSymmetry(symmetry) {
			return fmt.Errorf("the parts of symmetry %d must have equally many actors, and slots of equal ranges", i)
		}
	}
	return nil
}

// isValidSymmetry reports whether every part names slots and actors that exist, and has the same
// shape as the first part.
func (sys *System[S]) isValidSymmetry(parts Symmetry) bool {
	ranges := sys.Packing.Ranges
	sameRange := func(a, b int) bool { return ranges[a] == ranges[b] }
	for _, part := range parts {
		if !areIndices(part.Slots, len(ranges)) || !areIndices(part.Actors, len(sys.Actors)) {
			return false
		}
		first := parts[0]
		if len(part.Actors) != len(first.Actors) || !slices.EqualFunc(part.Slots, first.Slots, sameRange) {
			return false
		}
	}
	return true
}

// areIndices reports whether each number is an index into a list of this length.
func areIndices(numbers []int, length int) bool {
	for _, i := range numbers {
		if i < 0 || i >= length {
			return false
		}
	}
	return true
}
