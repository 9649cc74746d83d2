package dsaam

import (
	"fmt"
	"strings"

	"github.com/taktsim/takt/spec"
)

// Every explanation is empty in a state where its claim is true.

// message names the message of flow f with this timestamp.
func (sys *system) message(f int, timestamp spec.Ticks) string {
	return sys.flows[f].label + " at " + sys.time.Format(timestamp)
}

func (sys *system) incoming(s *State, i int) string {
	return sys.message(sys.inputs[i].flow, s.Inputs[i].T)
}

func (sys *system) sinkOf(i int) string { return sys.nodes[sys.inputs[i].sink].label }

func (sys *system) explainBlocked(s *State, n int) string {
	switch node := s.Nodes[n]; {
	case node.Vertex == Co && len(s.Inputs[node.M].B) == 0:
		return "it needs " + sys.incoming(s, node.M) + ", but that has not been sent"
	case node.Vertex == Em:
		for _, i := range sys.flows[node.M].inputs {
			if s.Inputs[i].Owed && sys.isFull(s, i) {
				return fmt.Sprintf("it needs to send %s, but the buffer of %d at %s is full", sys.message(node.M, s.S[node.M]), sys.inputs[i].capacity, sys.sinkOf(i))
			}
		}
	}
	return ""
}

func (sys *system) explainRule1(s *State) string {
	b := sys.rule1(s)
	if b == none {
		return ""
	}
	return fmt.Sprintf("%s consumes %s before %s", sys.sinkOf(b.selected), sys.incoming(s, b.selected), sys.incoming(s, b.passed))
}

func (sys *system) explainRule2(s *State) string {
	b := sys.rule2(s)
	if b == none {
		return ""
	}
	return fmt.Sprintf("%s emits %s before it has consumed %s", sys.sinkOf(b.passed), sys.message(b.selected, s.S[b.selected]), sys.incoming(s, b.passed))
}

func (sys *system) explainRule3(s *State) string {
	b := sys.rule3(s)
	if b == none {
		return ""
	}
	return fmt.Sprintf("%s consumes %s before it has emitted %s", sys.sinkOf(b.selected), sys.incoming(s, b.selected), sys.message(b.passed, s.S[b.passed]))
}

func (sys *system) explainRule4(s *State) string {
	i := sys.rule4(s)
	if i < 0 {
		return ""
	}
	var buffered []string
	for _, next := range s.Inputs[i].B {
		buffered = append(buffered, sys.time.Format(next))
	}
	return fmt.Sprintf("%s has lost a message: it expects %s and holds [%s], but its source goes on at %s",
		sys.sinkOf(i), sys.incoming(s, i), strings.Join(buffered, ", "), sys.time.Format(served(s, &sys.inputs[i], &s.Inputs[i])))
}

func (sys *system) explainTie(s *State) string {
	b := sys.tie(s)
	if b == none {
		return ""
	}
	first, second := sys.incoming(s, b.selected), sys.incoming(s, b.passed)
	return fmt.Sprintf("%s may consume %s, then %s\nor, in another run, %[3]s, then %[2]s", sys.sinkOf(b.selected), first, second)
}
