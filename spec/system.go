package spec

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec/internal/layout"
)

// System is a validated [Model] with its defaults filled in: Init, Vars,
// Packing, and each action's Actor and Guard are set. It is read-only.
type System[S any] struct {
	Model[S]
	// Actors are the actors' names, ActorOf the actor of each action, and
	// ActionsOf the actions of each actor.
	Actors    []string
	ActorOf   []int
	ActionsOf [][]int

	actionNamed, actorNamed map[string]int
	guards                  []func(*S) bool
}

// Compile validates m and indexes it. It does not change m.
func Compile[S any](m Model[S]) (*System[S], error) {
	sys := &System[S]{Model: m}
	if sys.Init == nil {
		sys.Init = func() (zero S) { return zero }
	}
	for _, stage := range []func() error{sys.indexActions, sys.deriveFromFields, sys.validateClaims, sys.validatePacking} {
		if err := stage(); err != nil {
			return nil, fmt.Errorf("invalid model: %w", err)
		}
	}
	return sys, nil
}

// Enabled returns the first action of actor that is enabled in s, or -1.
func (sys *System[S]) Enabled(s *S, actor int) int {
	for _, a := range sys.ActionsOf[actor] {
		if sys.Actions[a].Guard(s) {
			return a
		}
	}
	return -1
}

// AllEnabled appends the actions that are enabled in s to dst.
func (sys *System[S]) AllEnabled(s *S, dst []int32) []int32 {
	// Each action is written, and kept only if it is enabled. That compiles to no branch, which would be mispredicted.
	n := len(dst)
	dst = slices.Grow(dst, len(sys.guards))[:n+len(sys.guards)]
	for a, guard := range sys.guards {
		var kept int
		if guard(s) {
			kept = 1
		}
		dst[n] = int32(a)
		n += kept
	}
	return dst[:n]
}

// Gamble narrows enabled actions, in place, to those among which a random run
// chooses: one whose Chance came up, or else all that have none, or else the
// likeliest. Uniform returns numbers from 0 to below 1.
func (sys *System[S]) Gamble(enabled []int32, uniform func() float64) []int32 {
	ordinary, likeliest := enabled[:0], enabled[0]
	for _, a := range enabled {
		switch chance := sys.Actions[a].Chance; {
		case chance <= 0:
			ordinary = append(ordinary, a)
		case uniform() < chance:
			return append(enabled[:0], a)
		case chance > sys.Actions[likeliest].Chance:
			likeliest = a
		}
	}
	if len(ordinary) == 0 {
		return append(ordinary, likeliest)
	}
	return ordinary
}

// Property returns the property with this name, or nil.
func (sys *System[S]) Property(name string) *Property[S] {
	i := slices.IndexFunc(sys.Properties, func(p Property[S]) bool { return p.Name == name })
	if i < 0 {
		return nil
	}
	return &sys.Properties[i]
}

// Values returns the value of each of Vars in s.
func (sys *System[S]) Values(s *S) []any {
	values := make([]any, len(sys.Vars))
	for i, v := range sys.Vars {
		values[i] = v.Value(s)
	}
	return values
}

func (sys *System[S]) indexActions() error {
	if len(sys.Actions) == 0 {
		return errors.New("it has no actions")
	}
	sys.Actions = slices.Clone(sys.Actions)
	sys.ActorOf = make([]int, len(sys.Actions))
	sys.actionNamed = make(map[string]int, len(sys.Actions))
	sys.actorNamed = make(map[string]int, len(sys.Actions))
	for i := range sys.Actions {
		a := &sys.Actions[i]
		if a.Name == "" || a.Effect == nil {
			return fmt.Errorf("action %d (%q) needs a Name and an Effect", i, a.Name)
		}
		if _, taken := sys.actionNamed[a.Name]; taken {
			return fmt.Errorf("two actions are named %q", a.Name)
		}
		sys.actionNamed[a.Name] = i
		if a.Guard == nil {
			a.Guard = func(*S) bool { return true }
		}
		a.Actor, sys.guards = cmp.Or(a.Actor, a.Name), append(sys.guards, a.Guard)
		actor, known := sys.actorNamed[a.Actor]
		if !known {
			actor = len(sys.Actors)
			sys.actorNamed[a.Actor] = actor
			sys.Actors = append(sys.Actors, a.Actor)
			sys.ActionsOf = append(sys.ActionsOf, nil)
		}
		sys.ActorOf[i] = actor
		sys.ActionsOf[actor] = append(sys.ActionsOf[actor], i)
	}
	return nil
}

// deriveFromFields supplies whichever of Vars and Packing the model left out.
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

func (sys *System[S]) validateClaims() error {
	named := map[string]bool{}
	for i, p := range sys.Properties {
		predicate := p.Kind != DeadlockFree && p.Kind != Progress
		switch {
		case p.Name == "":
			return fmt.Errorf("property %d needs a Name", i)
		case named[p.Name]:
			return fmt.Errorf("two properties are named %q", p.Name)
		case p.Kind < Always || p.Kind > AlwaysEventually:
			return fmt.Errorf("property %q has an unknown Kind", p.Name)
		case predicate && p.Holds == nil:
			return fmt.Errorf("property %q needs Holds", p.Name)
		case !predicate && p.Holds != nil:
			return fmt.Errorf("property %q is of a Kind that takes no Holds", p.Name)
		case !sys.areActors(p.Watch):
			return fmt.Errorf("property %q: Watch must list non-empty sets of actors", p.Name)
		}
		named[p.Name] = true
	}
	for i, m := range sys.Measures {
		repeated := slices.ContainsFunc(sys.Measures[:i], func(other Measure[S]) bool { return other.Name == m.Name })
		if m.Name == "" || repeated || m.Value == nil || !sys.areActors(m.Watch) {
			return fmt.Errorf("measure %q needs a unique Name and a Value, and Watch must list non-empty sets of actors", m.Name)
		}
	}
	shown := make(map[string]bool, len(sys.Vars))
	for _, v := range sys.Vars {
		if v.Name == "" || v.Value == nil || shown[v.Name] {
			return fmt.Errorf("variable %q needs a unique Name and a Value", v.Name)
		}
		shown[v.Name] = true
	}
	return nil
}

func (sys *System[S]) areActors(sets [][]int) bool {
	return !slices.ContainsFunc(sets, func(set []int) bool { return len(set) == 0 || !below(set, len(sys.Actors)) })
}

func (sys *System[S]) validatePacking() error {
	p := sys.Packing
	if p.Pack == nil || p.Unpack == nil {
		return errors.New("its Packing needs Pack and Unpack")
	}
	for i, r := range p.Ranges {
		if r.Min > r.Max || r.Stride < 0 {
			return fmt.Errorf("slot %d has an empty range", i)
		}
	}
	sameRange := func(a, b int) bool { return p.Ranges[a] == p.Ranges[b] }
	for i, parts := range p.Symmetries {
		for _, part := range parts {
			if !below(part.Slots, len(p.Ranges)) || !below(part.Actors, len(sys.Actors)) ||
				len(part.Actors) != len(parts[0].Actors) || !slices.EqualFunc(part.Slots, parts[0].Slots, sameRange) {
				return fmt.Errorf("the parts of symmetry %d must have equally many actors, and slots of equal ranges", i)
			}
		}
	}
	return nil
}

func below(indices []int, limit int) bool {
	return !slices.ContainsFunc(indices, func(i int) bool { return i < 0 || i >= limit })
}
