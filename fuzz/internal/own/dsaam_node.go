package own

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec/scenario"
)

// oneNode is one Node of package impl/dsaam, with the adapter protocol as its transport.
type oneNode struct {
	setup    scenario.DSAAM
	node     *dsaam.Node[int64]
	buffers  [][]dsaam.Message[int64]
	emitted  int
	consumed int64
}

// Handle implements [wire.Adapter].
func (d *oneNode) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		reply := outcome(d.start(r))
		reply.Supports = []string{"event"}
		return reply
	case "recv":
		f := slices.IndexFunc(d.setup.Flows, func(f scenario.Flow) bool { return f.Name == r.Flow })
		fits := len(d.buffers[f]) < d.setup.Flows[f].Buffer
		if fits {
			d.buffers[f] = append(d.buffers[f], dsaam.Message[int64]{Flow: f, Time: r.Time, Next: r.Next, Payload: r.Value})
		}
		return wire.Reply{OK: fits}
	}
	task := d.node.Next()
	reply := wire.Reply{Flow: d.setup.Flows[task.Flow].Name, Time: task.Time}
	switch buffer := d.buffers[task.Flow]; {
	case task.Emits:
		m, err := d.node.Emit()
		if err != nil {
			return outcome(err)
		}
		reply.Did, reply.Next = "emit", m.Next
	case len(buffer) > 0:
		if err := d.node.Consume(&buffer[0]); err != nil {
			return outcome(err)
		}
		reply.Did, reply.Value, d.buffers[task.Flow] = "consume", d.consumed, buffer[1:]
	default:
		return wire.Reply{Did: "wait"}
	}
	return reply
}

func (d *oneNode) start(r wire.Request) (err error) {
	kinds := map[string]scenario.FlowKind{"observation": scenario.Observation, "event": scenario.Event}
	d.setup.Nodes = []string{"node"}
	for i, p := range slices.Concat(r.Inputs, r.Outputs) {
		flow := scenario.Flow{Name: p.Flow, Kind: kinds[p.Kind], To: []int{i + 1}, Start: p.Start, Periods: p.Periods, Lookahead: p.Lookahead, Buffer: max(p.Buffer, 1)}
		if i < len(r.Inputs) {
			flow.From, flow.To = i+1, []int{0}
		}
		d.setup.Nodes, d.setup.Flows = append(d.setup.Nodes, fmt.Sprint("peer-", i)), append(d.setup.Flows, flow)
	}
	d.buffers = make([][]dsaam.Message[int64], len(d.setup.Flows))
	d.node, err = dsaam.NewNode[int64](&d.setup, 0, d)
	return err
}

// Consume implements [dsaam.Handler].
func (d *oneNode) Consume(_ *dsaam.Node[int64], m *dsaam.Message[int64]) error {
	d.consumed = m.Payload
	return nil
}

// Emit implements [dsaam.Handler].
func (d *oneNode) Emit(_ *dsaam.Node[int64], m *dsaam.Message[int64]) error {
	periods := d.setup.Flows[m.Flow].Periods
	m.Next, d.emitted = m.Time+periods[d.emitted%len(periods)], d.emitted+1
	return nil
}
