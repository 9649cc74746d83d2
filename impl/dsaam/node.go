package dsaam

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Node is the protocol of one node. Its transport asks for the [Node.Next] task, waits until there
// is room for that output or a message for that input, and then calls [Node.Emit] or
// [Node.Consume]. It is not safe for concurrent use.
type Node[P any] struct {
	setup   *setups.DSAAM
	name    string
	handler Handler[P]
	// quantum is the longest time that divides every time in the set-up.
	quantum spec.Ticks

	// ports has the causes, and then the event outputs. ports.go explains their order.
	ports []port[P]
	// causes orders the first numCauses ports by their timestamps.
	causes queue.Tournament
	// eventOutputs does so for the rest. Its ids count from the first of them.
	eventOutputs queue.Tournament
	numCauses    int

	// now is the time of the handler's current or last call, or neverCalled.
	now spec.Ticks
	// message is what the handler is shown. A local variable would be allocated for every call,
	// since its address is passed through an interface.
	message Message[P]
}

// neverCalled is a node's time before the first call of its handler.
const neverCalled spec.Ticks = -1

// NewNode returns the node with this index in a set-up, which must not change afterwards.
func NewNode[P any](setup *setups.DSAAM, index int, handler Handler[P]) (*Node[P], error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	if index < 0 || index >= len(setup.Nodes) || handler == nil {
		return nil, fmt.Errorf("there is no node %d, or it has no handler", index)
	}
	tasks := tasksByNode(setup)[index]
	return newNode(setup, index, tasks, setup.Quantum(), handler), nil
}

// newNode is given the node's tasks and the quantum, because each takes a pass over all flows. A
// system makes those passes once, and not for every node.
func newNode[P any](setup *setups.DSAAM, index int, tasks []Task, quantum spec.Ticks, handler Handler[P]) *Node[P] {
	n := &Node[P]{
		setup:   setup,
		name:    setup.Nodes[index],
		handler: handler,
		quantum: quantum,
		now:     neverCalled,
	}
	n.openPorts(tasks)
	return n
}

// Consume does the next task, which must be the input that m belongs to.
func (n *Node[P]) Consume(m *Message[P]) error {
	p := n.nextPort()
	if p.Emits || m.Flow != p.Flow {
		return n.errorOn(p, fmt.Errorf("it is this flow's turn, not that of an input on flow %d", m.Flow))
	}
	return n.consume(p, m)
}

// consume checks m against the contract of the input p, and shows the handler its payloads.
func (n *Node[P]) consume(p *port[P], m *Message[P]) error {
	if m.Time != p.Time {
		came := n.setup.Time.Format(m.Time)
		return n.errorOn(p, fmt.Errorf("this timestamp was promised, but a message came with %s", came))
	}
	if err := n.checkPromise(p, m.Next); err != nil {
		return err
	}

	// The message of an event flow has any number of payloads, and any other has one.
	payloads := 1
	if p.flow.Kind == setups.Event {
		payloads = len(m.Events)
	}
	for i := range payloads {
		n.now = p.Time
		n.message = Message[P]{Flow: m.Flow, Time: m.Time, Next: m.Next, Payload: m.Payload}
		if p.flow.Kind == setups.Event {
			n.message.Payload = m.Events[i]
		}
		if err := n.handler.Consume(n, &n.message); err != nil {
			return n.errorOn(p, err)
		}
	}

	n.schedule(p, m.Next)
	return nil
}

// Emit does the next task, which must be an output. The message is for each sink of its flow, and
// is valid until the node's next call.
func (n *Node[P]) Emit() (*Message[P], error) {
	p := n.nextPort()
	if !p.Emits {
		return nil, n.errorOn(p, errors.New("it is this input's turn, not that of an output"))
	}
	return n.emit(p)
}

// emit makes the next message of the output p: from its agenda if it is an event output, and
// otherwise by calling the handler.
func (n *Node[P]) emit(p *port[P]) (*Message[P], error) {
	m := &n.message
	*m = Message[P]{}
	if p.flow.Kind == setups.Event {
		n.takeEvents(p, m)
	} else {
		n.now = p.Time
		m.Flow = p.Flow
		m.Time = p.Time
		m.Next = p.Time + p.flow.Periods[0]
		if err := n.handler.Emit(n, m); err != nil {
			return nil, n.errorOn(p, err)
		}
	}
	if err := n.checkPromise(p, m.Next); err != nil {
		return nil, err
	}

	// These two are not the handler's to change.
	m.Flow = p.Flow
	m.Time = p.Time
	n.schedule(p, m.Next)
	return m, nil
}

// checkPromise checks the Next of the message at p. It must be one of the flow's periods later or,
// on an event flow, just later.
func (n *Node[P]) checkPromise(p *port[P], next spec.Ticks) error {
	if next > spec.MaxTicks {
		return n.errorOn(p, spec.ErrOverflow)
	}

	period := next - p.Time
	if slices.Contains(p.flow.Periods, period) || (p.flow.Kind == setups.Event && next > p.Time) {
		return nil
	}
	later := n.setup.Time.Format(period)
	err := fmt.Errorf("the next message is announced for %s later, which is not a period of the flow", later)
	return n.errorOn(p, err)
}

// errorOn returns err as an error of the message at p.
func (n *Node[P]) errorOn(p *port[P], err error) error {
	return n.errorAt(p.flow, p.Time, err)
}

// errorAt returns err as a [*FlowError]. If it has one already, such as that of a Raise which a
// handler passes on, that one names the right flow, and err is returned as it is.
func (n *Node[P]) errorAt(flow *setups.Flow, time spec.Ticks, err error) error {
	if _, ok := errors.AsType[*FlowError](err); ok {
		return err
	}
	return &FlowError{Node: n.name, Flow: flow.Name, Time: time, Err: err, timebase: n.setup.Time}
}
