package dsaam

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// System is all the nodes of a set-up, joined by bounded buffers. Its methods must not be called at
// the same time; Run itself can use many goroutines.
type System[P any] struct {
	setup *setups.DSAAM
	nodes []connectedNode[P]
	// channels has, for each flow, one channel for each sink.
	channels [][]channel[P]
}

// New returns a system at the start of its run. It takes one handler for each node of the set-up,
// in their order. The set-up must not change afterwards.
func New[P any](setup *setups.DSAAM, handlers []Handler[P]) (*System[P], error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	channels, err := newChannels[P](setup)
	if err != nil {
		return nil, err
	}
	if len(handlers) != len(setup.Nodes) || slices.Contains(handlers, nil) {
		return nil, fmt.Errorf("each of the %d nodes needs a handler", len(setup.Nodes))
	}

	s := &System[P]{setup: setup, nodes: make([]connectedNode[P], len(setup.Nodes)), channels: channels}
	quantum := setup.Quantum()
	for i, tasks := range tasksByNode(setup) {
		s.nodes[i].Node = newNode(setup, i, tasks, quantum, handlers[i])
	}
	s.connect()
	return s, nil
}

// newChannels returns, for each flow, an empty channel to each of its sinks.
func newChannels[P any](setup *setups.DSAAM) ([][]channel[P], error) {
	channels := make([][]channel[P], len(setup.Flows))
	slots := 0
	for f, flow := range setup.Flows {
		size := ringSize(flow.Buffer)
		slots += size * len(flow.To)
		if slots > queue.MaxBuffered {
			return nil, fmt.Errorf("flow %q: the buffers hold more than the limit of %d messages for a run",
				flow.Name, queue.MaxBuffered)
		}

		channels[f] = make([]channel[P], len(flow.To))
		for k, sink := range flow.To {
			channels[f][k] = channel[P]{
				ring:     make([]Message[P], size),
				capacity: uint64(flow.Buffer),
				source:   flow.From,
				sink:     sink,
			}
		}
	}
	return channels, nil
}

// connect gives every port of every node its channels.
func (s *System[P]) connect() {
	type inputID struct{ flow, sink int }
	inputs := map[inputID][]channel[P]{}
	for f, flow := range s.setup.Flows {
		for k, sink := range flow.To {
			inputs[inputID{f, sink}] = s.channels[f][k : k+1]
		}
	}

	for i := range s.nodes {
		n := &s.nodes[i]
		for _, p := range n.ports {
			if p.Emits {
				n.channels = append(n.channels, s.channels[p.Flow])
			} else {
				n.channels = append(n.channels, inputs[inputID{p.Flow, i}])
			}
		}
	}
}

// Node returns a node, to [Node.Raise] events on it or see what it does [Node.Next].
func (s *System[P]) Node(index int) *Node[P] { return s.nodes[index].Node }

// Observe has f called for every task that is done, with the flow's next timestamp. The calls come
// from the workers, each before any other node can notice its task.
func (s *System[P]) Observe(f func(node int, task Task, next spec.Ticks)) {
	for i := range s.nodes {
		s.nodes[i].observe = func(task Task, next spec.Ticks) { f(i, task, next) }
	}
}

// Step lets one node do one task, and returns it. It returns false if the node has to wait for a
// message, or for room at every sink. Run is made of such steps.
func (s *System[P]) Step(node int) (Task, bool, error) {
	n := &s.nodes[node]
	task, done := n.step(spec.MaxTicks, nil)
	return task, done, n.err
}
