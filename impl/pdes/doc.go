// Package pdes runs event-driven simulations on one thread or many, after Hidaka's thesis on
// parallel discrete-event simulation (1998). It is for those who write such a simulation in Go.
// To run the built-in workloads of a scenario, use package workload or takt run.
//
// A simulation is a number of logical processes (LPs) that send each other events. It is written
// once, and every [Kernel] gives it the same results with any number of workers. Most programs
// need only these names:
//
//   - [Model] says how an LP starts, and how it handles an event.
//   - [LP] is what a handler acts through: [LP.Now], [LP.Send], [LP.Rand] and [LP.Output].
//   - [New] makes a [Simulation] with the kernel that [Options] names, and [Simulation.Run] runs it.
//
// For checkpoints there are [Simulation.State] and [Restore].
//
// # Order
//
// An LP handles its events by time. An event that was sent without delay is one step deeper than
// the event that sent it, and among events of one time the less deep goes first. After that the
// lower sender goes first, and then what that sender sent first.
//
// # State
//
// The optimistic kernel saves an LP by copying its state, as an assignment does. So numbers,
// arrays and structs roll back by themselves, and so do [Queue], [Stack] and the stream of
// [LP.Rand]. Whatever lies behind a pointer, slice or map must be changed through [Set], [Keep],
// [Put], [Delete] or [LP.Undo]. Options.Verify finds a change that is not. LPs must share nothing
// that changes, and a payload must not change once it is sent.
//
// Migration and checkpoints go through package snapshot, so states and payloads must be what that
// can save. Constants belong in the Model's closures.
//
// # Reading the source
//
// event.go defines the order of events, and agenda.go keeps them in it. A worker (worker.go) runs
// some of the LPs, by the rule of conservative.go or of optimistic.go. From time to time the
// workers stop to agree on how far the run has come (round.go, leader.go), and may then move LPs
// (migration.go). Workers do no waiting of their own: threads.go or interleave.go drives them.
package pdes
