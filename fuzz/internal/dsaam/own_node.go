package dsaam

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	impl "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec/setups"
)

// ownNode is one [impl.Node] and its handler, with the adapter protocol as its transport.
type ownNode struct {
	setup *setups.DSAAM
	node  *impl.Node[int64]
	// buffers has the messages that have come, by flow.
	buffers [][]impl.Message[int64]
	// emissions counts those so far, by which the periods take turns.
	emissions int
	// lastPayload is that of the message that was consumed last.
	lastPayload int64
}

// Handle implements [wire.Adapter].
func (o *ownNode) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		reply := wire.Acknowledge(o.start(r))
		reply.Supports = []string{"event"}
		return reply
	case "recv":
		return wire.Reply{OK: o.receive(r)}
	default:
		return o.step()
	}
}

func (o *ownNode) start(r wire.Request) error {
	o.setup = setupOf(r)
	o.buffers = make([][]impl.Message[int64], len(o.setup.Flows))

	var err error
	o.node, err = impl.NewNode[int64](o.setup, self, o)
	return err
}

// self is the index of the node in the set-up that setupOf returns.
const self = 0

// setupOf returns a set-up with the ports of an init, each connected to a peer of its own.
func setupOf(r wire.Request) *setups.DSAAM {
	kinds := map[string]setups.FlowKind{"observation": setups.Observation, "event": setups.Event}
	setup := &setups.DSAAM{Nodes: []string{underTest}}

	for i, port := range slices.Concat(r.Inputs, r.Outputs) {
		peer := len(setup.Nodes)
		setup.Nodes = append(setup.Nodes, fmt.Sprint("peer-", i))

		source, sink := self, peer
		if i < len(r.Inputs) {
			source, sink = peer, self
		}
		setup.Flows = append(setup.Flows, setups.Flow{
			Name:      port.Flow,
			Kind:      kinds[port.Kind],
			From:      source,
			To:        []int{sink},
			Start:     port.Start,
			Periods:   port.Periods,
			Lookahead: port.Lookahead,
			Buffer:    max(port.Buffer, 1),
		})
	}
	return setup
}

// receive puts a message in its buffer, and reports whether there was room.
func (o *ownNode) receive(r wire.Request) bool {
	f := slices.IndexFunc(o.setup.Flows, func(f setups.Flow) bool { return f.Name == r.Flow })
	if len(o.buffers[f]) >= o.setup.Flows[f].Buffer {
		return false
	}
	o.buffers[f] = append(o.buffers[f], impl.Message[int64]{Flow: f, Time: r.Time, Next: r.Next, Payload: r.Value})
	return true
}

func (o *ownNode) step() wire.Reply {
	task := o.node.Next()
	flow := o.setup.Flows[task.Flow].Name

	if task.Emits {
		m, err := o.node.Emit()
		if err != nil {
			return wire.Acknowledge(err)
		}
		return wire.Reply{Did: "emit", Flow: flow, Time: task.Time, Next: m.Next}
	}

	buffer := o.buffers[task.Flow]
	if len(buffer) == 0 {
		return wire.Reply{Did: "wait"}
	}
	if err := o.node.Consume(&buffer[0]); err != nil {
		return wire.Acknowledge(err)
	}
	o.buffers[task.Flow] = buffer[1:]
	return wire.Reply{Did: "consume", Flow: flow, Time: task.Time, Value: o.lastPayload}
}

// Consume implements [impl.Handler].
func (o *ownNode) Consume(_ *impl.Node[int64], m *impl.Message[int64]) error {
	o.lastPayload = m.Payload
	return nil
}

// Emit implements [impl.Handler].
func (o *ownNode) Emit(_ *impl.Node[int64], m *impl.Message[int64]) error {
	periods := o.setup.Flows[m.Flow].Periods
	m.Next = m.Time + periods[o.emissions%len(periods)]
	o.emissions++
	return nil
}
