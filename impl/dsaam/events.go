package dsaam

import (
	"fmt"
	"slices"
	"sort"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
)

// Raise schedules an event on one of the node's event flows. From a handler, its
// time must be at least the flow's lookahead after the message at hand. Before a
// run, any time from the flow's start on will do. Events of one time keep their order.
func (n *Node[P]) Raise(flow int, at spec.Ticks, payload P) error {
	i := slices.IndexFunc(n.ports[n.firstEvent:], func(p port[P]) bool { return p.Flow == flow })
	if i < 0 {
		return fmt.Errorf("node %q is not the source of an event flow %d", n.name, flow)
	}
	p := &n.ports[n.firstEvent+i]
	earliest := p.Time
	if n.now >= 0 {
		earliest = max(earliest, n.now+p.flow.Lookahead)
	}
	if at < earliest || at > spec.MaxTicks {
		// The port's own time depends on when requests came, so the error does not use it.
		cause := &port[P]{Task: Task{Time: max(n.now, 0)}, flow: p.flow}
		format := n.setup.Time.Format
		return n.fail(cause, fmt.Errorf("an event is raised for %s, but the flow's start and lookahead allow none before %s", format(at), format(earliest)))
	}
	after := sort.Search(len(p.agenda), func(k int) bool { return p.agenda[k].Time > at })
	p.agenda = slices.Insert(p.agenda, after, Event[P]{at, payload})
	return nil
}

// Respond answers a sink that waits on the event output at a port, ahead of that
// output's turn. It returns nil if the lookahead has not settled the message yet.
// Otherwise the message is as from [Node.Emit]. Responding is never necessary, but
// lets the sink run ahead.
func (n *Node[P]) Respond(port int) (*Message[P], error) {
	if p := &n.ports[port]; port >= n.firstEvent && p.flow.Lookahead > 0 && n.horizon(p) > p.Time {
		return n.emit(p)
	}
	return nil, nil
}

// horizon returns the time before which no more events can be raised on p.
func (n *Node[P]) horizon(p *port[P]) spec.Ticks {
	if _, cause := n.causes.Min(); cause != queue.Inactive {
		return spec.Ticks(cause) + p.flow.Lookahead
	}
	_, earliest := n.events.Min()
	return spec.Ticks(earliest) + max(p.flow.Lookahead, n.quantum)
}

// takeEvents moves the events that are due from the agenda to m.
func (n *Node[P]) takeEvents(p *port[P], m *Message[P]) {
	for len(p.agenda) > 0 && p.agenda[0].Time == p.Time {
		m.Events = append(m.Events, p.agenda[0].Payload)
		p.agenda[0], p.agenda = Event[P]{}, p.agenda[1:]
	}
	if m.Next = n.horizon(p); len(p.agenda) > 0 {
		m.Next = min(m.Next, p.agenda[0].Time)
	}
}
