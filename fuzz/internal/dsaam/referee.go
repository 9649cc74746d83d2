package dsaam

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// referee judges the steps that nodes say they took.
//
// The model leaves a node choices: among inputs and outputs that tie, among periods, and of how far
// to promise on an event flow. So there is no one right answer to compare with, and a referee that
// predicted one would blame a correct node for choosing another. Instead it follows the node. It
// finds the model's actions that make up the reported step, and takes them if their guards allow it.
// What it keeps true is that, until the first deviation, its state is one that the model can reach.
//
// A step is coarser than an action. An emission is a be (begin emitting), a snd to each sink, and an
// ee (end emitting). A consumption is a bc (begin consuming) and an ec (end consuming). The referee
// takes a step whole or not at all, so a node that it judges is at the vertex Wa between steps. Where
// the model would have the node block halfway, at an empty input or a full sink, the node answers
// "wait" and nothing is taken.
//
// One thing cannot be seen in steps at all. In the model, a sink that has begun to consume an empty
// input has thereby requested a message, which lets an event flow respond ahead of its turn. The
// referee accepts a response whenever some sink could have asked for it.
//
// The model's messages have no payloads, so the referee keeps those beside it.
type referee struct {
	// setup counts in bare ticks, as adapters and logs do.
	setup *setups.DSAAM
	model spec.Model[model.State]
	state model.State

	// edges describes each of the model's actions. Below, an action is an index into it.
	edges []model.Edge
	// flows and inputs are indexed as in the model's state.
	flows  []flowActions
	inputs []inputActions
	// beginnings has, for each node, the actions with which its steps begin: every be and bc.
	beginnings [][]int

	flowNamed map[string]int
	inputOf   map[flowAtSink]int
}

type flowActions struct {
	// be has an action for each gap to the next message. For an event flow the first is the grant,
	// which promises as far as the lookahead allows.
	be []int
	ee int
	// inputs are the flow's, in the order of its sinks.
	inputs []int
}

type inputActions struct {
	flow        int
	snd, bc, ec int
	// values has the payloads of the messages in the buffer.
	values []int64
}

type flowAtSink struct{ flow, sink int }

// newReferee returns a referee at the start of a run of a well-formed set-up.
func newReferee(setup *setups.DSAAM) *referee {
	setup = inTicks(setup)
	m, _ := model.New(setup)
	state := m.Init()

	r := &referee{
		setup:      setup,
		model:      m,
		state:      state,
		edges:      model.Edges(setup),
		flows:      make([]flowActions, len(setup.Flows)),
		inputs:     make([]inputActions, len(state.Inputs)),
		beginnings: make([][]int, len(setup.Nodes)),
		flowNamed:  map[string]int{},
		inputOf:    map[flowAtSink]int{},
	}
	for f, flow := range setup.Flows {
		r.flowNamed[flow.Name] = f
	}
	for action := range r.edges {
		r.index(action)
	}
	return r
}

// inTicks returns a copy of a set-up without its unit of time.
func inTicks(setup *setups.DSAAM) *setups.DSAAM {
	bare := *setup
	bare.Time = spec.Timebase{}
	return &bare
}

// index files an action under its flow, its input and its node.
func (r *referee) index(action int) {
	e := &r.edges[action]
	flow := &r.flows[e.Flow]

	switch e.Name {
	case "be":
		flow.be = append(flow.be, action)
		r.beginnings[e.Node] = append(r.beginnings[e.Node], action)
	case "snd":
		flow.inputs = append(flow.inputs, e.Input)
		r.inputs[e.Input].snd = action
	case "ee":
		flow.ee = action
	case "bc":
		r.inputs[e.Input].flow = e.Flow
		r.inputs[e.Input].bc = action
		r.inputOf[flowAtSink{flow: e.Flow, sink: e.Node}] = e.Input
		r.beginnings[e.Node] = append(r.beginnings[e.Node], action)
	case "ec":
		r.inputs[e.Input].ec = action
	}
}

// checkStep judges one step of a node, and takes it in the model. After a deviation, the referee is
// of no more use.
func (r *referee) checkStep(node int, step wire.Reply) *suite.Deviation {
	if step.Did == "wait" {
		if r.mayWait(node) {
			return nil
		}
		return r.reject(node, step, "progress", "nothing that it may do next has to wait")
	}

	f, known := r.flowNamed[step.Flow]
	if !known {
		return r.rejectFlow(node, step)
	}

	if step.Did == "consume" {
		input, isSink := r.inputOf[flowAtSink{flow: f, sink: node}]
		if !isSink {
			return r.rejectFlow(node, step)
		}
		return r.consume(node, input, step)
	}

	if step.Did == "emit" && r.setup.Flows[f].From != node {
		return r.rejectFlow(node, step)
	}
	return r.emit(node, f, step)
}

