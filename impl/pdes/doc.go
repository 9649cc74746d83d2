// Package pdes runs event-driven simulations on one thread or many, after Hidaka's
// thesis on parallel discrete-event simulation (1998).
//
// A [Model] is a number of logical processes (LPs) that send each other events. It is
// written once, and every [Kernel] gives it the same results with any number of workers.
//
// # Order
//
// An LP handles its events by time. At one time, an event that was sent without delay
// comes after all that are fewer such steps deep; then the lower sender goes first, and
// then what it sent first.
//
// # State
//
// The optimistic kernel saves an LP by copying its state, as an assignment does. So
// numbers, arrays and structs roll back by themselves, and so do [Queue], [Stack] and
// the stream of [LP.Rand]. Whatever lies behind a pointer, slice or map must be changed
// through [Set], [Keep], [Put], [Delete] or [LP.Undo]. Options.Verify finds a change that
// is not. LPs share nothing that changes, and a payload does not change once it is sent.
//
// Migration and checkpoints go through package snapshot, so states and payloads must be
// what that can save. Constants belong in the Model's closures.
package pdes
