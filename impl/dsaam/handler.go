package dsaam

import (
	"fmt"

	"github.com/taktsim/takt/spec"
)

// Message is one message of a flow, with a payload of type P. All sinks get the same payload, so
// what it points to must not change.
type Message[P any] struct {
	// Flow is an index into the set-up's flows.
	Flow int
	// Time is the message's timestamp.
	Time spec.Ticks
	// Next is the timestamp of the flow's next message. It is a promise that none comes in between.
	// On an event flow it can differ from run to run, so a handler must not compute with it there.
	Next    spec.Ticks
	Payload P
	// Events replaces Payload while an event flow's message is under way. It can be empty. A
	// handler sees each event as the Payload of a message of its own.
	Events []P
}

// Handler is what a node computes. Its methods are never called at the same time, and may call
// [Node.Raise]. They must not keep m. An error stops the node for good.
type Handler[P any] interface {
	// Consume takes the node's next input.
	Consume(n *Node[P], m *Message[P]) error
	// Emit fills in the Payload of the node's next periodic output. Next is already set by the
	// flow's first period, and Emit may set it by another of them.
	Emit(n *Node[P], m *Message[P]) error
}

// FlowError is an error on one flow: a broken contract, or a handler's own.
type FlowError struct {
	// Node is the name of the node at which it happened.
	Node string
	// Flow is the name of the flow.
	Flow string
	// Time is the timestamp of the message at hand.
	Time spec.Ticks
	Err  error

	timebase spec.Timebase
}

func (e *FlowError) Error() string {
	return fmt.Sprintf("flow %q at node %q, at %s: %v", e.Flow, e.Node, e.timebase.Moment(e.Time), e.Err)
}

// Unwrap returns Err.
func (e *FlowError) Unwrap() error { return e.Err }
