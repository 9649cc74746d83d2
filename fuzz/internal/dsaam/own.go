package dsaam

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	impl "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// own puts package impl/dsaam behind the adapter protocol. It is a whole system or one node, as the
// last init says.
type own struct{ current wire.Adapter }

// Handle implements [wire.Adapter].
func (o *own) Handle(r wire.Request) wire.Reply {
	switch {
	case r.Op == "init" && r.Scenario != "":
		o.current = &ownSystem{}
	case r.Op == "init":
		o.current = &ownNode{}
	}
	return o.current.Handle(r)
}

// ownSystem is an [impl.System], and the handler of all its nodes. They vary their periods, and raise
// events as they go.
type ownSystem struct {
	setup  *setups.DSAAM
	system *impl.System[int64]
	// calls counts the calls of the handler. It stands for a user's state, and drives the variety.
	calls int64

	// node is the one that is taking a step, and reply gathers what the handler does in that step.
	node  int
	reply wire.Reply
}

// Handle implements [wire.Adapter].
func (o *ownSystem) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		return wire.Acknowledge(o.start(r.Scenario))
	case "snapshot":
		return wire.Acknowledge(o.saveAndRestore())
	default:
		return o.step(slices.Index(o.setup.Nodes, r.Name))
	}
}

func (o *ownSystem) start(scenario string) error {
	setup, err := suite.ReadSetup[*setups.DSAAM](scenario)
	if err != nil {
		return err
	}
	o.setup = setup
	o.system, err = impl.New(setup, o.handlers())
	return err
}

func (o *ownSystem) saveAndRestore() error {
	state, err := suite.ThroughSnapshot(o.system.State())
	if err != nil {
		return err
	}
	o.system, err = impl.Restore(o.setup, o.handlers(), state)
	return err
}

func (o *ownSystem) handlers() []impl.Handler[int64] {
	return slices.Repeat([]impl.Handler[int64]{o}, len(o.setup.Nodes))
}

func (o *ownSystem) step(node int) wire.Reply {
	o.node = node
	o.reply = wire.Reply{}

	task, done, err := o.system.Step(node)
	if err != nil {
		return wire.Acknowledge(err)
	}
	if !done {
		return wire.Reply{Did: "wait"}
	}

	flow := &o.setup.Flows[task.Flow]
	reply := o.reply
	reply.Flow = flow.Name
	reply.Time = task.Time
	if !task.Emits {
		reply.Did = "consume"
		return reply
	}

	reply.Did = "emit"
	reply.Next = o.system.Node(node).Ports()[task.Port].Time
	if flow.Kind == setups.Event {
		// No handler sees an event flow's message go out, so its events are counted where it lands.
		if buffer := o.system.State().Flows[task.Flow].Buffers[0]; len(buffer) > 0 {
			reply.Value = int64(len(buffer[len(buffer)-1].Events))
		}
	}
	return reply
}

// Consume implements [impl.Handler]. It is called for each event of a message. An event's payload is
// 1, so the payloads add up to their count.
func (o *ownSystem) Consume(n *impl.Node[int64], m *impl.Message[int64]) error {
	o.reply.Value += m.Payload
	return o.raiseEvents(n, m.Time)
}

// Emit implements [impl.Handler].
func (o *ownSystem) Emit(n *impl.Node[int64], m *impl.Message[int64]) error {
	periods := o.setup.Flows[m.Flow].Periods
	m.Next = m.Time + periods[o.calls%int64(len(periods))]
	m.Payload = o.calls + 1
	o.reply.Value = m.Payload
	return o.raiseEvents(n, m.Time)
}

// raiseEvents counts a call of the handler, and mostly raises an event on each of the node's event
// flows: as early as is allowed, or one or two quanta later.
func (o *ownSystem) raiseEvents(n *impl.Node[int64], now spec.Ticks) error {
	o.calls++

	// Events cause events. So that they do not multiply, every third call raises none, and a step
	// raises them only once.
	if o.calls%3 == 0 || len(o.reply.Raised) > 0 {
		return nil
	}

	var errs []error
	for f, flow := range o.setup.Flows {
		if flow.From != o.node || flow.Kind != setups.Event {
			continue
		}
		earliest := max(now+flow.Lookahead, flow.Start)
		at := earliest + spec.Ticks(o.calls/2%3)*o.setup.Quantum()
		o.reply.Raised = append(o.reply.Raised, wire.Raised{Flow: flow.Name, Time: at})
		errs = append(errs, n.Raise(f, at, 1))
	}
	return errors.Join(errs...)
}
