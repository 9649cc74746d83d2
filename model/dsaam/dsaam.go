// Package dsaam is the operational semantics of DSAAM, as a transition system.
// It follows section III-B of C. Reymann, M. Foughali and S. Lacroix, "Repeatable
// Decentralized Simulations for Cyber-Physical Systems" (QRS 2019), and adds the
// observation and event flows that its section V-B leaves to future work.
//
// As in the paper, a message is nothing but the timestamp of the next one. A node
// always works on its earliest input or output. Where the paper picks among equals
// at random, the model has an action for each.
//
// This file has the rules; properties.go has the claims.
package dsaam

import (
	"math"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Vertex is where a node is in its transition diagram.
type Vertex uint8

// The vertices.
const (
	Wa Vertex = iota // waiting
	Co               // consuming
	Em               // emitting
)

// State is the variables of every node, output and input.
type State struct {
	Nodes []Node
	// S is the timestamp of the next message to emit, for each flow.
	S []spec.Ticks
	// Inputs are in the order of the flows, and within a flow in that of its sinks.
	Inputs []Input
}

// Node is a node's own variables. M and Next are zero while they do not matter.
type Node struct {
	Vertex Vertex
	// M is the selected input at Co, and the selected flow at Em.
	M int
	// Next is the paper's up(S_m). It is chosen once an emission, at be.
	Next spec.Ticks
}

// Input is one sink's end of a flow.
type Input struct {
	// T is the timestamp of the next message to consume, and B the buffer.
	T spec.Ticks
	B []spec.Ticks
	// Owed reports that the input is in its source's alpha: still to be served.
	Owed bool
}

// turn is when a node deals with an input or output: by timestamp, and at one
// timestamp by phase.
type turn struct {
	time  spec.Ticks
	phase int
}

const (
	emitsState = iota
	consumes
	emitsObservation
	emitsInstantEvent
)

func (a turn) isAfter(b turn) bool {
	return a.time > b.time || (a.time == b.time && a.phase > b.phase)
}

func phaseOf(f *scenario.Flow) int {
	switch {
	case !f.IsInstant():
		return emitsState
	case f.Kind == scenario.Observation:
		return emitsObservation
	}
	return emitsInstantEvent
}

// isEarliest reports that node n has nothing to do before t. With state flows
// alone, that is the paper's g_be and g_bc with the minimum in op_be and op_bc.
func (sys *system) isEarliest(s *State, n int, t turn) bool {
	for _, i := range sys.nodes[n].inputs {
		if t.isAfter(turn{s.Inputs[i].T, consumes}) {
			return false
		}
	}
	for _, f := range sys.nodes[n].outputs {
		if t.isAfter(turn{s.S[f], sys.flows[f].phase}) {
			return false
		}
	}
	return true
}

// mayBeginEmitting is the guard of be for flow f.
func (sys *system) mayBeginEmitting(s *State, f int) bool {
	flow := &sys.flows[f]
	return s.Nodes[flow.From].Vertex == Wa && (sys.isEarliest(s, flow.From, turn{s.S[f], flow.phase}) ||
		(sys.isSettled(s, f) && sys.isRequested(s, f)))
}

func (sys *system) beginEmitting(s *State, f int, next spec.Ticks) {
	s.Nodes[sys.flows[f].From] = Node{Vertex: Em, M: f, Next: next}
	for _, i := range sys.flows[f].inputs {
		s.Inputs[i].Owed = true
	}
}

// maySend is the guard of snd, together with that of its recv on input i.
func (sys *system) maySend(s *State, i int) bool {
	return s.Inputs[i].Owed && !sys.isFull(s, i)
}

func (sys *system) send(s *State, i int) {
	in := &s.Inputs[i]
	in.B, in.Owed = append(in.B, s.Nodes[sys.inputs[i].source].Next), false
}

func (sys *system) isFull(s *State, i int) bool { return len(s.Inputs[i].B) >= sys.inputs[i].capacity }

// mayEndEmitting is the guard of ee: alpha is empty.
func (sys *system) mayEndEmitting(s *State, f int) bool {
	if node := &s.Nodes[sys.flows[f].From]; node.Vertex != Em || node.M != f {
		return false
	}
	for _, i := range sys.flows[f].inputs {
		if s.Inputs[i].Owed {
			return false
		}
	}
	return true
}

func (sys *system) endEmitting(s *State, f int) {
	node := &s.Nodes[sys.flows[f].From]
	s.S[f], *node = node.Next, Node{}
}

// mayBeginConsuming is the guard of bc for input i.
func (sys *system) mayBeginConsuming(s *State, i int) bool {
	n := sys.inputs[i].sink
	return s.Nodes[n].Vertex == Wa && sys.isEarliest(s, n, turn{s.Inputs[i].T, consumes})
}

func (sys *system) beginConsuming(s *State, i int) {
	s.Nodes[sys.inputs[i].sink] = Node{Vertex: Co, M: i}
}

// mayEndConsuming is the guard of ec.
func (sys *system) mayEndConsuming(s *State, i int) bool {
	return sys.isConsuming(s, i) && len(s.Inputs[i].B) > 0
}

func (sys *system) isConsuming(s *State, i int) bool {
	node := &s.Nodes[sys.inputs[i].sink]
	return node.Vertex == Co && node.M == i
}

func (sys *system) endConsuming(s *State, i int) {
	in := &s.Inputs[i]
	in.T = in.B[0]
	in.B = in.B[:copy(in.B, in.B[1:])]
	s.Nodes[sys.inputs[i].sink] = Node{}
}

// An event flow has no period. Its message at S holds an event or nothing, and
// promises that none follows before the next timestamp. That is a grant up to the
// horizon, or the instant of an event before it: the very next, postponed at will.

// now returns the earliest time at which node n can cause an event: that of its
// next input or periodic output, if it has any.
func (sys *system) now(s *State, n int) (spec.Ticks, bool) {
	now := spec.Ticks(math.MaxInt64)
	for _, i := range sys.nodes[n].inputs {
		now = min(now, s.Inputs[i].T)
	}
	for _, f := range sys.nodes[n].outputs {
		if sys.flows[f].Kind != scenario.Event {
			now = min(now, s.S[f])
		}
	}
	return now, now != math.MaxInt64
}

// horizon returns the time before which every event of flow f is known. A source
// that nothing drives is taken to be at its earliest output.
func (sys *system) horizon(s *State, f int) spec.Ticks {
	flow := &sys.flows[f]
	if now, driven := sys.now(s, flow.From); driven {
		return now.Add(flow.Lookahead)
	}
	earliest := s.S[f]
	for _, other := range sys.nodes[flow.From].outputs {
		earliest = min(earliest, s.S[other])
	}
	return earliest.Add(max(flow.Lookahead, sys.quantum))
}

// isSettled reports that f is an event flow whose lookahead has already fixed
// the message at S, though its source has earlier things to do.
func (sys *system) isSettled(s *State, f int) bool {
	return sys.flows[f].Lookahead > 0 && sys.horizon(s, f) > s.S[f]
}

// isRequested reports that a sink waits for the message of f, which is its
// request, and that a response would block at no other sink.
func (sys *system) isRequested(s *State, f int) bool {
	requested := false
	for _, i := range sys.flows[f].inputs {
		if sys.isFull(s, i) {
			return false
		}
		requested = requested || (sys.isConsuming(s, i) && len(s.Inputs[i].B) == 0)
	}
	return requested
}

// mayPostpone reports that the source of event flow f has chosen a next timestamp
// before its horizon, and has told no one yet.
func (sys *system) mayPostpone(s *State, f int) bool {
	node := &s.Nodes[sys.flows[f].From]
	untold := !slices.ContainsFunc(sys.flows[f].inputs, func(i int) bool { return !s.Inputs[i].Owed })
	return node.Vertex == Em && node.M == f && untold && node.Next < sys.horizon(s, f)
}

func (sys *system) postpone(s *State, f int) { s.Nodes[sys.flows[f].From].Next += sys.quantum }
