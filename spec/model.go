package spec

// Model is a transition system over states of type S, with what is claimed of it. Most models set
// only Actions and Properties, and perhaps Init.
//
// Its functions are called from several goroutines at once, each time on a state that the caller
// owns. They must depend on nothing but their arguments.
type Model[S any] struct {
	// Init returns a fresh initial state. Nil means the zero value of S.
	Init func() S
	// Actions are the steps that the system can take. There must be at least one.
	Actions []Action[S]
	// Properties are the claims to check.
	Properties []Property[S]

	// Measures are quantities whose largest reachable value is wanted.
	Measures []Measure[S]
	// Vars are what a trace shows of a state. Nil means every field of S.
	Vars []Var[S]
	// Restore sets s, which came from Init, to the state whose Vars have these values. Only traces
	// that start with a schedule need it.
	Restore func(values []any, s *S)
	// Packing says how to store a state. Nil means field by field, which requires that S is made of
	// booleans, integers, arrays and structs.
	Packing *Packing[S]

	// Depends appends to dst the actors on which the next step of actor depends. For a blocked
	// actor, those are the ones that it waits for.
	//
	// The promise is this. For as long as neither actor nor any of those listed moves, the steps of
	// all the others leave each action of actor enabled or disabled as it is in s, and they commute
	// with its enabled actions: either order leads to the same state.
	//
	// Nil means that everyone depends on everyone, which rules out partial-order reduction.
	Depends func(s *S, actor int, dst []int) []int
	// Blocked says in words why actor has no enabled action in s.
	Blocked func(s *S, actor int) string
	// Label names the state of actor in a word, by which the explorer colours it. Nil or an empty
	// word means "ready" or "blocked".
	Label func(s *S, actor int) string

	// Now returns the simulated time that s has reached.
	Now func(s *S) Ticks
	// Time gives a unit to every value of type Ticks.
	Time Timebase
}

// Action is one guarded, atomic, deterministic step. To model a choice, write one action for each
// alternative.
type Action[S any] struct {
	// Name is unique in the model, and stands for the action in traces.
	Name string
	// Actor is who takes the step; empty means Name. Schedulers choose among actors, and fairness
	// is owed to actors. They are numbered from 0 in the order in which Model.Actions first
	// mentions them.
	Actor string
	// Guard reports whether the action is enabled. Nil means always.
	Guard func(s *S) bool
	// Effect changes s in place. It is called only when Guard holds.
	Effect func(s *S)
	// Chance, if above 0, is the probability that a random run takes the action at a step where it
	// is enabled. Use it for a fault that should be rare. Searches try every action regardless.
	Chance float64
}

// Var is a named part of a state, as people see it.
type Var[S any] struct {
	Name string
	// Value returns a bool, an int64, a Ticks, a string or a fresh []Ticks.
	Value func(s *S) any
}
