package dsaam

// This file keeps a node's inputs and outputs, its ports, in the order in which it has to serve
// them.
//
// Every port knows the timestamp of its next message, from the promise in the previous one. A node
// always serves the port with the earliest timestamp. If that is an input whose message has not
// come yet, the node waits, whatever else has come. If it took what is there, its result would
// depend on the speed of other nodes, and an output could miss an input that it should have seen.
//
// Ports with one timestamp are served in this order, and within each kind in the order of their
// flows:
//
//  1. Event outputs with a lookahead, and then state outputs. They depend only on earlier times. If
//     they waited for the inputs of their own time, two nodes that feed each other would wait for
//     ever.
//  2. Inputs.
//  3. Observations, which depend on the inputs of their own time.
//  4. Event outputs without a lookahead, on which all of the above may still raise events.
//
// The ports for which the handler is called are the causes: only they can lead to an event. Causes
// and event outputs have a queue each, because the promises in events.go need the earliest cause.

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Task is what a node has to do next on one of its inputs or outputs.
type Task struct {
	// Emits tells an output from an input.
	Emits bool
	// Flow is an index into the set-up's flows.
	Flow int
	// Port numbers the node's inputs and outputs from 0. See [Node.Ports].
	Port int
	// Time is the timestamp of the message to emit or consume.
	Time spec.Ticks
}

// port is an input or output of a node, with its next task.
type port[P any] struct {
	Task
	flow *setups.Flow
	// agenda has the events that have been raised on an event output, in the order of their times.
	agenda []Event[P]
}

// portKind is what a node's ports are numbered by. Each queue breaks ties by that number.
type portKind int

const (
	// These are the causes.
	stateOutput portKind = iota
	input
	observationOutput

	// These are the event outputs, with a lookahead and without.
	eventOutput
	instantEventOutput
)

func kindOf(setup *setups.DSAAM, task Task) portKind {
	flow := &setup.Flows[task.Flow]
	switch {
	case !task.Emits:
		return input
	case flow.Kind == setups.State:
		return stateOutput
	case flow.Kind == setups.Observation:
		return observationOutput
	case flow.Lookahead > 0:
		return eventOutput
	default:
		return instantEventOutput
	}
}

// tasksByNode returns the first task of each node on each of its flows, in the order of the flows.
func tasksByNode(setup *setups.DSAAM) [][]Task {
	tasks := make([][]Task, len(setup.Nodes))
	for f, flow := range setup.Flows {
		tasks[flow.From] = append(tasks[flow.From], Task{Emits: true, Flow: f, Time: flow.Start})
		for _, sink := range flow.To {
			tasks[sink] = append(tasks[sink], Task{Flow: f, Time: flow.Start})
		}
	}
	return tasks
}

// openPorts gives the node a port for each of its first tasks. It reorders tasks.
func (n *Node[P]) openPorts(tasks []Task) {
	slices.SortStableFunc(tasks, func(a, b Task) int {
		return cmp.Compare(kindOf(n.setup, a), kindOf(n.setup, b))
	})
	for i, task := range tasks {
		if kindOf(n.setup, task) < eventOutput {
			n.numCauses++
		}
		task.Port = i
		n.ports = append(n.ports, port[P]{Task: task, flow: &n.setup.Flows[task.Flow]})
		n.schedule(&n.ports[i], task.Time)
	}
}

// schedule sets the timestamp of a port's next message.
func (n *Node[P]) schedule(p *port[P], next spec.Ticks) {
	p.Time = next
	if p.Port < n.numCauses {
		n.causes.Set(p.Port, int64(next))
	} else {
		n.eventOutputs.Set(p.Port-n.numCauses, int64(next))
	}
}

// nextPort returns the port whose turn it is.
func (n *Node[P]) nextPort() *port[P] {
	cause, causeTime := n.causes.Min()
	if n.numCauses < len(n.ports) {
		i, eventTime := n.eventOutputs.Min()
		output := &n.ports[n.numCauses+i]
		if eventTime < causeTime || (eventTime == causeTime && output.flow.Lookahead > 0) {
			return output
		}
	}
	return &n.ports[cause]
}

// Next returns the node's earliest task.
func (n *Node[P]) Next() Task { return n.nextPort().Task }

// Ports returns the next task on each of the node's inputs and outputs.
func (n *Node[P]) Ports() []Task {
	tasks := make([]Task, len(n.ports))
	for i := range tasks {
		tasks[i] = n.ports[i].Task
	}
	return tasks
}