func (r *referee) consume(node, i int, step wire.Reply) *suite.Deviation {
	input := &r.inputs[i]
	due := r.state.Inputs[i].T

	switch {
	case step.Time != due:
		return r.reject(node, step, "rule-4", fmt.Sprintf("the next message of %s is the one at %d", step.Flow, due))
	case r.isEmpty(i):
		return r.reject(node, step, "rule-4", "that message has not been sent")
	case step.Value != input.values[0]:
		return r.reject(node, step, "rule-4", fmt.Sprintf("that message came with the value %d", input.values[0]))
	}

	if !r.take(input.bc) {
		return r.rejectOutOfTurn(node, step, input.bc)
	}
	r.take(input.ec)
	input.values = slices.Delete(input.values, 0, 1)
	return nil
}

func (r *referee) emit(node, f int, step wire.Reply) *suite.Deviation {
	flow := &r.setup.Flows[f]
	gap := step.Next - step.Time
	be, isAllowedGap := r.beWithGap(f, gap)

	switch promised := r.state.S[f]; {
	case step.Time != promised:
		why := fmt.Sprintf("the next message of %s was promised for %d", step.Flow, promised)
		return r.reject(node, step, "period", why)
	case flow.Kind != setups.Event && !isAllowedGap, step.Next <= step.Time:
		return r.reject(node, step, "period", fmt.Sprintf("%d is not a period of %s", gap, step.Flow))
	case r.hasFullSink(f):
		return r.reject(node, step, "rule-4", "a sink's buffer is full")
	}

	// The grant of an event flow goes to the horizon. By postponing, the model reaches every instant
	// before that too, so the grant stands in for them all, and is then cut back.
	if flow.Kind == setups.Event {
		be = r.flows[f].be[0]
	}
	if !r.mayEmit(be) {
		return r.rejectOutOfTurn(node, step, be)
	}
	r.force(be)

	if flow.Kind == setups.Event {
		source := &r.state.Nodes[flow.From]
		if horizon := source.Next; step.Next > horizon {
			*source = model.Node{} // Back at Wa, it has options that the deviation can list.
			why := fmt.Sprintf("the lookahead can promise no further than %d", horizon)
			return r.reject(node, step, "rule-2", why)
		}
		source.Next = step.Next
	}

	r.finishEmission(f, step.Value)
	return nil
}

// finishEmission serves every sink of flow f that has room, and reports whether that was all of them.
func (r *referee) finishEmission(f int, value int64) bool {
	for _, i := range r.flows[f].inputs {
		input := &r.inputs[i]
		if r.take(input.snd) {
			input.values = append(input.values, value)
		}
	}
	return r.take(r.flows[f].ee)
}

// can reports whether an action is enabled.
func (r *referee) can(action int) bool { return r.model.Actions[action].Guard(&r.state) }

// force takes an action without asking its guard.
func (r *referee) force(action int) { r.model.Actions[action].Effect(&r.state) }

// take takes an action if it is enabled, and reports whether it was.
func (r *referee) take(action int) bool {
	enabled := r.can(action)
	if enabled {
		r.force(action)
	}
	return enabled
}

// beWithGap returns the be of flow f that promises the next message this long after the present one.
func (r *referee) beWithGap(f int, gap spec.Ticks) (be int, found bool) {
	for _, action := range r.flows[f].be {
		if r.edges[action].Gap == gap {
			return action, true
		}
	}
	return 0, false
}

// mayEmit reports that a be is enabled, or would be after some sink's request.
func (r *referee) mayEmit(be int) bool {
	f := r.edges[be].Flow
	flow := &r.setup.Flows[f]
	if flow.Lookahead == 0 {
		return r.can(be)
	}

	inputs := r.flows[f].inputs
	k := slices.IndexFunc(inputs, r.mayRequest)
	if k < 0 {
		return r.can(be)
	}

	// No step says which sink asked, or when. So the request is taken back at once, and the sink
	// stays free to do something else first.
	r.take(r.inputs[inputs[k]].bc)
	enabled := r.can(be)
	r.state.Nodes[flow.To[k]] = model.Node{}
	return enabled
}

// mayRequest reports that the sink of an input could now be waiting for its next message.
func (r *referee) mayRequest(input int) bool { return r.wouldBlock(r.inputs[input].bc) }

// mayWait reports that one of the steps which a node may take next would block.
func (r *referee) mayWait(node int) bool {
	return slices.ContainsFunc(r.beginnings[node], r.wouldBlock)
}

// wouldBlock reports that a be or bc is enabled, but its step cannot be seen through now.
func (r *referee) wouldBlock(action int) bool {
	if !r.can(action) {
		return false
	}
	e := &r.edges[action]
	if e.Name == "bc" {
		return r.isEmpty(e.Input)
	}
	return r.hasFullSink(e.Flow)
}

// firstSelectable returns, of the inputs that a node may take next, the one whose flow is listed first.
func (r *referee) firstSelectable(node int) (input int, found bool) {
	for _, action := range r.beginnings[node] {
		if e := &r.edges[action]; e.Name == "bc" && r.can(action) {
			return e.Input, true
		}
	}
	return 0, false
}

func (r *referee) isEmpty(input int) bool { return len(r.state.Inputs[input].B) == 0 }

func (r *referee) isFull(input int) bool {
	return len(r.state.Inputs[input].B) >= r.setup.Flows[r.inputs[input].flow].Buffer
}

func (r *referee) hasFullSink(f int) bool { return slices.ContainsFunc(r.flows[f].inputs, r.isFull) }
