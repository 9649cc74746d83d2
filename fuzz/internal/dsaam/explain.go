package dsaam

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// This file has what the referee tells the user: why a step is wrong, and what a run exercised.

// mostOptions is how many of the allowed steps a deviation lists.
const mostOptions = 6

// reject returns the deviation of a step, with what the node could have done in its place.
func (r *referee) reject(node int, step wire.Reply, rule, why string) *suite.Deviation {
	return &suite.Deviation{
		Expected: strings.Join(r.options(node), ", or "),
		Actual:   describeStep(step),
		Rule:     rule,
		Why:      why,
	}
}

// rejectFlow rejects a step on a flow that the node does not have.
func (r *referee) rejectFlow(node int, step wire.Reply) *suite.Deviation {
	why := fmt.Sprintf("the node cannot %s a flow %.40q", step.Did, step.Flow)
	return r.reject(node, step, "well-formedness", why)
}

// rejectOutOfTurn rejects a step whose first action is not enabled. A guard does not say which rule
// it enforces. So the action is taken all the same, to see which of the model's properties it breaks.
func (r *referee) rejectOutOfTurn(node int, step wire.Reply, action int) *suite.Deviation {
	d := r.reject(node, step, "order", "the node has an earlier input or output to deal with first")

	r.force(action)
	for _, p := range r.model.Properties {
		if p.Kind == spec.Always && !p.Advisory && !p.Holds(&r.state) {
			d.Rule = p.Name
			d.Why = p.Explain(&r.state)
			break
		}
	}
	return d
}

// options lists the steps that the model lets a node take.
func (r *referee) options(node int) []string {
	var options []string
	for _, action := range r.beginnings[node] {
		if !r.can(action) || len(options) == mostOptions {
			continue
		}
		if option := r.describeOption(action); !slices.Contains(options, option) {
			options = append(options, option)
		}
	}
	return options
}

// describeOption words the step that an enabled be or bc begins.
func (r *referee) describeOption(action int) string {
	e := &r.edges[action]
	flow := r.setup.Flows[e.Flow].Name

	switch {
	case r.wouldBlock(action):
		return "wait"
	case e.Name == "be":
		return fmt.Sprintf("emit %s at %d", flow, r.state.S[e.Flow])
	}
	return describeStep(wire.Reply{
		Did:   "consume",
		Flow:  flow,
		Time:  r.state.Inputs[e.Input].T,
		Value: r.inputs[e.Input].values[0],
	})
}

// noteStep records the rules and boundaries that a step is about to exercise.
func (r *referee) noteStep(coverage suite.Coverage, node int, step wire.Reply) {
	var inputsDue, outputsDue int
	for _, action := range r.beginnings[node] {
		switch e := &r.edges[action]; {
		case e.Name == "bc" && r.state.Inputs[e.Input].T == step.Time:
			inputsDue++
		case e.Name == "be" && r.state.S[e.Flow] == step.Time:
			outputsDue++
		}
	}

	flow := &r.setup.Flows[r.flowNamed[step.Flow]]
	consumes := step.Did == "consume"
	emits := step.Did == "emit"
	waits := step.Did == "wait"

	coverage.Note("rule-1: a message is consumed", consumes)
	coverage.Note("rule-2: a message is emitted", emits)
	coverage.Note("rule-3: an input and an output tie", !waits && inputsDue > 0 && outputsDue > 0)
	coverage.Note("two inputs tie", consumes && inputsDue > 1)
	coverage.Note("a node waits", waits)
	coverage.Note("an observation is emitted", emits && flow.Kind == setups.Observation)
	coverage.Note("an event flow emits", emits && flow.Kind == setups.Event)
	coverage.Note("a period varies", !waits && len(flow.Periods) > 1)
	coverage.Note("20 inputs and outputs or more", len(r.beginnings[node]) >= 20)
	coverage.NoteTime(step.Time)
}
