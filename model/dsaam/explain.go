package dsaam

import (
	"fmt"
	"strings"

	"github.com/taktsim/takt/spec"
)

// These functions put a blocked node or a broken claim into words. Each returns the empty string
// for a state in which there is nothing to explain.

// message names the message of flow f that has this timestamp.
func (sys *system) message(f int, timestamp spec.Ticks) string {
	return sys.flows[f].label + " at " + sys.time.Format(timestamp)
}

// incoming names the next message to consume from input i.
func (sys *system) incoming(s *State, i int) string {
	return sys.message(sys.inputs[i].flow, s.Inputs[i].T)
}

// outgoing names the next message to emit on flow f.
func (sys *system) outgoing(s *State, f int) string {
	return sys.message(f, s.S[f])
}

func (sys *system) explainBlocked(s *State, n int) string {
	switch node := s.Nodes[n]; node.Vertex {
	case Co:
		if len(s.Inputs[node.M].B) == 0 {
			return "it needs " + sys.incoming(s, node.M) + ", but that has not been sent"
		}

	case Em:
		for _, i := range sys.flows[node.M].inputs {
			if s.Inputs[i].Owed && sys.isFull(s, i) {
				return fmt.Sprintf("it needs to send %s, but the buffer of %d at %s is full",
					sys.outgoing(s, node.M), sys.inputs[i].capacity, sys.sinkLabel(i))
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
	return fmt.Sprintf("%s consumes %s before %s",
		sys.sinkLabel(b.selected), sys.incoming(s, b.selected), sys.incoming(s, b.passed))
}

func (sys *system) explainRule2(s *State) string {
	b := sys.rule2(s)
	if b == none {
		return ""
	}
	return fmt.Sprintf("%s emits %s before it has consumed %s",
		sys.sinkLabel(b.passed), sys.outgoing(s, b.selected), sys.incoming(s, b.passed))
}

func (sys *system) explainRule3(s *State) string {
	b := sys.rule3(s)
	if b == none {
		return ""
	}
	return fmt.Sprintf("%s consumes %s before it has emitted %s",
		sys.sinkLabel(b.selected), sys.incoming(s, b.selected), sys.outgoing(s, b.passed))
}

func (sys *system) explainRule4(s *State) string {
	i := sys.rule4(s)
	if i == nothing {
		return ""
	}

	var buffered []string
	for _, next := range s.Inputs[i].B {
		buffered = append(buffered, sys.time.Format(next))
	}
	next := nextToSend(s, &sys.inputs[i], &s.Inputs[i])
	return fmt.Sprintf("%s has lost a message: it expects %s and holds [%s], but its source goes on at %s",
		sys.sinkLabel(i), sys.incoming(s, i), strings.Join(buffered, ", "), sys.time.Format(next))
}

func (sys *system) explainTie(s *State) string {
	b := sys.tie(s)
	if b == none {
		return ""
	}
	first, second := sys.incoming(s, b.selected), sys.incoming(s, b.passed)
	return fmt.Sprintf("%s may consume %s, then %s\nor, in another run, %s, then %s",
		sys.sinkLabel(b.selected), first, second, second, first)
}
