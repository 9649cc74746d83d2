// Package placement puts logical processes (LPs) that send each other much on processors that are
// close, after sections 6.4 to 6.6 of Hidaka's thesis on parallel discrete-event simulation (1998).
//
// It is for those who run their own model with package pdes, and want to choose where its LPs go.
// They need one function, [Improve]. It takes the [Traffic] that a simulation has measured, and the
// placement in its [Result] tells the simulation's Options.Migrate where the LPs should move. A scenario
// with a placement key does all of this by itself.
package placement
