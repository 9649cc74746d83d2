package dsaam

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// The four rules of section II speak of what a node does later. No timestamp ever
// decreases and each one is dealt with, so a rule is broken exactly when a node
// has selected a message while another that should precede it is outstanding.
// The claims below compare timestamps themselves, and share nothing with the guards.

// breach is a node's selected input or flow, and the one that it passed over.
type breach struct{ selected, passed int }

var none = breach{-1, -1}

func (sys *system) claims() []spec.Property[State] {
	var nodes, ends [][]int
	for n := range sys.nodes {
		nodes = append(nodes, []int{n})
	}
	for _, in := range sys.inputs {
		ends = append(ends, []int{in.source, in.sink})
	}
	return []spec.Property[State]{{
		Name: "rule-1", Text: "messages are consumed in timestamp order", Watch: nodes,
		Holds: func(s *State) bool { return sys.rule1(s) == none }, Explain: sys.explainRule1,
	}, {
		Name: "rule-2", Text: "nothing is emitted before the inputs it depends on", Watch: nodes,
		Holds: func(s *State) bool { return sys.rule2(s) == none }, Explain: sys.explainRule2,
	}, {
		Name: "rule-3", Text: "nothing is consumed before the outputs that precede it", Watch: nodes,
		Holds: func(s *State) bool { return sys.rule3(s) == none }, Explain: sys.explainRule3,
	}, {
		Name: "rule-4", Text: "no message is lost", Watch: ends,
		Holds: func(s *State) bool { return sys.rule4(s) < 0 }, Explain: sys.explainRule4,
	}, {
		Name: "deadlock-free", Text: "the system never hangs (Theorem 1)", Kind: spec.DeadlockFree,
	}, {
		Name: "progress", Text: "every node keeps advancing", Kind: spec.Progress,
	}, {
		Name: "repeatable", Text: "each node gets its inputs in one order only", Watch: nodes, Advisory: true,
		Holds: func(s *State) bool { return sys.tie(s) == none }, Explain: sys.explainTie,
	}}
}

// rule1: messages are consumed by increasing timestamp, whatever their source.
func (sys *system) rule1(s *State) breach {
	for n := range s.Nodes {
		if node := &s.Nodes[n]; node.Vertex == Co {
			for _, i := range sys.nodes[n].inputs {
				if s.Inputs[i].T < s.Inputs[node.M].T {
					return breach{node.M, i}
				}
			}
		}
	}
	return none
}

// rule2: emitting at T forbids consuming at T' < T later. An observation forbids
// T' = T as well, and an event only T' <= T - lookahead.
func (sys *system) rule2(s *State) breach {
	for n := range s.Nodes {
		if node := &s.Nodes[n]; node.Vertex == Em {
			forbidden := s.S[node.M] - sys.flows[node.M].Lookahead
			if sys.flows[node.M].Kind == scenario.State {
				forbidden--
			}
			for _, i := range sys.nodes[n].inputs {
				if s.Inputs[i].T <= forbidden {
					return breach{node.M, i}
				}
			}
		}
	}
	return none
}

// rule3: consuming at T forbids emitting at T' <= T later. For a flow that waits
// for the inputs of its own timestamp, it forbids only T' < T.
func (sys *system) rule3(s *State) breach {
	for n := range s.Nodes {
		if node := &s.Nodes[n]; node.Vertex == Co {
			consumed := s.Inputs[node.M].T
			for _, f := range sys.nodes[n].outputs {
				if s.S[f] < consumed || (s.S[f] == consumed && !sys.flows[f].IsInstant()) {
					return breach{node.M, f}
				}
			}
		}
	}
	return none
}

// rule4: no message is lost. It returns an input that misses one, or -1.
func (sys *system) rule4(s *State) int {
	for i := range s.Inputs {
		if !sys.isUnbroken(s, i) {
			return i
		}
	}
	return -1
}

// isUnbroken reports that the buffer of input i leads from its T, one period at
// a time, to where its source has got.
func (sys *system) isUnbroken(s *State, i int) bool {
	flow, timestamp := &sys.flows[sys.inputs[i].flow], s.Inputs[i].T
	for _, next := range s.Inputs[i].B {
		if next <= timestamp || (flow.Kind != scenario.Event && !slices.Contains(flow.Periods, next-timestamp)) {
			return false
		}
		timestamp = next
	}
	return timestamp == served(s, &sys.inputs[i], &s.Inputs[i])
}

// served returns the timestamp of the next message that an input is to be sent.
func served(s *State, fixed *input, in *Input) spec.Ticks {
	if source := &s.Nodes[fixed.source]; source.Vertex == Em && source.M == fixed.flow && !in.Owed {
		return source.Next
	}
	return s.S[fixed.flow]
}

// tie returns two inputs of one node that it may consume in either order. That is
// the only way for a schedule to change a node's sequence of inputs.
func (sys *system) tie(s *State) breach {
	for n := range s.Nodes {
		if s.Nodes[n].Vertex != Wa || len(sys.nodes[n].inputs) < 2 {
			continue
		}
		earliest := breach{sys.nodes[n].inputs[0], -1}
		for _, i := range sys.nodes[n].inputs[1:] {
			if t := s.Inputs[earliest.selected].T; s.Inputs[i].T < t {
				earliest = breach{i, -1}
			} else if s.Inputs[i].T == t && earliest.passed < 0 {
				earliest.passed = i
			}
		}
		if earliest.passed >= 0 && sys.mayBeginConsuming(s, earliest.selected) && sys.mayBeginConsuming(s, earliest.passed) {
			return earliest
		}
	}
	return none
}
