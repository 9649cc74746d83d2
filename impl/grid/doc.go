// Package grid simulates entities on a field of shards that never wait for each other. It is for
// simulations that must go on through a partition. A shard that lacks a neighbour's data goes on
// without it, marks where it may be wrong, and corrects its history when the data comes. It then
// has, bit for bit, the state of a run without shards or faults.
//
// # Using it
//
// Write a [Logic], which is one step of one [Entity] and is given a [Turn]. Pass it to [New] with
// the entities and a [setups.Grid], and call [Simulation.Step] in a loop. [Simulation.Entities]
// has the result, and [Simulation.Marks] says where it may still be wrong. For checkpoints, there
// are [Simulation.State] and [Restore].
//
// The shards run in one process. Their links are simulated, and fail as the set-up or [Options] say.
//
// # Terms
//
// The field is cut into square cells, whose side is the influence radius: nothing that happens
// in one step has an effect further away than that. A shard owns a rectangle of cells. The reach
// is a third of the radius, and is how far an entity sees and moves.
//
// Generation n is the field after n steps. A step has two halves. First each shard evaluates the
// present generation: the logic of every entity runs, and gives instructions, which are a move and
// messages. Neighbouring shards then exchange borders, which hold the instructions near their
// common edge. In the second half each shard applies the instructions that it has, which makes
// the next generation. A correction does both halves again for an older generation.
//
// # Reading the code
//
// Start with step.go, which runs steps and corrections. The two halves are in evaluate.go and
// apply.go, and the exchange between them in border.go. marks.go tracks what may be wrong, and
// hash.go lets a correction reuse what has not changed.
package grid
