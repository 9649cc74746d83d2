package dsaam

import (
	"math"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The paper only sketches event flows, so these rules are takt's.
//
// An event flow has no period. Its message at S holds an event or nothing, and promises that no
// event follows before the next timestamp. The source can promise only what it knows. Whatever it
// does at time t can cause an event no sooner than t plus the flow's lookahead, so it knows every
// event up to a horizon. The next timestamp is either that horizon, which is called a grant, or the
// instant of an event before it.
//
// Instants are the multiples of the set-up's quantum. So that a fixed number of actions can choose
// any of them, be takes the very next instant, and the action postpone moves it on by one.

// earliestCause returns the earliest time at which node n can cause an event: that of its next
// input or periodic output. It returns false if the node has neither.
func (sys *system) earliestCause(s *State, n int) (spec.Ticks, bool) {
	earliest := spec.Ticks(math.MaxInt64)
	for _, i := range sys.nodes[n].inputs {
		earliest = min(earliest, s.Inputs[i].T)
	}
	for _, f := range sys.nodes[n].outputs {
		if sys.flows[f].Kind != setups.Event {
			earliest = min(earliest, s.S[f])
		}
	}
	return earliest, earliest != math.MaxInt64
}

// horizon returns the time before which every event of flow f is known.
func (sys *system) horizon(s *State, f int) spec.Ticks {
	flow := &sys.flows[f]
	if cause, exists := sys.earliestCause(s, flow.From); exists {
		return cause.Add(flow.Lookahead)
	}

	// A source that nothing drives is taken to be at its earliest output. It looks at least one
	// quantum ahead, or its grants would never move time on.
	earliest := s.S[f]
	for _, other := range sys.nodes[flow.From].outputs {
		earliest = min(earliest, s.S[other])
	}
	return earliest.Add(max(flow.Lookahead, sys.quantum))
}

// isSettled reports that f is an event flow whose lookahead has already fixed the message at S,
// even if its source has earlier things to do.
func (sys *system) isSettled(s *State, f int) bool {
	return sys.flows[f].Lookahead > 0 && sys.horizon(s, f) > s.S[f]
}

// isRequested reports that some sink waits for the message of f, which counts as its request, and
// that a response would block at no other sink.
func (sys *system) isRequested(s *State, f int) bool {
	requested := false
	for _, i := range sys.flows[f].inputs {
		if sys.isFull(s, i) {
			return false
		}
		if sys.isConsuming(s, i) && len(s.Inputs[i].B) == 0 {
			requested = true
		}
	}
	return requested
}

// mayPostpone is the guard of postpone: the source of event flow f has chosen a next timestamp
// before its horizon, and has told no sink yet.
func (sys *system) mayPostpone(s *State, f int) bool {
	if !sys.isEmitting(s, f) {
		return false
	}
	flow := &sys.flows[f]
	for _, i := range flow.inputs {
		if !s.Inputs[i].Owed {
			return false
		}
	}
	return s.Nodes[flow.From].Next < sys.horizon(s, f)
}

// postpone puts the next message of event flow f one instant later.
func (sys *system) postpone(s *State, f int) {
	s.Nodes[sys.flows[f].From].Next += sys.quantum
}
