// Package pdes has the protocols of Hidaka's thesis on parallel discrete-event simulation (1998) as
// transition systems. It is for those who want to check one of them from Go, as takt check does, or to
// read its rules beside the thesis. To run a simulation, use package impl/pdes.
//
// A program needs one of three functions, each of which returns a model for package check:
//
//   - [Conservative] is the protocol of Chandy, Misra and Bryant, with null messages.
//   - [TimeWarp] is Jefferson's optimistic protocol, with its global virtual time (GVT).
//   - [Migration] is the handshake of figure 6.7, as printed or mended.
//
// Each runs a [setups.Relay], with one logical process (LP) on each processor and links that keep
// their order. An LP passes each event on along its next link in turn, so one event out of order
// changes all that follows. [Sequential] gives the run that the protocols must reproduce.
//
// relay.go has what an LP does. Each protocol has a file of rules and claims, and one ending in
// _state.go that says how its states are shown and stored.
package pdes
