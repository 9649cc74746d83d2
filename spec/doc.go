// Package spec states what is claimed about a protocol: its transition system, its properties,
// and the traces that refute them. It is for anyone who writes a model of their own, or who reads
// what package check says about one.
//
// # Writing a model
//
// Three types are enough. A [Model] lists the guarded steps of a system, each an [Action], and the
// claims about it, each a [Property] of some [Kind]:
//
//	spec.Model[light]{
//		Actions: []spec.Action[light]{{
//			Name:   "switch",
//			Effect: func(s *light) { s.On = !s.On },
//		}},
//		Properties: []spec.Property[light]{{Name: "never-stuck", Kind: spec.DeadlockFree}},
//	}
//
// Give the model to an engine of package check, which answers with a [Result]. Its
// [Result.Verdict] is [Holds], [Violated] or [Inconclusive]. The [Finding] for a violated property
// carries a [Trace], the steps that lead to the violation.
//
// # When a model needs more
//
// Everything else is optional:
//
//   - If the state holds slices or pointers, or grows without bound, a [Packing] says how to store
//     it, and a list of [Var] how to show it.
//   - If the search is too large, Model.Depends, Property.Watch and a [Symmetry] let check.Reduced
//     skip most states.
//   - If the model has clocks, [Ticks] holds them exactly, and a [Timebase] gives them a unit.
//   - A [Measure] asks for the largest value that a quantity can reach.
//   - To look at the states along a trace, or to confirm it without the engine's help, [Compile]
//     the model and call [System.Run] or [System.Replay].
//
// The names that are marked as deprecated serve takt's own engines and reports. They keep working,
// but a model has no use for them.
//
// Below this package, scenario reads scenario files, tracefile stores traces, and theorem holds
// the closed forms.
package spec
