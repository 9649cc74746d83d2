package dsaam

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// system is a set-up with the indexes that the rules need.
type system struct {
	nodes   []node
	flows   []flow
	inputs  []input
	quantum spec.Ticks
	time    spec.Timebase
	setup   *scenario.DSAAM
}

type node struct {
	label           string
	inputs, outputs []int
}

type flow struct {
	scenario.Flow
	label  string
	phase  int
	inputs []int
	// period is its only one, or 0.
	period spec.Ticks
}

type input struct {
	flow, source, sink, capacity int
	// period is the flow's only one, or 0.
	period spec.Ticks
}

func newSystem(setup *scenario.DSAAM) *system {
	sys := &system{quantum: setup.Quantum(), time: setup.Time, setup: setup}
	for _, name := range setup.Nodes {
		sys.nodes = append(sys.nodes, node{label: label(name)})
	}
	for f, declared := range setup.Flows {
		fl := flow{Flow: declared, label: label(declared.Name), phase: phaseOf(&declared)}
		if len(fl.Periods) == 1 {
			fl.period = fl.Periods[0]
		}
		sys.nodes[fl.From].outputs = append(sys.nodes[fl.From].outputs, f)
		for _, sink := range fl.To {
			fl.inputs = append(fl.inputs, len(sys.inputs))
			sys.nodes[sink].inputs = append(sys.nodes[sink].inputs, len(sys.inputs))
			sys.inputs = append(sys.inputs, input{flow: f, source: fl.From, sink: sink, capacity: fl.Buffer, period: fl.period})
		}
		sys.flows = append(sys.flows, fl)
	}
	return sys
}

// label quotes a name that could be mistaken for the words around it.
func label(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`"[]:`, r) }) {
		return strconv.Quote(name)
	}
	return name
}

// New returns the model of a set-up, which must not change afterwards. Its actors
// are the nodes, with their indices. Its actions are named as in the paper:
// "n1: be pose +2", "n1: snd pose to n2", "n1: ee pose", "n2: bc pose", "n2: ec pose".
func New(setup *scenario.DSAAM) (spec.Model[State], error) {
	if err := setup.Validate(); err != nil {
		return spec.Model[State]{}, err
	}
	sys := newSystem(setup)
	edges := sys.edges()
	m := spec.Model[State]{
		Init: sys.initial, Properties: sys.claims(), Vars: sys.vars(), Restore: sys.restore,
		Packing: newPacker(sys).packing(edges), Depends: sys.depends, Blocked: sys.explainBlocked,
		Label: func(s *State, n int) string { return []string{"waiting", "consuming", "emitting"}[s.Nodes[n].Vertex] },
		Now:   leastTimestamp, Time: sys.time,
	}
	for _, e := range edges {
		m.Actions = append(m.Actions, e.action)
	}
	return m, nil
}

// Edge says what one action of the model does.
type Edge struct {
	// Name is be, postpone, snd, ee, bc or ec.
	Name       string
	Node, Flow int
	// Input is that of a snd, bc or ec.
	Input int
	// Gap is how much later a be puts the next message, or 0 for a grant.
	Gap spec.Ticks

	action spec.Action[State]
}

// Edges describes the actions of the model of a well-formed set-up, in their order.
func Edges(setup *scenario.DSAAM) []Edge { return newSystem(setup).edges() }

func (sys *system) edges() (edges []Edge) {
	add := func(e Edge, name string, guard func(*State) bool, effect func(*State)) {
		e.action = spec.Action[State]{Name: name, Actor: sys.setup.Nodes[e.Node], Guard: guard, Effect: effect}
		edges = append(edges, e)
	}
	for n, node := range sys.nodes {
		for _, f := range node.outputs {
			for _, c := range sys.choices(f) {
				add(Edge{Name: "be", Node: n, Flow: f, Gap: c.gap}, c.action,
					func(s *State) bool { return sys.mayBeginEmitting(s, f) }, func(s *State) { sys.beginEmitting(s, f, c.next(s)) })
			}
			for _, i := range sys.flows[f].inputs {
				add(Edge{Name: "snd", Node: n, Flow: f, Input: i}, sys.sendName(i),
					func(s *State) bool { return sys.maySend(s, i) }, func(s *State) { sys.send(s, i) })
			}
			if sys.flows[f].Kind == scenario.Event {
				add(Edge{Name: "postpone", Node: n, Flow: f}, sys.name(n, "postpone", f),
					func(s *State) bool { return sys.mayPostpone(s, f) }, func(s *State) { sys.postpone(s, f) })
			}
			add(Edge{Name: "ee", Node: n, Flow: f}, sys.name(n, "ee", f),
				func(s *State) bool { return sys.mayEndEmitting(s, f) }, func(s *State) { sys.endEmitting(s, f) })
		}
		for _, i := range node.inputs {
			f := sys.inputs[i].flow
			add(Edge{Name: "bc", Node: n, Flow: f, Input: i}, sys.name(n, "bc", f),
				func(s *State) bool { return sys.mayBeginConsuming(s, i) }, func(s *State) { sys.beginConsuming(s, i) })
			add(Edge{Name: "ec", Node: n, Flow: f, Input: i}, sys.name(n, "ec", f),
				func(s *State) bool { return sys.mayEndConsuming(s, i) }, func(s *State) { sys.endConsuming(s, i) })
		}
	}
	return edges
}

