// Package check decides the properties of any [spec.Model]. It knows no protocol.
//
// [Exhaustive] visits every reachable state. [Reduced] reaches the same verdicts
// from far fewer states, if the model declares its dependencies and symmetries.
// [Random] only walks, so it can refute a claim but never prove one.
//
// All three keep the same promises:
//
//   - A property holds only if it was proved. A search that meets a limit, or whose
//     context ends, returns what it found and leaves the rest inconclusive. That is
//     not an error: errors are for invalid or panicking models.
//   - Every trace has been replayed against the model before it is returned.
//   - The result depends on the model and the [Options], but not on Workers.
package check
