package suite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Referee follows what nodes say they did with the model's own actions, and so
// accepts whatever the model allows.
type Referee struct {
	setup *scenario.DSAAM
	model spec.Model[dsaam.State]
	edges []dsaam.Edge
	state dsaam.State
	// flows and inputs have the model's actions, and byNode a node's be and bc.
	flows     []flowActions
	inputs    []inputActions
	byNode    [][]int
	flowNamed map[string]int
	inputOf   map[[2]int]int
	// values has the payloads in each input's buffer.
	values [][]int64
}

type flowActions struct {
	be, inputs []int
	ee         int
}

type inputActions struct{ snd, bc, ec int }

// NewReferee returns a referee at the start of a run of a well-formed set-up. It
// speaks in ticks.
func NewReferee(setup *scenario.DSAAM) *Referee {
	inTicks := *setup
	inTicks.Time = spec.Timebase{}
	r := &Referee{setup: &inTicks, edges: dsaam.Edges(&inTicks), flowNamed: map[string]int{}, inputOf: map[[2]int]int{}}
	r.model, _ = dsaam.New(&inTicks)
	r.state = r.model.Init()
	r.flows, r.byNode = make([]flowActions, len(setup.Flows)), make([][]int, len(setup.Nodes))
	r.inputs, r.values = make([]inputActions, len(r.state.Inputs)), make([][]int64, len(r.state.Inputs))
	for a, e := range r.edges {
		switch flow := &r.flows[e.Flow]; e.Name {
		case "be":
			flow.be, r.byNode[e.Node], r.flowNamed[setup.Flows[e.Flow].Name] = append(flow.be, a), append(r.byNode[e.Node], a), e.Flow
		case "snd":
			r.inputs[e.Input].snd, flow.inputs = a, append(flow.inputs, e.Input)
		case "ee":
			flow.ee = a
		case "bc":
			r.inputs[e.Input].bc, r.byNode[e.Node], r.inputOf[[2]int{e.Flow, e.Node}] = a, append(r.byNode[e.Node], a), e.Input
		case "ec":
			r.inputs[e.Input].ec = a
		}
	}
	return r
}

func (r *Referee) can(action int) bool { return r.model.Actions[action].Guard(&r.state) }

// take takes an action if it is enabled.
func (r *Referee) take(action int) bool {
	enabled := r.can(action)
	if enabled {
		r.model.Actions[action].Effect(&r.state)
	}
	return enabled
}

// Check judges one step of a node, and takes it in the model. After a deviation,
// the referee is of no more use.
func (r *Referee) Check(node int, got wire.Reply) *Deviation {
	var rule, why string
	var options []string
	// The options are needed only after the state has been changed in vain.
	explain := func() { options = r.options(node) }
	f, known := r.flowNamed[got.Flow]
	input, isInput := r.inputOf[[2]int{f, node}]
	switch {
	case got.Did == "wait":
		if slices.ContainsFunc(r.byNode[node], r.wouldBlock) {
			return nil
		}
		rule, why = "progress", "nothing that it may do next has to wait"
	case !known || (got.Did == "consume" && !isInput) || (got.Did == "emit" && r.setup.Flows[f].From != node):
		rule, why = "well-formedness", fmt.Sprintf("the node cannot %s a flow %.40q", got.Did, got.Flow)
	case got.Did == "consume":
		rule, why = r.consume(input, got, explain)
	default:
		rule, why = r.emit(f, got, explain)
	}
	if rule == "" {
		return nil
	}
	if options == nil {
		explain()
	}
	return &Deviation{Expected: strings.Join(options, ", or "), Actual: describeStep(got), Rule: rule, Why: why}
}

