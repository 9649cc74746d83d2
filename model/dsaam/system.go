package dsaam

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// system is a set-up with the indexes that the rules need. It never changes. What does is in a
// State, whose Nodes, S and Inputs have the same indices as nodes, flows and inputs here.
type system struct {
	nodes  []node
	flows  []flow
	inputs []input
	// quantum is the longest time that divides every time in the set-up.
	quantum spec.Ticks
	time    spec.Timebase
	setup   *setups.DSAAM
}

type node struct {
	// label is the name as it stands in the names of actions and variables.
	label string
	// inputs are indices into the system's inputs, and outputs into its flows.
	inputs  []int
	outputs []int
}

type flow struct {
	setups.Flow
	label string
	phase phase
	// inputs has the input of each sink, in the order of To.
	inputs []int
	// period is the flow's only one. It is 0 for an event flow, and for a flow with several.
	period spec.Ticks
}

// input repeats what the rules need of its flow, to save a look-up in each step of a search.
type input struct {
	flow         int
	source, sink int
	// capacity is how many messages the buffer holds.
	capacity int
	// period is that of the flow.
	period spec.Ticks
}

func newSystem(setup *setups.DSAAM) *system {
	sys := &system{quantum: setup.Quantum(), time: setup.Time, setup: setup}
	for _, name := range setup.Nodes {
		sys.nodes = append(sys.nodes, node{label: label(name)})
	}
	for _, declared := range setup.Flows {
		sys.addFlow(declared)
	}
	return sys
}

// addFlow adds a flow, and an input for each of its sinks.
func (sys *system) addFlow(declared setups.Flow) {
	f := len(sys.flows)
	added := flow{Flow: declared, label: label(declared.Name), phase: phaseOf(&declared)}
	if len(declared.Periods) == 1 {
		added.period = declared.Periods[0]
	}

	source := declared.From
	sys.nodes[source].outputs = append(sys.nodes[source].outputs, f)
	for _, sink := range declared.To {
		i := len(sys.inputs)
		in := input{flow: f, source: source, sink: sink, capacity: declared.Buffer, period: added.period}
		sys.inputs = append(sys.inputs, in)
		sys.nodes[sink].inputs = append(sys.nodes[sink].inputs, i)
		added.inputs = append(added.inputs, i)
	}
	sys.flows = append(sys.flows, added)
}

// label quotes a name that could be mistaken for the words and signs around it.
func label(name string) string {
	if strings.ContainsFunc(name, unicode.IsSpace) || strings.ContainsAny(name, `"[]:`) {
		return strconv.Quote(name)
	}
	return name
}

// sinkLabel returns the label of the node that has input i.
func (sys *system) sinkLabel(i int) string { return sys.nodes[sys.inputs[i].sink].label }

// inputLabel returns the label of the flow that input i belongs to.
func (sys *system) inputLabel(i int) string { return sys.flows[sys.inputs[i].flow].label }

// gaps returns the fixed times by which a message of flow f can follow the last. For an event flow
// that is one quantum, while the length of a grant depends on the state.
func (sys *system) gaps(f int) []spec.Ticks {
	if sys.flows[f].Kind == setups.Event {
		return []spec.Ticks{sys.quantum}
	}
	return sys.flows[f].Periods
}
