// Package grid is the available grid as a transition system: shards that advance in lockstep
// whatever is lost, mark where they may be wrong, and correct their history.
//
// It is for those who want to read the protocol's rules, or to check a small grid from Go. They
// need only [New], whose model goes to an engine of package check. To run a grid, use package
// impl/grid. The other exported names serve takt's fuzz suite, which compares the two.
//
// # The protocol
//
// Generation n is the field after n steps. A shard makes the next generation from its own entities
// and from its neighbours' borders, which say what the entities near the common edge do. It does
// not wait for a border that is missing. Instead it marks the cells that may be wrong, and keeps
// the generation, so that it can compute the next one again when the border comes.
//
// A step has one round for each generation that some shard still holds, oldest first. In a round,
// every border that is not yet acknowledged is sent, and then every shard computes the generation
// after. The last round advances, and the earlier ones correct. Routes and shards take their turns
// in a fixed order, since the order changes nothing. All that is chosen is which messages are lost.
//
// grid.go has these rules, schedule.go the order of the turns, swarm.go the entities, and
// properties.go the claims. model.go and packing.go put them in the form that the engines take.
package grid