// Awaits returns a node that has to move before this one can take such a step, or
// -1. A step that awaits no one may still be wrong.
func (r *Referee) Awaits(node int, step wire.Reply) int {
	f, known := r.flowNamed[step.Flow]
	if input, isInput := r.inputOf[[2]int{f, node}]; known && isInput && step.Did == "consume" && len(r.state.Inputs[input].B) == 0 {
		return r.setup.Flows[f].From
	}
	if !known || step.Did != "emit" || r.setup.Flows[f].From != node {
		return -1
	}
	flow, inputs := &r.setup.Flows[f], r.flows[f].inputs
	if k := slices.IndexFunc(inputs, r.isFull); k >= 0 {
		return flow.To[k]
	}
	if flow.Lookahead > 0 && !r.mayEmit(r.flows[f].be[0]) && !slices.ContainsFunc(inputs, r.mayRequest) {
		// A response needs a request, from whichever sink has yet to get that far.
		return flow.To[max(slices.IndexFunc(inputs, func(i int) bool { return !r.can(r.inputs[i].bc) }), 0)]
	}
	return -1
}

func (r *Referee) mayRequest(input int) bool { return r.wouldBlock(r.inputs[input].bc) }

// mayEmit reports that a be is enabled, or would be after a sink's request. No step
// says which sink asked or when, so none is held to having done so.
func (r *Referee) mayEmit(be int) bool {
	f := r.edges[be].Flow
	k := slices.IndexFunc(r.flows[f].inputs, r.mayRequest)
	if r.setup.Flows[f].Lookahead > 0 && k >= 0 {
		r.take(r.inputs[r.flows[f].inputs[k]].bc)
		defer func() { r.state.Nodes[r.setup.Flows[f].To[k]] = dsaam.Node{} }()
	}
	return r.can(be)
}

// Settle lets each node that has to wait get as far as it can at its timestamp. It
// returns those that then wait for ever, each with the reason, and ends the referee's use.
func (r *Referee) Settle() []Wait {
	for _, actions := range r.byNode {
		if !slices.ContainsFunc(actions, r.wouldBlock) {
			continue
		}
		for _, a := range actions {
			if e := r.edges[a]; e.Name == "bc" && !r.wouldBlock(a) && r.take(a) {
				r.take(r.inputs[e.Input].ec)
			}
		}
	}
	var waiting []int
	for _, actions := range r.byNode {
		emits := func(a int) bool { return r.edges[a].Name == "be" && r.mayEmit(a) && !r.wouldBlock(a) }
		if k := slices.IndexFunc(actions, r.wouldBlock); k >= 0 && !slices.ContainsFunc(actions, emits) {
			waiting = append(waiting, actions[k])
		}
	}
	for _, a := range waiting {
		if r.take(a) && r.edges[a].Name == "be" {
			r.finishEmission(r.edges[a].Flow, 0)
		}
	}
	return Stuck(r.model, &r.state)
}

// wouldBlock reports that a be or bc is enabled, but cannot be seen through now.
func (r *Referee) wouldBlock(action int) bool {
	e := r.edges[action]
	if e.Name == "bc" {
		return r.can(action) && len(r.state.Inputs[e.Input].B) == 0
	}
	return r.can(action) && slices.ContainsFunc(r.flows[e.Flow].inputs, r.isFull)
}

func (r *Referee) isFull(input int) bool {
	return len(r.state.Inputs[input].B) >= r.setup.Flows[r.edges[r.inputs[input].bc].Flow].Buffer
}

// options lists what the model lets a node do.
func (r *Referee) options(node int) (options []string) {
	for _, a := range r.byNode[node] {
		e, option := r.edges[a], "wait"
		selected := e.Name == "bc" && r.can(r.inputs[e.Input].ec)
		switch name := r.setup.Flows[e.Flow].Name; {
		case !r.can(a) && !selected:
			continue
		case r.wouldBlock(a):
		case e.Name == "be":
			option = fmt.Sprintf("emit %s at %d", name, r.state.S[e.Flow])
		default:
			option = fmt.Sprintf("consume %s at %d (value %d)", name, r.state.Inputs[e.Input].T, r.values[e.Input][0])
		}
		if !slices.Contains(options, option) && len(options) < 6 {
			options = append(options, option)
		}
	}
	return options
}

// force takes an action that is not enabled, and returns the rule that this breaks.
func (r *Referee) force(action int, explain func()) (rule, why string) {
	explain()
	r.model.Actions[action].Effect(&r.state)
	for _, p := range r.model.Properties {
		if p.Kind == spec.Always && !p.Advisory && !p.Holds(&r.state) {
			return p.Name, p.Explain(&r.state)
		}
	}
	return "order", "the node has an earlier input or output to deal with first"
}

