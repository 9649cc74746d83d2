package spec

// Model is a transition system over states of type S, with what is claimed of it.
//
// Its functions are called from several goroutines at once, each time on a
// state that the caller owns. They must depend on nothing but their arguments.
type Model[S any] struct {
	// Init returns a fresh initial state. Nil means the zero value of S.
	Init       func() S
	Actions    []Action[S]
	Properties []Property[S]

	// Measures are quantities whose largest reachable value is wanted.
	Measures []Measure[S]
	// Vars are what a trace shows of a state. Nil means every field of S.
	Vars []Var[S]
	// Restore sets s, which came from Init, to the state whose Vars have these
	// values. Only traces that start with a schedule need it.
	Restore func(values []any, s *S)
	// Packing says how to store a state. Nil means field by field, which
	// requires that S is made of booleans, integers, arrays and structs.
	Packing *Packing[S]

	// Depends appends to dst the actors on which the next step of actor
	// depends. For as long as neither actor nor any of them moves, other
	// actors' steps must leave each action of actor enabled or disabled as it
	// is in s, and must commute with the enabled ones. For a blocked actor the
	// result is therefore whom it waits for. Nil means that everyone depends
	// on everyone, which rules out partial-order reduction.
	Depends func(s *S, actor int, dst []int) []int
	// Blocked says in words why actor has no enabled action in s.
	Blocked func(s *S, actor int) string
	// Label names the state of actor in a word, by which the explorer colours it.
	// Nil or an empty word means "ready" or "blocked".
	Label func(s *S, actor int) string

	// Now returns the simulated time that s has reached.
	Now func(s *S) Ticks
	// Time gives a unit to every value of type Ticks.
	Time Timebase
}

// Action is one guarded, atomic, deterministic step. A choice is several actions.
type Action[S any] struct {
	// Name is unique in the model, and stands for the action in traces.
	Name string
	// Actor is who takes the step; empty means Name. Schedulers choose among
	// actors, and fairness is owed to actors. They are numbered from 0 in the
	// order in which Model.Actions first mentions them.
	Actor string
	// Guard reports whether the action is enabled. Nil means always.
	Guard func(s *S) bool
	// Effect changes s in place. It is called only when Guard holds.
	Effect func(s *S)
	// Chance, if above 0, is the probability that a random run takes the action at a
	// step where it is enabled. It suits a fault. Searches try every action alike.
	Chance float64
}

// Var is a named part of a state, as people see it.
type Var[S any] struct {
	Name string
	// Value returns a bool, an int64, a Ticks, a string or a fresh []Ticks.
	Value func(s *S) any
}

// Packing maps states to short vectors of bounded integers, called slots.
//
// It may forget detail, such as the absolute time. States with the same slots
// count as one, so they must agree on every guard, property and measure, and
// each action must take them to states with the same slots again.
type Packing[S any] struct {
	// Ranges has one entry for each slot. A search does not go on from a state
	// that leaves them, and then cannot prove anything.
	Ranges []Range
	// Pack fills every slot.
	Pack func(s *S, slots []int64)
	// Unpack overwrites s, which came from Init, with a state that has these slots.
	// They are within Ranges.
	Unpack func(slots []int64, s *S)
	// Footprint, if set, returns the slots that an action's Effect may change, together with
	// those that the change depends on, or nil for any. Guards do not count. A search then
	// runs the effect once for each of their values, and not once for each state. It checks a
	// sample of the other steps, and ends with an error if one contradicts the footprint.
	Footprint func(action int) []int
	// Symmetries lists interchangeable parts. One that lies inside a part of
	// another is listed before it, and once for each of that other's parts.
	Symmetries []Symmetry
}

// Normalize fills slots and, if they are within Ranges, replaces s with the state
// that they stand for. It reports whether they are.
func (p *Packing[S]) Normalize(s *S, slots []int64) bool {
	p.Pack(s, slots)
	for i, r := range p.Ranges {
		if v := slots[i]; v < r.Min || v > r.Max || (r.Stride > 1 && uint64(v-r.Min)%uint64(r.Stride) != 0) {
			return false
		}
	}
	p.Unpack(slots, s)
	return true
}

// Range is the values Min, Min+Stride, ... up to Max. A Stride of 0 means 1.
type Range struct{ Min, Max, Stride int64 }

// Symmetry is a set of parts of a model such that exchanging any two, slot for
// slot and actor for actor, changes no behaviour, property or measure. The parts
// may start in different states.
type Symmetry []Part

// Part is one of the interchangeable pieces of a [Symmetry].
type Part struct{ Slots, Actors []int }
