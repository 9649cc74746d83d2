package dsaam

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// State is a system between two steps, as plain data. Save it in one snapshot
// with the handlers, so that what they share with payloads stays shared.
type State[P any] struct {
	// Flows go with those of the set-up.
	Flows []FlowState[P]
	// Now has the time of each handler's last call, or -1.
	Now []spec.Ticks
}

// FlowState is what one flow has yet to deliver.
type FlowState[P any] struct {
	// Next is the timestamp of the next message to emit.
	Next spec.Ticks
	// Agenda has the events raised for then and later.
	Agenda []Event[P]
	// Buffers has the messages that each sink has not consumed.
	Buffers [][]Message[P]
}

// State returns a copy of the system's state. It shares what payloads point to.
func (s *System[P]) State() State[P] {
	state := State[P]{Flows: make([]FlowState[P], len(s.channels))}
	for f, channels := range s.channels {
		state.Flows[f].Buffers = make([][]Message[P], len(channels))
		for k := range channels {
			for c, i := &channels[k], channels[k].read.Load(); i < c.written.Load(); i++ {
				state.Flows[f].Buffers[k] = append(state.Flows[f].Buffers[k], *c.slot(i))
			}
		}
	}
	for n := range s.stations {
		state.Now = append(state.Now, s.stations[n].now)
		for _, p := range s.stations[n].ports {
			if p.Emits {
				state.Flows[p.Flow].Next, state.Flows[p.Flow].Agenda = p.Time, append([]Event[P](nil), p.agenda...)
			}
		}
	}
	return state
}

// Restore returns a system that goes on from state, with handlers as they were then.
func Restore[P any](setup *scenario.DSAAM, handlers []Handler[P], state State[P]) (*System[P], error) {
	s, err := New(setup, handlers)
	if err != nil {
		return nil, err
	}
	if len(state.Flows) != len(setup.Flows) || len(state.Now) != len(setup.Nodes) {
		return nil, errors.New("the state is of another set-up")
	}
	for f, flow := range state.Flows {
		if !flow.isPossible(f, &setup.Flows[f]) {
			return nil, fmt.Errorf("flow %q: no run has this state", setup.Flows[f].Name)
		}
		for k, buffer := range flow.Buffers {
			for i := range buffer {
				s.channels[f][k].push(&buffer[i])
			}
		}
	}
	for n := range s.stations {
		st := &s.stations[n]
		st.now = min(state.Now[n], spec.MaxTicks)
		for i := range st.ports {
			p, flow := &st.ports[i], &state.Flows[st.ports[i].Flow]
			next := flow.Next
			if c := &st.wires[i][0]; p.Emits {
				p.agenda = slices.Clone(flow.Agenda)
			} else if c.length() > 0 {
				next = c.slot(0).Time
			}
			st.moveOn(p, next)
		}
	}
	return s, nil
}

func (s *FlowState[P]) isPossible(f int, flow *scenario.Flow) bool {
	possible := len(s.Buffers) == len(flow.To) && flow.Start <= s.Next && s.Next <= spec.MaxTicks
	earliest := s.Next
	for _, event := range s.Agenda {
		possible, earliest = possible && flow.Kind == scenario.Event && event.Time >= earliest, event.Time
	}
	for _, buffer := range s.Buffers {
		next := s.Next
		for _, m := range slices.Backward(buffer) {
			possible, next = possible && m.Flow == f && m.Next == next && flow.Start <= m.Time && m.Time < next, m.Time
		}
		possible = possible && len(buffer) <= flow.Buffer
	}
	return possible
}