func (r *Referee) consume(input int, got wire.Reply, explain func()) (rule, why string) {
	actions, in := r.inputs[input], &r.state.Inputs[input]
	switch {
	case got.Time != in.T:
		return "rule-4", fmt.Sprintf("the next message of %s is the one at %d", got.Flow, in.T)
	case len(in.B) == 0:
		return "rule-4", "that message has not been sent"
	case got.Value != r.values[input][0]:
		return "rule-4", fmt.Sprintf("that message came with the value %d", r.values[input][0])
	case !r.can(actions.ec) && !r.take(actions.bc):
		return r.force(actions.bc, explain)
	}
	r.take(actions.ec)
	r.values[input] = r.values[input][:copy(r.values[input], r.values[input][1:])]
	return "", ""
}

func (r *Referee) emit(f int, got wire.Reply, explain func()) (rule, why string) {
	actions, isEvent := r.flows[f], r.setup.Flows[f].Kind == scenario.Event
	be := slices.IndexFunc(actions.be, func(a int) bool { return r.edges[a].Gap == got.Next-got.Time || isEvent })
	switch {
	case got.Time != r.state.S[f]:
		return "period", fmt.Sprintf("the next message of %s was promised for %d", got.Flow, r.state.S[f])
	case be < 0 || got.Next <= got.Time:
		return "period", fmt.Sprintf("%d is not a period of %s", got.Next-got.Time, got.Flow)
	case slices.ContainsFunc(actions.inputs, r.isFull):
		return "rule-4", "a sink's buffer is full"
	}
	if !r.mayEmit(actions.be[be]) {
		return r.force(actions.be[be], explain)
	}
	r.model.Actions[actions.be[be]].Effect(&r.state)
	if node := &r.state.Nodes[r.setup.Flows[f].From]; isEvent {
		// The first be is the grant. Postponing reaches every instant up to the same horizon.
		if horizon := node.Next; got.Next > horizon {
			*node = dsaam.Node{}
			return "rule-2", fmt.Sprintf("the lookahead can promise no further than %d", horizon)
		}
		node.Next = got.Next
	}
	r.finishEmission(f, got.Value)
	return "", ""
}

// finishEmission serves every sink that has room, and reports whether that was all.
func (r *Referee) finishEmission(f int, value int64) bool {
	for _, input := range r.flows[f].inputs {
		if r.take(r.inputs[input].snd) {
			r.values[input] = append(r.values[input], value)
		}
	}
	return r.take(r.flows[f].ee)
}

// choices returns the inputs that a node may select, in the order of their flows.
func (r *Referee) choices(node int) (inputs []int) {
	for _, a := range r.byNode[node] {
		if r.edges[a].Name == "bc" && r.can(a) {
			inputs = append(inputs, r.edges[a].Input)
		}
	}
	return inputs
}

// note records the rules and boundaries that a step is about to exercise.
func (r *Referee) note(coverage Coverage, node int, got wire.Reply) {
	flow := r.setup.Flows[r.flowNamed[got.Flow]]
	var inputTimes, outputTimes int
	for _, a := range r.byNode[node] {
		if e := r.edges[a]; e.Name == "bc" && r.state.Inputs[e.Input].T == got.Time {
			inputTimes++
		} else if e.Name == "be" && r.state.S[e.Flow] == got.Time {
			outputTimes++
		}
	}
	coverage.note("rule-1: a message is consumed", got.Did == "consume")
	coverage.note("rule-2: a message is emitted", got.Did == "emit")
	coverage.note("rule-3: an input and an output tie", got.Did != "wait" && inputTimes > 0 && outputTimes > 0)
	coverage.note("two inputs tie", got.Did == "consume" && inputTimes > 1)
	coverage.note("a node waits", got.Did == "wait")
	coverage.note("an observation is emitted", got.Did == "emit" && flow.Kind == scenario.Observation)
	coverage.note("an event flow emits", got.Did == "emit" && flow.Kind == scenario.Event)
	coverage.note("a period varies", got.Did != "wait" && len(flow.Periods) > 1)
	coverage.note("20 inputs and outputs or more", len(r.byNode[node]) >= 20)
	coverage.noteTime(got.Time)
}
