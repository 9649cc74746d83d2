// Package dsaam runs simulators that exchange timestamped messages, with the decentralized time
// management of DSAAM (Reymann, Foughali and Lacroix, QRS 2019). It is for Go programs that couple
// simulators with different rates, and need the same result in every run.
//
// A node is one simulator, and a flow is a stream of messages from one node to others. Each message
// carries the timestamp of its flow's next message. So a node always knows which of its inputs and
// outputs comes next, and no process has to manage time.
//
// Most users need four names. Write a [Handler] for each node, which reads and fills in a [Message].
// Pass the handlers to [New], and call [System.Run]. For event flows add [Node.Raise], and for
// checkpoints [System.State] and [Restore].
//
// A handler is called for its node's inputs and outputs in one fixed order: by timestamp; at one
// timestamp state outputs, then inputs, then observations; and among those by the order of the
// flows in the set-up. If handlers are deterministic and share no state, results are therefore bit
// for bit the same in every run, with any number of workers.
//
// A [System] runs all the nodes in one process, over bounded buffers. Only those who write another
// transport need [NewNode], [Task] and the other methods of [Node], which is the protocol alone,
// without buffers, goroutines or I/O.
package dsaam
