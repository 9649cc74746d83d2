package dsaam

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Throughout the package, n is the index of a node, f that of a flow, and i that of an input.

// Vertex is where a node is in its transition diagram.
type Vertex uint8

// The vertices have the paper's names.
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
	// Next is, at Em, the timestamp that follows the message being emitted. It is the paper's
	// up(S_m), and is chosen once for each emission, at be.
	Next spec.Ticks
}

// Input is one sink's end of a flow.
type Input struct {
	// T is the timestamp of the next message to consume.
	T spec.Ticks
	// B is the buffer, oldest message first. Each message is the timestamp of the one after it.
	B []spec.Ticks
	// Owed reports that the source is emitting a message which this input has yet to get. The paper
	// calls the set of such sinks alpha.
	Owed bool
}

// turn is when a node deals with an input or output: by timestamp, and at one timestamp by phase.
type turn struct {
	time  spec.Ticks
	phase phase
}

// phase orders what a node does at one timestamp. What does not depend on the inputs of that
// timestamp goes out before they are consumed, and what does goes out after.
type phase int

const (
	// emitsState is also the phase of an event flow that has a lookahead.
	emitsState phase = iota
	consumes
	emitsObservation
	emitsInstantEvent
)

func (a turn) isAfter(b turn) bool {
	return a.time > b.time || (a.time == b.time && a.phase > b.phase)
}

func phaseOf(flow *setups.Flow) phase {
	switch {
	case !flow.IsInstant():
		return emitsState
	case flow.Kind == setups.Observation:
		return emitsObservation
	default:
		return emitsInstantEvent
	}
}

// isEarliest reports that node n has nothing to do before t. With state flows alone, that is the
// paper's guards g_be and g_bc together with the minimum in its operations op_be and op_bc.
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
	if s.Nodes[flow.From].Vertex != Wa {
		return false
	}
	if sys.isEarliest(s, flow.From, turn{s.S[f], flow.phase}) {
		return true
	}
	// An event flow may also respond to a request, ahead of its turn.
	return sys.isSettled(s, f) && sys.isRequested(s, f)
}

// beginEmitting is the effect of be: every sink of the flow is now owed its message.
func (sys *system) beginEmitting(s *State, f int, next spec.Ticks) {
	s.Nodes[sys.flows[f].From] = Node{Vertex: Em, M: f, Next: next}
	for _, i := range sys.flows[f].inputs {
		s.Inputs[i].Owed = true
	}
}

// maySend is the guard of snd, together with that of the paper's recv on input i. The two are one
// step, since neither happens without the other.
func (sys *system) maySend(s *State, i int) bool {
	return s.Inputs[i].Owed && !sys.isFull(s, i)
}

// send is the effect of snd and recv.
func (sys *system) send(s *State, i int) {
	in := &s.Inputs[i]
	in.B = append(in.B, s.Nodes[sys.inputs[i].source].Next)
	in.Owed = false
}

func (sys *system) isFull(s *State, i int) bool {
	return len(s.Inputs[i].B) >= sys.inputs[i].capacity
}

// mayEndEmitting is the guard of ee: no sink is owed the message.
func (sys *system) mayEndEmitting(s *State, f int) bool {
	if !sys.isEmitting(s, f) {
		return false
	}
	for _, i := range sys.flows[f].inputs {
		if s.Inputs[i].Owed {
			return false
		}
	}
	return true
}

func (sys *system) isEmitting(s *State, f int) bool {
	node := &s.Nodes[sys.flows[f].From]
	return node.Vertex == Em && node.M == f
}

// endEmitting is the effect of ee: the flow moves on to the timestamp that its message announced.
func (sys *system) endEmitting(s *State, f int) {
	node := &s.Nodes[sys.flows[f].From]
	s.S[f] = node.Next
	*node = Node{Vertex: Wa}
}

// mayBeginConsuming is the guard of bc for input i. The message need not have arrived.
func (sys *system) mayBeginConsuming(s *State, i int) bool {
	n := sys.inputs[i].sink
	return s.Nodes[n].Vertex == Wa && sys.isEarliest(s, n, turn{s.Inputs[i].T, consumes})
}

// beginConsuming is the effect of bc.
func (sys *system) beginConsuming(s *State, i int) {
	s.Nodes[sys.inputs[i].sink] = Node{Vertex: Co, M: i}
}

// mayEndConsuming is the guard of ec: the selected message has arrived.
func (sys *system) mayEndConsuming(s *State, i int) bool {
	return sys.isConsuming(s, i) && len(s.Inputs[i].B) > 0
}

func (sys *system) isConsuming(s *State, i int) bool {
	node := &s.Nodes[sys.inputs[i].sink]
	return node.Vertex == Co && node.M == i
}

// endConsuming is the effect of ec: the input moves on to the timestamp that its message announced.
func (sys *system) endConsuming(s *State, i int) {
	in := &s.Inputs[i]
	in.T = in.B[0]

	// Moving the rest down keeps the buffer's array, so that a search does not allocate.
	left := copy(in.B, in.B[1:])
	in.B = in.B[:left]

	s.Nodes[sys.inputs[i].sink] = Node{Vertex: Wa}
}