func (sys *system) initial() State {
	s := State{Nodes: make([]Node, len(sys.nodes)), S: make([]spec.Ticks, len(sys.flows)), Inputs: make([]Input, len(sys.inputs))}
	for f := range sys.flows {
		sys.rest(&s, f, sys.flows[f].Start)
	}
	return s
}

// rest puts flow f at a timestamp, with no message under way.
func (sys *system) rest(s *State, f int, timestamp spec.Ticks) {
	s.S[f] = timestamp
	for _, i := range sys.flows[f].inputs {
		s.Inputs[i].T = timestamp
	}
}

// choice is one value of the paper's up, and the be action that takes it.
type choice struct {
	action string
	gap    spec.Ticks
	next   func(*State) spec.Ticks
}

func (sys *system) choices(f int) []choice {
	flow := &sys.flows[f]
	be := sys.name(flow.From, "be", f)
	var choices []choice
	if flow.Kind == scenario.Event {
		choices = append(choices, choice{be + " grant", 0, func(s *State) spec.Ticks { return sys.horizon(s, f) }})
	}
	for _, period := range sys.gaps(f) {
		choices = append(choices, choice{be + " +" + sys.time.Format(period), period, func(s *State) spec.Ticks { return s.S[f].Add(period) }})
	}
	return choices
}

// gaps returns the fixed times by which a message of f can follow the last.
func (sys *system) gaps(f int) []spec.Ticks {
	if sys.flows[f].Kind == scenario.Event {
		return []spec.Ticks{sys.quantum}
	}
	return sys.flows[f].Periods
}

func (sys *system) name(n int, edge string, f int) string {
	return sys.nodes[n].label + ": " + edge + " " + sys.flows[f].label
}

func (sys *system) sendName(i int) string {
	in := sys.inputs[i]
	return sys.name(in.source, "snd", in.flow) + " to " + sys.nodes[in.sink].label
}

// vars lists each S, each input's T and B, and then each node.
func (sys *system) vars() []spec.Var[State] {
	var vars []spec.Var[State]
	add := func(name string, value func(*State) any) {
		vars = append(vars, spec.Var[State]{Name: name, Value: value})
	}
	for f, flow := range sys.flows {
		add("S["+flow.label+"]", func(s *State) any { return s.S[f] })
	}
	for i, in := range sys.inputs {
		where := sys.flows[in.flow].label + " at " + sys.nodes[in.sink].label
		add("T["+where+"]", func(s *State) any { return s.Inputs[i].T })
		add("B["+where+"]", func(s *State) any { return append([]spec.Ticks(nil), s.Inputs[i].B...) })
	}
	for n, node := range sys.nodes {
		add(node.label, func(s *State) any { return sys.describeNode(s, n) })
	}
	return vars
}

func (sys *system) describeNode(s *State, n int) any {
	switch node := s.Nodes[n]; node.Vertex {
	case Co:
		return "Co " + sys.flows[sys.inputs[node.M].flow].label
	case Em:
		var owed []string
		for _, i := range sys.flows[node.M].inputs {
			if s.Inputs[i].Owed {
				owed = append(owed, sys.nodes[sys.inputs[i].sink].label)
			}
		}
		return fmt.Sprintf("Em %s (next %s) {%s}", sys.flows[node.M].label, sys.time.Format(node.Next), strings.Join(owed, " "))
	default:
		return "Wa"
	}
}

// restore knows only the states that schedules reach, where all is at rest.
func (sys *system) restore(values []any, s *State) {
	for f := range sys.flows {
		timestamp, _ := values[f].(spec.Ticks)
		sys.rest(s, f, timestamp)
	}
}

func leastTimestamp(s *State) spec.Ticks {
	least := slices.Min(s.S)
	for i := range s.Inputs {
		least = min(least, s.Inputs[i].T)
	}
	return least
}
