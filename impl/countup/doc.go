// Package countup keeps the clocks of coupled simulators within a bounded distance
// of each other, by the countup protocol of the Hakoniwa simulation hub.
//
// [New] builds a [Tree] of cores and assets from a set-up. Each simulator takes its
// [Member], and calls [Member.Await] before each of its steps, or [Member.Countup]
// if it has other work to do. Someone drives each core in the same way. Assets can
// [Member.Join] and [Member.Leave] at any time. When nothing moves, [Member.Stall]
// says because of whom.
//
// Everything is safe for concurrent use, and Countup, Time, Join, Leave and State
// are linearizable. Each core has its own lock, and keeps the lowest of its members'
// clocks in a tournament tree: a countup takes O(log n) time, and allocates nothing.
//
// [Simulation] runs a tree by itself, on a virtual wall clock.
package countup
