// Package check decides the properties of any [spec.Model]. It is for checking a model from Go
// code, such as a test. It knows no protocol.
//
// Call one of three engines, usually with the zero [Options]:
//
//   - [Exhaustive] visits every reachable state. Start with this one.
//   - [Reduced] reaches the same verdicts from far fewer states, if the model declares its
//     dependencies and symmetries.
//   - [Random] only takes random walks. It suits a model that is too large to search, and can refute
//     a claim but never prove one.
//
// All three keep the same promises:
//
//   - A property holds only if it was proved. A search that meets a limit, or whose context ends,
//     returns what it found and leaves the rest inconclusive. That is not an error: errors are for
//     invalid or panicking models.
//   - Every trace has been replayed against the model before it is returned.
//   - The result depends on the model and the [Options], but not on the number of workers.
//
// # Reading the source
//
// Start with job.go, which has what all engines share, and search.go, the breadth-first search. A
// search hands its states to workers (batch.go, worker.go, memo.go), rebuilds the way to what it
// finds (path.go), and may then look for cycles (liveness.go, graph.go). The reduced engine plans
// many such searches (reduced.go, plan.go), and makes each small (persistent.go, symmetry.go). The
// random engine is apart from them (random.go, schedulers.go, walker.go, shrink.go).
package check
