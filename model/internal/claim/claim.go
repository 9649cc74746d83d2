// Package claim has the kinds of property that several models share.
package claim

import "github.com/taktsim/takt/spec"

// Never returns an invariant. The function wrong says in words what is wrong with a state, or
// returns "" if nothing is. It serves both to decide the property and to explain a violation.
func Never[S any](name, text string, wrong func(*S) string) spec.Property[S] {
	return spec.Property[S]{
		Name:    name,
		Text:    text,
		Holds:   func(s *S) bool { return wrong(s) == "" },
		Explain: wrong,
	}
}

// Tested returns the advisory claim that some reachable state puts another claim to the test. If
// there is no such state, the other claim holds only because its case never comes up.
func Tested[S any](name, text string, holds func(*S) bool) spec.Property[S] {
	return spec.Property[S]{
		Name:     name,
		Text:     text,
		Kind:     spec.Sometimes,
		Advisory: true,
		Holds:    holds,
	}
}

// Ends adds two claims to a model whose runs are finite: "deadlock-free", whose text is unblocked,
// and "progress", which says that every fair run reaches a state for which ended is true.
//
// Such a state would count as a deadlock, so Ends also adds an action that is enabled there and
// changes nothing. It belongs to the actor of the model's first action, which must exist.
func Ends[S any](m *spec.Model[S], unblocked string, ended func(*S) bool) {
	m.Actions = append(m.Actions, spec.Action[S]{
		Name:   "the end",
		Actor:  m.Actions[0].Actor,
		Guard:  ended,
		Effect: func(*S) {},
	})
	m.Properties = append(m.Properties,
		spec.Property[S]{Name: "deadlock-free", Text: unblocked, Kind: spec.DeadlockFree},
		spec.Property[S]{Name: "progress", Text: "every fair run ends", Kind: spec.AlwaysEventually, Holds: ended},
	)
}
