package spec

// Kind says what a [Property] claims.
type Kind int

// The liveness kinds, Progress and AlwaysEventually, speak of weakly fair runs: an actor that stays
// enabled does take a step. A run that reaches a deadlock stays there for ever.
const (
	// Always claims that Holds is true in every reachable state.
	Always Kind = iota
	// Sometimes claims that Holds is true in some reachable state. It exposes an invariant that
	// passes only because nothing of interest ever happens.
	Sometimes
	// Initially claims that Holds is true in the initial state. It suits a design rule, which
	// speaks of parameters and not of behaviour.
	Initially
	// DeadlockFree claims that every reachable state has an enabled action.
	DeadlockFree
	// Progress claims that every actor takes steps for ever.
	Progress
	// AlwaysEventually claims that Holds becomes true again and again.
	AlwaysEventually
)

// Property is a claim about a [Model].
type Property[S any] struct {
	// Name is a short label, unique among the model's properties.
	Name string
	// Text is the claim in words, for reports.
	Text string
	// Kind says what is claimed. The default is Always.
	Kind Kind
	// Holds is the predicate of every kind but DeadlockFree and Progress.
	Holds func(s *S) bool
	// Explain says in words what is wrong in the last state of a counterexample.
	Explain func(s *S) string
	// Advisory properties are reported, but do not decide the verdict.
	Advisory bool
	// Watch allows partial-order reduction for Always and Sometimes. The states sought (violations,
	// or witnesses) must fall into cases, each of which only a step by one of a few actors can
	// bring about. Watch lists those sets of actors. For "x <= y" there is one set: whoever raises
	// x or lowers y.
	Watch [][]int
}

// Measure is a quantity whose maximum over all reachable states is wanted.
type Measure[S any] struct {
	// Name is a short label, unique among the model's measures.
	Name string
	// Text describes the quantity in words, for reports.
	Text  string
	Value func(s *S) Ticks
	// Watch is as in [Property]: Value is the maximum of several terms, and each set holds the
	// actors that can raise one of them.
	Watch [][]int
}
