// Package dsaam is the operational semantics of DSAAM, a decentralized time management for
// simulators, as a transition system. You need it to check a DSAAM set-up from Go with the engines
// of package check, or to step through the protocol beside an implementation of your own. To run
// simulators in sync, use impl/dsaam instead.
//
// Most users need only [New], which makes the model of a set-up, and [State], its state. [Diagrams]
// draws the rules as they apply to one set-up.
//
// Nodes exchange timestamped messages over flows. A flow is an output of its source, and an input
// of each of its sinks. As in the paper, a message is nothing but the timestamp of the next one. A
// node always works on its earliest input or output, and its actions have the paper's names:
//
//	be    begin emitting: select a flow, and choose the timestamp that follows its message
//	snd   send the message to one sink, once that sink's buffer has room
//	ee    end emitting, once every sink has the message
//	bc    begin consuming: select an input
//	ec    end consuming: take the message from the buffer, once it is there
//
// Where the paper picks among equals at random, the model has an action for each.
//
// The model follows section III-B of C. Reymann, M. Foughali and S. Lacroix, "Repeatable
// Decentralized Simulations for Cyber-Physical Systems" (QRS 2019), and adds the observation and
// event flows that its section V-B leaves to future work. To read the code beside the paper, start
// with dsaam.go, which has the rules, and properties.go, which has the claims. The rules of event
// flows are in events.go.
package dsaam
