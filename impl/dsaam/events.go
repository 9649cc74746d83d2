package dsaam

// This file has the outputs of event flows.
//
// Every message has to promise the timestamp of the next, but a source does not know when its next
// event will be. It does know a time before which no new one can be raised, its horizon: the
// handler is not called before the node's earliest cause, and what it raises then is at least the
// lookahead later. So a message carries the events of its own timestamp, which may be none, and
// promises the horizon or the next event that has been raised, whichever is earlier. Raise refuses
// an event that would break a promise.
//
// A later promise would let a sink run past an event that is still to be raised. And without the
// empty messages, a sink would wait for an event that may never come. A message is made only when
// the horizon is beyond its timestamp, so that its events are complete and its promise is a step
// forwards. That is always so at the output's turn. With a lookahead it may be so sooner, and
// Respond makes use of that.
//
// The promises, and with them the empty messages, depend on when sinks ask, and so vary from run to
// run. The events, their times and their order do not, and no handler is called for an empty
// message.

import (
	"fmt"
	"slices"
	"sort"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
)

// Event is an event that has been raised, but not yet sent.
type Event[P any] struct {
	Time    spec.Ticks
	Payload P
}

// Raise schedules an event on one of the node's event flows. From a handler, its time must be at
// least the flow's lookahead after the message at hand. Before a run, any time from the flow's
// start on will do. Events of one time keep their order.
func (n *Node[P]) Raise(flow int, at spec.Ticks, payload P) error {
	outputs := n.ports[n.numCauses:]
	i := slices.IndexFunc(outputs, func(p port[P]) bool { return p.Flow == flow })
	if i < 0 {
		return fmt.Errorf("node %q is not the source of an event flow %d", n.name, flow)
	}
	p := &outputs[i]

	earliest := p.Time
	if n.now > neverCalled {
		earliest = max(earliest, n.now+p.flow.Lookahead)
	}
	if at < earliest || at > spec.MaxTicks {
		err := fmt.Errorf("an event is raised for %s, but the flow's start and lookahead allow none before %s",
			n.setup.Time.Format(at), n.setup.Time.Format(earliest))
		// The port's own time depends on when sinks asked, so the error has the handler's.
		return n.errorAt(p.flow, max(n.now, 0), err)
	}

	firstLater := sort.Search(len(p.agenda), func(k int) bool { return p.agenda[k].Time > at })
	p.agenda = slices.Insert(p.agenda, firstLater, Event[P]{Time: at, Payload: payload})
	return nil
}

// Respond answers a sink that waits on the event output at a port, ahead of that output's turn. It
// returns nil if more events could still be raised for the message's timestamp, or if the port is
// not an event output with a lookahead. Otherwise the message is as from [Node.Emit]. Responding is
// never necessary, but lets the sink run ahead.
func (n *Node[P]) Respond(port int) (*Message[P], error) {
	p := &n.ports[port]
	if port < n.numCauses || p.flow.Lookahead <= 0 || n.horizon(p) <= p.Time {
		return nil, nil
	}
	return n.emit(p)
}

// horizon returns the time before which no more events can be raised on the event output p.
func (n *Node[P]) horizon(p *port[P]) spec.Ticks {
	if _, causeTime := n.causes.Min(); causeTime != queue.Inactive {
		return spec.Ticks(causeTime) + p.flow.Lookahead
	}

	// A node without causes gets its events from outside, between runs. Its time is that of its
	// earliest output, and must move on even without a lookahead.
	_, outputTime := n.eventOutputs.Min()
	return spec.Ticks(outputTime) + max(p.flow.Lookahead, n.quantum)
}

// takeEvents moves the events that are due from the agenda of p to m, and sets m's promise.
func (n *Node[P]) takeEvents(p *port[P], m *Message[P]) {
	for len(p.agenda) > 0 && p.agenda[0].Time == p.Time {
		m.Events = append(m.Events, p.agenda[0].Payload)
		p.agenda[0] = Event[P]{} // The agenda's array must not keep the payload alive.
		p.agenda = p.agenda[1:]
	}

	m.Next = n.horizon(p)
	if len(p.agenda) > 0 {
		m.Next = min(m.Next, p.agenda[0].Time)
	}
}
