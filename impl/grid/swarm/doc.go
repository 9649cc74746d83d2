// Package swarm is what a grid scenario runs: entities that wander, avoid each other and gossip. It
// is for programs that want to measure what faults do to a grid, as "takt run" does. To simulate
// entities of your own, use package [grid].
//
// Call [New], and then [Run.Step] in a loop. If the set-up has faults, a twin on a single shard runs
// beside the grid, and each step returns a [Comparison] with it. Run.Tally sums those up. For
// checkpoints, there are [Run.State] and [Restore].
package swarm
