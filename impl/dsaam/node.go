package dsaam

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Message is one message of a flow, with a payload of type P. All sinks get the
// same payload, so what it points to must not change.
type Message[P any] struct {
	// Flow is an index into the set-up's flows.
	Flow int
	// Time is the timestamp, and Next that of the flow's next message.
	Time, Next spec.Ticks
	Payload    P
	// Events replaces Payload while an event flow's message is under way. It can
	// be empty. A handler sees each event as the Payload of a message of its own.
	Events []P
}

// Handler is what a node computes. Its methods are never called at the same time,
// and may call [Node.Raise]. They must not keep m. An error stops the node for good.
type Handler[P any] interface {
	// Consume takes the node's next input.
	Consume(n *Node[P], m *Message[P]) error
	// Emit fills in the Payload of the node's next periodic output. It may set Next
	// by another of the flow's periods; the first is already applied.
	Emit(n *Node[P], m *Message[P]) error
}

// FlowError is an error on one flow: a broken contract, or a handler's own.
type FlowError struct {
	Node, Flow string
	Time       spec.Ticks
	Err        error

	timebase spec.Timebase
}

func (e *FlowError) Error() string {
	return fmt.Sprintf("flow %q at node %q, at %s: %v", e.Flow, e.Node, e.timebase.Moment(e.Time), e.Err)
}

func (e *FlowError) Unwrap() error { return e.Err }

// Task is what a node has to do next.
type Task struct {
	// Emits tells an output from an input.
	Emits bool
	Flow  int
	// Port numbers the node's inputs and outputs from 0. See [Node.Ports].
	Port int
	Time spec.Ticks
}

// Node is the protocol of one node. Its transport asks for the [Node.Next] task,
// waits until there is room for that output or a message for that input, and then
// calls [Node.Emit] or [Node.Consume]. It is not safe for concurrent use.
type Node[P any] struct {
	setup   *scenario.DSAAM
	name    string
	handler Handler[P]
	quantum spec.Ticks

	// ports are in the order that breaks ties, with those of event outputs last.
	ports []port[P]
	// causes orders the first firstEvent ports, and events the rest.
	causes, events queue.Tournament
	firstEvent     int
	// now is the time of the handler's current or last call, and -1 before the first.
	now spec.Ticks
	// message is what handlers are shown. Being a field keeps it off the heap.
	message Message[P]
}

type port[P any] struct {
	Task
	flow *scenario.Flow
	// agenda has an event output's raised events, in the order of their times.
	agenda []Event[P]
}

// Event is an event that has been raised, but not yet sent.
type Event[P any] struct {
	Time    spec.Ticks
	Payload P
}

// NewNode returns the node with this index in a set-up, which must not change afterwards.
func NewNode[P any](setup *scenario.DSAAM, index int, handler Handler[P]) (*Node[P], error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	if index < 0 || index >= len(setup.Nodes) || handler == nil {
		return nil, fmt.Errorf("there is no node %d, or it has no handler", index)
	}
	return newNode(setup, index, tasksByNode(setup)[index], setup.Quantum(), handler), nil
}

// tasksByNode returns the first task of each node on each of its flows.
func tasksByNode(setup *scenario.DSAAM) [][]Task {
	tasks := make([][]Task, len(setup.Nodes))
	for f, flow := range setup.Flows {
		tasks[flow.From] = append(tasks[flow.From], Task{Emits: true, Flow: f, Time: flow.Start})
		for _, sink := range flow.To {
			tasks[sink] = append(tasks[sink], Task{Flow: f, Time: flow.Start})
		}
	}
	return tasks
}

func newNode[P any](setup *scenario.DSAAM, index int, tasks []Task, quantum spec.Ticks, handler Handler[P]) *Node[P] {
	const stateOutput, input, observation, event, instantEvent = 0, 1, 2, 3, 4
	rank := func(t Task) int {
		switch flow := &setup.Flows[t.Flow]; {
		case !t.Emits:
			return input
		case flow.Kind == scenario.State:
			return stateOutput
		case flow.Kind == scenario.Observation:
			return observation
		case flow.Lookahead > 0:
			return event
		}
		return instantEvent
	}
	slices.SortStableFunc(tasks, func(a, b Task) int { return rank(a) - rank(b) })
	n := &Node[P]{setup: setup, name: setup.Nodes[index], handler: handler, quantum: quantum, now: -1}
	for i, task := range tasks {
		if task.Port = i; rank(task) < event {
			n.firstEvent++
		}
		n.ports = append(n.ports, port[P]{Task: task, flow: &setup.Flows[task.Flow]})
		n.moveOn(&n.ports[i], task.Time)
	}
	return n
}

