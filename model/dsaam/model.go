package dsaam

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// New returns the model of a set-up, which must not change afterwards. The error is that of a
// set-up that is not well formed.
//
// The model's actors are the nodes, with their indices. Its actions are named as in the paper: "n1:
// be pose +2", "n1: snd pose to n2", "n1: ee pose", "n2: bc pose" and "n2: ec pose". An event flow
// also has "n1: be alarm grant" and "n1: postpone alarm".
func New(setup *setups.DSAAM) (spec.Model[State], error) {
	if err := setup.Validate(); err != nil {
		return spec.Model[State]{}, err
	}

	sys := newSystem(setup)
	edges := sys.edges()
	actions := make([]spec.Action[State], len(edges))
	for k, e := range edges {
		actions[k] = e.action
	}

	return spec.Model[State]{
		Init:       sys.initial,
		Actions:    actions,
		Properties: sys.properties(),
		Vars:       sys.vars(),
		Restore:    sys.restore,
		Packing:    newPacker(sys).packing(edges),
		Depends:    sys.depends,
		Blocked:    sys.explainBlocked,
		Label:      activityOf,
		Now:        leastTimestamp,
		Time:       sys.time,
	}, nil
}

func (sys *system) initial() State {
	s := State{
		Nodes:  make([]Node, len(sys.nodes)),
		S:      make([]spec.Ticks, len(sys.flows)),
		Inputs: make([]Input, len(sys.inputs)),
	}
	for f := range sys.flows {
		sys.setFlowTime(&s, f, sys.flows[f].Start)
	}
	return s
}

// setFlowTime puts the source and all sinks of flow f at one timestamp. The flow must have no
// message under way.
func (sys *system) setFlowTime(s *State, f int, timestamp spec.Ticks) {
	s.S[f] = timestamp
	for _, i := range sys.flows[f].inputs {
		s.Inputs[i].T = timestamp
	}
}

// vars lists each flow's S, each input's T and B, and then each node.
func (sys *system) vars() []spec.Var[State] {
	var vars []spec.Var[State]
	add := func(name string, value func(*State) any) {
		vars = append(vars, spec.Var[State]{Name: name, Value: value})
	}

	for f, flow := range sys.flows {
		add("S["+flow.label+"]", func(s *State) any { return s.S[f] })
	}
	for i := range sys.inputs {
		where := sys.inputLabel(i) + " at " + sys.sinkLabel(i)
		add("T["+where+"]", func(s *State) any { return s.Inputs[i].T })
		add("B["+where+"]", func(s *State) any { return append([]spec.Ticks(nil), s.Inputs[i].B...) })
	}
	for n, node := range sys.nodes {
		add(node.label, func(s *State) any { return sys.describeNode(s, n) })
	}
	return vars
}

// describeNode returns the value that a trace shows for node n, such as "Em pose (next 2) {n2 n3}".
// The braces hold the sinks that are still owed the message.
func (sys *system) describeNode(s *State, n int) string {
	switch node := s.Nodes[n]; node.Vertex {
	case Co:
		return "Co " + sys.inputLabel(node.M)

	case Em:
		flow := &sys.flows[node.M]
		var owed []string
		for _, i := range flow.inputs {
			if s.Inputs[i].Owed {
				owed = append(owed, sys.sinkLabel(i))
			}
		}
		return fmt.Sprintf("Em %s (next %s) {%s}", flow.label, sys.time.Format(node.Next), strings.Join(owed, " "))

	default:
		return "Wa"
	}
}

// restore is the inverse of vars for the states in which a schedule can end: every node waits, and
// no message is under way. Each flow's S then says everything, and those are the first values.
func (sys *system) restore(values []any, s *State) {
	for f := range sys.flows {
		timestamp, _ := values[f].(spec.Ticks)
		sys.setFlowTime(s, f, timestamp)
	}
}

var activities = [...]string{Wa: "waiting", Co: "consuming", Em: "emitting"}

func activityOf(s *State, n int) string { return activities[s.Nodes[n].Vertex] }

// leastTimestamp returns the time that the whole system has reached.
func leastTimestamp(s *State) spec.Ticks {
	least := slices.Min(s.S)
	for i := range s.Inputs {
		least = min(least, s.Inputs[i].T)
	}
	return least
}
