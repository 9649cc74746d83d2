package dsaam

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// State is a system between two steps, as plain data. Save it in one snapshot with the handlers, so
// that what they share with payloads stays shared.
type State[P any] struct {
	// Flows has one entry for each flow of the set-up.
	Flows []FlowState[P]
	// Now has the time of each handler's last call, or -1 if there was none.
	Now []spec.Ticks
}

// FlowState is what one flow has yet to deliver.
type FlowState[P any] struct {
	// Next is the timestamp of the next message to emit.
	Next spec.Ticks
	// Agenda has the events raised for then and later.
	Agenda []Event[P]
	// Buffers has the messages that each sink has not consumed, oldest first.
	Buffers [][]Message[P]
}

// State returns a copy of the system's state. It shares what payloads point to.
func (s *System[P]) State() State[P] {
	state := State[P]{Flows: make([]FlowState[P], len(s.channels))}
	for f, channels := range s.channels {
		flow := &state.Flows[f]
		for k := range channels {
			flow.Buffers = append(flow.Buffers, channels[k].messages())
		}
	}

	for i := range s.nodes {
		n := &s.nodes[i]
		state.Now = append(state.Now, n.now)
		for _, p := range n.ports {
			if !p.Emits {
				continue
			}
			flow := &state.Flows[p.Flow]
			flow.Next = p.Time
			// Unlike slices.Clone, this makes every empty agenda nil, so equal states give equal
			// snapshots.
			flow.Agenda = append([]Event[P](nil), p.agenda...)
		}
	}
	return state
}

// Restore returns a system that goes on from state. The handlers must be as they were then.
func Restore[P any](setup *setups.DSAAM, handlers []Handler[P], state State[P]) (*System[P], error) {
	s, err := New(setup, handlers)
	if err != nil {
		return nil, err
	}
	if err := state.validate(setup); err != nil {
		return nil, err
	}

	for f, flow := range state.Flows {
		for k, buffer := range flow.Buffers {
			for i := range buffer {
				s.channels[f][k].push(&buffer[i])
			}
		}
	}
	for i := range s.nodes {
		s.nodes[i].restore(state.Now[i], state.Flows)
	}
	return s, nil
}

// restore sets the node's time and its ports. Its channels must have been filled.
func (n *connectedNode[P]) restore(now spec.Ticks, flows []FlowState[P]) {
	n.now = min(now, spec.MaxTicks)
	for i := range n.ports {
		p := &n.ports[i]
		flow := &flows[p.Flow]
		if p.Emits {
			p.agenda = slices.Clone(flow.Agenda)
			n.schedule(p, flow.Next)
			continue
		}

		// An input expects the oldest message in its buffer, or else the next that the source emits.
		next := flow.Next
		if c := &n.channels[i][0]; c.length() > 0 {
			next = c.slot(0).Time
		}
		n.schedule(p, next)
	}
}

// validate refuses a state that does not fit the set-up, or in which a flow contradicts itself.
func (s *State[P]) validate(setup *setups.DSAAM) error {
	if len(s.Flows) != len(setup.Flows) || len(s.Now) != len(setup.Nodes) {
		return errors.New("the state is of another set-up")
	}
	for f := range s.Flows {
		declared := &setup.Flows[f]
		if !s.Flows[f].isPossible(f, declared) {
			return fmt.Errorf("flow %q: no run has this state", declared.Name)
		}
	}
	return nil
}

// isPossible reports whether the flow with this index and declaration can be in state s.
func (s *FlowState[P]) isPossible(index int, declared *setups.Flow) bool {
	if len(s.Buffers) != len(declared.To) || s.Next < declared.Start || s.Next > spec.MaxTicks {
		return false
	}

	// Only an event flow has an agenda. It is sorted, and has nothing from before the next message.
	earliest := s.Next
	for _, event := range s.Agenda {
		if declared.Kind != setups.Event || event.Time < earliest {
			return false
		}
		earliest = event.Time
	}

	// In a buffer each message promises the one after it, and the newest promises the source's next.
	for _, buffer := range s.Buffers {
		if len(buffer) > declared.Buffer {
			return false
		}
		next := s.Next
		for _, m := range slices.Backward(buffer) {
			if m.Flow != index || m.Next != next || m.Time < declared.Start || m.Time >= next {
				return false
			}
			next = m.Time
		}
	}
	return true
}
