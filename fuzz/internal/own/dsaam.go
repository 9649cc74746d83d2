package own

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// DSAAM is package impl/dsaam: a whole system or one node, as its init says.
type DSAAM struct{ current wire.Adapter }

// Handle implements [wire.Adapter].
func (d *DSAAM) Handle(r wire.Request) wire.Reply {
	if r.Op == "init" && r.Scenario != "" {
		d.current = &wholeSystem{}
	} else if r.Op == "init" {
		d.current = &oneNode{}
	}
	return d.current.Handle(r)
}

// wholeSystem is the System of package impl/dsaam. Its nodes vary their periods,
// and raise events as they go.
type wholeSystem struct {
	setup  *scenario.DSAAM
	system *dsaam.System[int64]
	// calls counts the handlers' calls. It stands for users' state.
	calls int64
	// reply gathers what the handlers did in this step.
	reply wire.Reply
	node  int
}

// Handle implements [wire.Adapter].
func (d *wholeSystem) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		var err error
		if d.setup, err = setupOf[*scenario.DSAAM](r); err == nil {
			d.system, err = dsaam.New(d.setup, d.handlers())
		}
		return outcome(err)
	case "snapshot":
		state, err := throughSnapshot(d.system.State())
		if err == nil {
			d.system, err = dsaam.Restore(d.setup, d.handlers(), state)
		}
		return outcome(err)
	}
	d.node, d.reply = slices.Index(d.setup.Nodes, r.Name), wire.Reply{}
	task, done, err := d.system.Step(d.node)
	if err != nil {
		return outcome(err)
	} else if !done {
		return wire.Reply{Did: "wait"}
	}
	flow := d.setup.Flows[task.Flow]
	if d.reply.Did, d.reply.Flow, d.reply.Time = "consume", flow.Name, task.Time; task.Emits {
		d.reply.Did, d.reply.Next = "emit", d.system.Node(d.node).Ports()[task.Port].Time
	}
	// No handler sees an event flow's message go out, so count its events where it lands.
	if task.Emits && flow.Kind == scenario.Event {
		if buffer := d.system.State().Flows[task.Flow].Buffers[0]; len(buffer) > 0 {
			d.reply.Value = int64(len(buffer[len(buffer)-1].Events))
		}
	}
	return d.reply
}

func (d *wholeSystem) handlers() []dsaam.Handler[int64] {
	return slices.Repeat([]dsaam.Handler[int64]{d}, len(d.setup.Nodes))
}

// Consume implements [dsaam.Handler]. An event's payload is 1, so that they add up to their count.
func (d *wholeSystem) Consume(n *dsaam.Node[int64], m *dsaam.Message[int64]) error {
	d.reply.Value += m.Payload
	return d.raise(n, m.Time)
}

// Emit implements [dsaam.Handler].
func (d *wholeSystem) Emit(n *dsaam.Node[int64], m *dsaam.Message[int64]) error {
	periods := d.setup.Flows[m.Flow].Periods
	m.Next, m.Payload = m.Time+periods[d.calls%int64(len(periods))], d.calls+1
	d.reply.Value = m.Payload
	return d.raise(n, m.Time)
}

func (d *wholeSystem) raise(n *dsaam.Node[int64], now spec.Ticks) (err error) {
	// Events cause events, so one step raises few, lest they multiply.
	if d.calls++; d.calls%3 == 0 || len(d.reply.Raised) > 0 {
		return nil
	}
	for f, flow := range d.setup.Flows {
		if flow.From == d.node && flow.Kind == scenario.Event {
			at := max(now+flow.Lookahead, flow.Start) + spec.Ticks(d.calls/2%3)*d.setup.Quantum()
			d.reply.Raised, err = append(d.reply.Raised, wire.Raised{Flow: flow.Name, Time: at}), errors.Join(err, n.Raise(f, at, 1))
		}
	}
	return err
}
