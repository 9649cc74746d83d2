// Package spec states what is claimed about a protocol: its transition system,
// its properties, and the traces that refute them.
//
// A [Model] is an initial state, a list of guarded actions and a list of
// properties. That is enough for every engine of package check:
//
//	spec.Model[light]{
//		Actions: []spec.Action[light]{{
//			Name:   "switch",
//			Effect: func(s *light) { s.On = !s.On },
//		}},
//		Properties: []spec.Property[light]{{Name: "never-stuck", Kind: spec.DeadlockFree}},
//	}
//
// Its other fields are optional. They make a search smaller ([Packing],
// Depends), or a report clearer (Vars, Blocked, Now).
//
// [Compile] validates a model and returns the [System] that engines work with.
// An engine answers with a [Result]. Each violation in it carries a [Trace],
// which [System.Replay] executes again without the engine's help.
//
// Below this package, scenario reads scenario files, tracefile stores traces,
// and theorem holds the closed forms.
package spec
