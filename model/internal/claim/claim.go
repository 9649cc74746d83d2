// Package claim has the kinds of property that several models share.
package claim

import "github.com/taktsim/takt/spec"

// Never makes a property of a function that says what is wrong with a state, or returns "".
func Never[S any](name, text string, wrong func(*S) string) spec.Property[S] {
	return spec.Property[S]{Name: name, Text: text, Holds: func(s *S) bool { return wrong(s) == "" }, Explain: wrong}
}

// Tested is an advisory claim that some state puts another claim to the test.
func Tested[S any](name, text string, holds func(*S) bool) spec.Property[S] {
	return spec.Property[S]{Name: name, Text: text, Kind: spec.Sometimes, Advisory: true, Holds: holds}
}

// Ends adds the claims that a model's runs do, of which unblocked words the first. A state
// that has ended gets a step that changes nothing, so that it is no deadlock.
func Ends[S any](m *spec.Model[S], unblocked string, ended func(*S) bool) {
	m.Actions = append(m.Actions, spec.Action[S]{Name: "the end", Actor: m.Actions[0].Actor, Guard: ended, Effect: func(*S) {}})
	m.Properties = append(m.Properties,
		spec.Property[S]{Name: "deadlock-free", Text: unblocked, Kind: spec.DeadlockFree},
		spec.Property[S]{Name: "progress", Text: "every fair run ends", Kind: spec.AlwaysEventually, Holds: ended},
	)
}
