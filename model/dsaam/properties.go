package dsaam

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The first three rules of the paper's section II speak of what a node does later, while an
// invariant sees only one state. But no timestamp ever decreases, and each one is dealt with. So
// such a rule is broken exactly when a node has selected a message while another that should
// precede it is outstanding.
//
// The four rules compare timestamps themselves, and share no code with the guards. Otherwise a
// mistake in a guard would be repeated in the claim that is there to catch it.

// breach is the input or flow that a node has selected, and the one that it has passed over.
type breach struct{ selected, passed int }

// nothing stands where there is no input or flow to name.
const nothing = -1

// none is the absence of a breach.
var none = breach{selected: nothing, passed: nothing}

func (sys *system) properties() []spec.Property[State] {
	// Only a node's own step can break a claim about its order, and only a step at one end of an
	// input can lose a message there.
	var eachNode, endsOfEachInput [][]int
	for n := range sys.nodes {
		eachNode = append(eachNode, []int{n})
	}
	for _, in := range sys.inputs {
		endsOfEachInput = append(endsOfEachInput, []int{in.source, in.sink})
	}

	return []spec.Property[State]{{
		Name:    "rule-1",
		Text:    "messages are consumed in timestamp order",
		Holds:   func(s *State) bool { return sys.rule1(s) == none },
		Explain: sys.explainRule1,
		Watch:   eachNode,
	}, {
		Name:    "rule-2",
		Text:    "nothing is emitted before the inputs it depends on",
		Holds:   func(s *State) bool { return sys.rule2(s) == none },
		Explain: sys.explainRule2,
		Watch:   eachNode,
	}, {
		Name:    "rule-3",
		Text:    "nothing is consumed before the outputs that precede it",
		Holds:   func(s *State) bool { return sys.rule3(s) == none },
		Explain: sys.explainRule3,
		Watch:   eachNode,
	}, {
		Name:    "rule-4",
		Text:    "no message is lost",
		Holds:   func(s *State) bool { return sys.rule4(s) == nothing },
		Explain: sys.explainRule4,
		Watch:   endsOfEachInput,
	}, {
		Name: "deadlock-free",
		Text: "the system never hangs (Theorem 1)",
		Kind: spec.DeadlockFree,
	}, {
		Name: "progress",
		Text: "every node keeps advancing",
		Kind: spec.Progress,
	}, {
		Name:     "repeatable",
		Text:     "each node gets its inputs in one order only",
		Holds:    func(s *State) bool { return sys.tie(s) == none },
		Explain:  sys.explainTie,
		Watch:    eachNode,
		Advisory: true,
	}}
}

// rule1 says that messages are consumed by increasing timestamp, whatever their source. Its breach
// is of two inputs.
func (sys *system) rule1(s *State) breach {
	for n := range s.Nodes {
		node := &s.Nodes[n]
		if node.Vertex != Co {
			continue
		}
		for _, i := range sys.nodes[n].inputs {
			if s.Inputs[i].T < s.Inputs[node.M].T {
				return breach{selected: node.M, passed: i}
			}
		}
	}
	return none
}

// rule2 says that, after emitting at T, a node consumes nothing before T. After an observation it
// consumes nothing at T either, and after an event nothing up to T - lookahead. Its breach is a
// selected flow and a passed input.
func (sys *system) rule2(s *State) breach {
	for n := range s.Nodes {
		node := &s.Nodes[n]
		if node.Vertex != Em {
			continue
		}
		lastForbidden := s.S[node.M] - sys.flows[node.M].Lookahead
		if sys.flows[node.M].Kind == setups.State {
			lastForbidden--
		}
		for _, i := range sys.nodes[n].inputs {
			if s.Inputs[i].T <= lastForbidden {
				return breach{selected: node.M, passed: i}
			}
		}
	}
	return none
}

// rule3 says that, after consuming at T, a node emits nothing up to T. A flow that waits for the
// inputs of its own timestamp may still come at T itself. Its breach is a selected input and a
// passed flow.
func (sys *system) rule3(s *State) breach {
	for n := range s.Nodes {
		node := &s.Nodes[n]
		if node.Vertex != Co {
			continue
		}
		consumed := s.Inputs[node.M].T
		for _, f := range sys.nodes[n].outputs {
			if s.S[f] < consumed || (s.S[f] == consumed && !sys.flows[f].IsInstant()) {
				return breach{selected: node.M, passed: f}
			}
		}
	}
	return none
}

// rule4 says that no message is lost. It returns an input that misses one, or nothing.
func (sys *system) rule4(s *State) int {
	for i := range s.Inputs {
		if !sys.isUnbroken(s, i) {
			return i
		}
	}
	return nothing
}

// isUnbroken reports that the buffer of input i leads from its T, one period at a time, to where
// its source has got. The timestamps of an event flow need only rise.
func (sys *system) isUnbroken(s *State, i int) bool {
	flow := &sys.flows[sys.inputs[i].flow]
	timestamp := s.Inputs[i].T
	for _, next := range s.Inputs[i].B {
		if next <= timestamp {
			return false
		}
		if flow.Kind != setups.Event && !slices.Contains(flow.Periods, next-timestamp) {
			return false
		}
		timestamp = next
	}
	return timestamp == nextToSend(s, &sys.inputs[i], &s.Inputs[i])
}

// nextToSend returns the timestamp of the next message that an input is to be sent. That is the
// flow's S, unless the source is still emitting the message at S and this input already has it.
func nextToSend(s *State, declared *input, in *Input) spec.Ticks {
	source := &s.Nodes[declared.source]
	if source.Vertex == Em && source.M == declared.flow && !in.Owed {
		return source.Next
	}
	return s.S[declared.flow]
}

// tie returns two inputs of one node that it may consume in either order. That is the only way for
// a schedule to change the sequence in which a node gets its inputs.
func (sys *system) tie(s *State) breach {
	for n := range s.Nodes {
		if s.Nodes[n].Vertex != Wa || len(sys.nodes[n].inputs) < 2 {
			continue
		}
		first, second := earliestInputs(s, sys.nodes[n].inputs)
		if second != nothing && sys.mayBeginConsuming(s, first) && sys.mayBeginConsuming(s, second) {
			return breach{selected: first, passed: second}
		}
	}
	return none
}

// earliestInputs returns the first two of these inputs that have the least timestamp. If only one
// has it, second is nothing.
func earliestInputs(s *State, inputs []int) (first, second int) {
	first, second = inputs[0], nothing
	for _, i := range inputs[1:] {
		switch least := s.Inputs[first].T; {
		case s.Inputs[i].T < least:
			first, second = i, nothing
		case s.Inputs[i].T == least && second == nothing:
			second = i
		}
	}
	return first, second
}
