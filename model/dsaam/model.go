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
}

type input struct{ flow, source, sink, capacity int }

func newSystem(setup *scenario.DSAAM) *system {
	sys := &system{quantum: setup.Quantum(), time: setup.Time, setup: setup}
	for _, name := range setup.Nodes {
		sys.nodes = append(sys.nodes, node{label: label(name)})
	}
	for f, declared := range setup.Flows {
		fl := flow{Flow: declared, label: label(declared.Name), phase: phaseOf(&declared)}
		sys.nodes[fl.From].outputs = append(sys.nodes[fl.From].outputs, f)
		for _, sink := range fl.To {
			fl.inputs = append(fl.inputs, len(sys.inputs))
			sys.nodes[sink].inputs = append(sys.nodes[sink].inputs, len(sys.inputs))
			sys.inputs = append(sys.inputs, input{flow: f, source: fl.From, sink: sink, capacity: fl.Buffer})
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
	m := spec.Model[State]{
		Init: sys.initial, Properties: sys.claims(), Vars: sys.vars(), Restore: sys.restore,
		Packing: newPacker(sys).packing(), Depends: sys.depends, Blocked: sys.explainBlocked,
		Now: leastTimestamp, Time: sys.time,
	}
	for n, name := range setup.Nodes {
		add := func(action string, guard func(*State) bool, effect func(*State)) {
			m.Actions = append(m.Actions, spec.Action[State]{Name: action, Actor: name, Guard: guard, Effect: effect})
		}
		for _, f := range sys.nodes[n].outputs {
			for _, c := range sys.choices(f) {
				add(c.action, func(s *State) bool { return sys.mayBeginEmitting(s, f) }, func(s *State) { sys.beginEmitting(s, f, c.next(s)) })
			}
			for _, i := range sys.flows[f].inputs {
				add(sys.sendName(i), func(s *State) bool { return sys.maySend(s, i) }, func(s *State) { sys.send(s, i) })
			}
			add(sys.name(n, "ee", f), func(s *State) bool { return sys.mayEndEmitting(s, f) }, func(s *State) { sys.endEmitting(s, f) })
		}
		for _, i := range sys.nodes[n].inputs {
			f := sys.inputs[i].flow
			add(sys.name(n, "bc", f), func(s *State) bool { return sys.mayBeginConsuming(s, i) }, func(s *State) { sys.beginConsuming(s, i) })
			add(sys.name(n, "ec", f), func(s *State) bool { return sys.mayEndConsuming(s, i) }, func(s *State) { sys.endConsuming(s, i) })
		}
	}
	return m, nil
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
	next   func(*State) spec.Ticks
}

func (sys *system) choices(f int) []choice {
	flow := &sys.flows[f]
	be := sys.name(flow.From, "be", f)
	var choices []choice
	if flow.Kind == scenario.Event {
		choices = append(choices, choice{be + " grant", func(s *State) spec.Ticks { return sys.horizon(s, f) }})
	}
	for _, period := range sys.gaps(f) {
		choices = append(choices, choice{be + " +" + sys.time.Format(period), func(s *State) spec.Ticks { return s.S[f].Add(period) }})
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

// Schedule returns the start of a trace in which each flow f emits messages[f][k]
// messages with its k-th period, and all of them are consumed. An event flow has
// one count, of messages one quantum apart. It is for a theorem to say whether a
// run can do that. The set-up must be well formed, and no timestamp may overflow.
func Schedule(setup *scenario.DSAAM, messages [][]int64) *spec.Trace {
	sys := newSystem(setup)
	s := sys.initial()
	t := &spec.Trace{Schedule: []spec.Quota{}}
	add := func(action string, times int64) {
		if times > 0 {
			t.Schedule = append(t.Schedule, spec.Quota{Action: action, Times: times})
		}
	}
	for f, flow := range sys.flows {
		choices, total := sys.choices(f), int64(0)
		choices = choices[len(choices)-len(messages[f]):]
		for k, gap := range sys.gaps(f) {
			add(choices[k].action, messages[f][k])
			sys.rest(&s, f, s.S[f]+gap*spec.Ticks(messages[f][k]))
			total += messages[f][k]
		}
		add(sys.name(flow.From, "ee", f), total)
		for _, i := range flow.inputs {
			add(sys.sendName(i), total)
			add(sys.name(sys.inputs[i].sink, "bc", f), total)
			add(sys.name(sys.inputs[i].sink, "ec", f), total)
		}
	}
	for _, v := range sys.vars() {
		t.Reached = append(t.Reached, v.Value(&s))
	}
	return t
}

// Messages is the inverse of [Schedule]. It reads only the quotas of be actions.
func Messages(setup *scenario.DSAAM, t *spec.Trace) [][]int64 {
	sys := newSystem(setup)
	times := make(map[string]int64, len(t.Schedule))
	for _, q := range t.Schedule {
		times[q.Action] = q.Times
	}
	messages := make([][]int64, len(sys.flows))
	for f := range messages {
		choices := sys.choices(f)
		for _, c := range choices[len(choices)-len(sys.gaps(f)):] {
			messages[f] = append(messages[f], times[c.action])
		}
	}
	return messages
}
