// Package dsaam runs simulators that exchange timestamped messages, with the
// decentralized time management of DSAAM (Reymann, Foughali and Lacroix, QRS 2019).
//
// Give each node a [Handler]. It is called for the node's inputs and outputs in one
// fixed order: by timestamp; at one timestamp state outputs, then inputs, then
// observations; and among those by the order of the flows in the set-up. If
// handlers are deterministic and share no state, results are therefore bit for bit
// the same in every run, with any number of workers.
//
// A [System] runs all the nodes in one process, over bounded buffers. A [Node] is
// the protocol alone, without buffers, goroutines or I/O, for other transports.
package dsaam