func (n *Node[P]) moveOn(p *port[P], next spec.Ticks) {
	if p.Time = next; p.Port < n.firstEvent {
		n.causes.Set(p.Port, int64(next))
	} else {
		n.events.Set(p.Port-n.firstEvent, int64(next))
	}
}

// Ports returns the next task on each of the node's inputs and outputs.
func (n *Node[P]) Ports() []Task {
	tasks := make([]Task, len(n.ports))
	for i := range tasks {
		tasks[i] = n.ports[i].Task
	}
	return tasks
}

// Next returns the node's earliest task.
func (n *Node[P]) Next() Task { return n.next().Task }

func (n *Node[P]) next() *port[P] {
	i, cause := n.causes.Min()
	if n.firstEvent < len(n.ports) {
		k, due := n.events.Min()
		if p := &n.ports[n.firstEvent+k]; due < cause || (due == cause && p.flow.Lookahead > 0) {
			return p
		}
	}
	return &n.ports[i]
}

// Consume does the next task, which must be the input that m belongs to.
func (n *Node[P]) Consume(m *Message[P]) error {
	p := n.next()
	if p.Emits || m.Flow != p.Flow {
		return n.fail(p, fmt.Errorf("it is this flow's turn, not that of an input on flow %d", m.Flow))
	}
	return n.consume(p, m)
}

func (n *Node[P]) consume(p *port[P], m *Message[P]) error {
	if m.Time != p.Time {
		return n.fail(p, fmt.Errorf("this timestamp was promised, but a message came with %s", n.setup.Time.Format(m.Time)))
	}
	if err := n.checkPeriod(p, m.Next); err != nil {
		return err
	}
	// A flow of events has any number of payloads, and any other flow one.
	payloads := 1
	if p.flow.Kind == scenario.Event {
		payloads = len(m.Events)
	}
	for i := range payloads {
		n.now, n.message = p.Time, Message[P]{Flow: m.Flow, Time: m.Time, Next: m.Next, Payload: m.Payload}
		if p.flow.Kind == scenario.Event {
			n.message.Payload = m.Events[i]
		}
		if err := n.handler.Consume(n, &n.message); err != nil {
			return n.fail(p, err)
		}
	}
	n.moveOn(p, m.Next)
	return nil
}

// Emit does the next task, which must be an output. The message is for each sink
// of its flow, and is valid until the node's next call.
func (n *Node[P]) Emit() (*Message[P], error) {
	p := n.next()
	if !p.Emits {
		return nil, n.fail(p, errors.New("it is this input's turn, not that of an output"))
	}
	return n.emit(p)
}

func (n *Node[P]) emit(p *port[P]) (*Message[P], error) {
	m := &n.message
	*m = Message[P]{}
	if p.flow.Kind == scenario.Event {
		n.takeEvents(p, m)
	} else {
		n.now, m.Flow, m.Time, m.Next = p.Time, p.Flow, p.Time, p.Time+p.flow.Periods[0]
		if err := n.handler.Emit(n, m); err != nil {
			return nil, n.fail(p, err)
		}
	}
	if err := n.checkPeriod(p, m.Next); err != nil {
		return nil, err
	}
	m.Flow, m.Time = p.Flow, p.Time
	n.moveOn(p, m.Next)
	return m, nil
}

// checkPeriod holds a message's Next to the flow's contract.
func (n *Node[P]) checkPeriod(p *port[P], next spec.Ticks) error {
	switch period := next - p.Time; {
	case next > spec.MaxTicks:
		return n.fail(p, spec.ErrOverflow)
	case slices.Contains(p.flow.Periods, period) || (p.flow.Kind == scenario.Event && next > p.Time):
		return nil
	default:
		return n.fail(p, fmt.Errorf("the next message is announced for %s later, which is not a period of the flow", n.setup.Time.Format(period)))
	}
}

func (n *Node[P]) fail(p *port[P], err error) error {
	if _, placed := errors.AsType[*FlowError](err); placed {
		return err
	}
	return &FlowError{Node: n.name, Flow: p.flow.Name, Time: p.Time, Err: err, timebase: n.setup.Time}
}
