// Package theorem decides scenarios by closed forms, without a search, so that
// their size hardly matters. The manual states and proves each theorem.
//
// Its results have the property names of the models under model/. Where no
// theorem applies, a property is inconclusive. A counterexample is a schedule
// with its final state, which the model can execute.
package theorem
