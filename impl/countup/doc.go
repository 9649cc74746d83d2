// Package countup keeps the clocks of coupled simulators within a bounded distance of each other, by
// the countup protocol of the Hakoniwa simulation hub. It is for Go programs that run several
// simulators in one process, each with a step of its own.
//
// The clocks form a tree. An asset is a simulator, and never passes the core that it belongs to. A
// core never gets more than about its maximum delay ahead of its slowest member. A federate is a
// core that is a member of another core, and obeys both rules. To count up is to try to advance a
// clock by its step.
//
// Most users need three names. [New] builds a tree from a set-up, [Tree.Member] returns the clock
// of one simulator, and the simulator calls [Member.Await] before each of its steps. Cores do not
// move by themselves: something has to call Await for each of them too.
//
// The rest is for special needs:
//
//   - [Member.Countup] never blocks, for a simulator that has other work to do.
//   - [Member.Join] and [Member.Leave] add and remove assets while the tree runs.
//   - [Member.Stall] says because of whom a member cannot move.
//   - [Tree.State] and [Restore] take a tree apart into plain data, and put it together again.
//   - [Simulation] runs a tree without simulators, on a virtual wall clock, to predict its speed.
//
// A tree and its members are safe for concurrent use, and Countup, Time, Join, Leave and State are
// linearizable. A countup takes O(log n) time in a core with n members, and allocates nothing.
package countup
