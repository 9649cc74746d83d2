// Package theorem decides a set-up by applying theorems about its protocol. It does not search
// the states, so it answers for systems that are far too large to search. It is what
// "takt check --engine proof" runs, and you need it only to get those answers from Go.
//
// Each protocol that has theorems has one function here that bears its name. That function is all
// that most users need: it takes a set-up from package setups, and gives a finding for each
// property of the protocol's model, under the same name. A function whose name starts with Cure
// says what to change in a set-up that hangs.
//
// A property holds only if a theorem says so. Where none applies, or where applying one would take
// more than a fixed amount of work, the property is inconclusive, and a search in package check
// may still decide it. The work is counted and not timed, so every machine gives the same answer.
//
// A counterexample can be billions of steps long. It is therefore given as a schedule, which says
// how often each action is taken, together with the state in which it ends. The model can execute
// a schedule, and so check it.
//
// The protocol's page in the manual states each theorem, and the comments in this package say
// why it is true.
package theorem
