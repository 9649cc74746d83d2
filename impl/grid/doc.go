// Package grid simulates entities on a field of shards that never wait for each other.
// A shard that lacks a neighbour's data goes on without it, marks where it may be wrong,
// and corrects its history when the data comes. It then has, bit for bit, the state of a
// run without shards or faults.
//
// A step has two halves. First the [Logic] of every entity runs, on the generation before,
// and gives instructions: a move, and messages. Shards exchange those near their borders.
// Then each applies what it has, which makes the next generation. A correction does both
// halves again for an older generation, in lockstep too.
//
// The shards run in one process, and their links fail as [Options] or the set-up say.
package grid
