package dsaam

import (
	"cmp"
	_ "embed"
	"slices"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

var (
	//go:embed net.js
	netScript string
	//go:embed net.css
	netStyle string
)

// Assets implements [protocol.Illustrator].
func (Protocol) Assets() page.Assets { return page.Assets{Script: netScript, Style: netStyle} }

// netFigure draws a space-time diagram, with the buffers beside it. The story's actors are the nodes.
type netFigure struct {
	setup *setups.DSAAM
	story *page.Story
	// inputs are in the order of the flows and their sinks. inputsOf has those of each flow, by its name.
	inputs   []input
	inputsOf map[string][]int
}

// input is one sink's buffer for a flow.
type input struct {
	flow *setups.Flow
	sink int
	// queued has the timestamps of the messages in it, before the story's steps.
	queued []spec.Ticks
}

// transfer is the detail of a step that sends a message to some inputs, or takes one from an input.
type transfer struct {
	sends        []int
	takes        *int
	timestamp    spec.Ticks
	hasTimestamp bool
}

// newNetFigure returns a figure with an empty story. Queued, unless it is nil, has the timestamps in
// each input's buffer.
func newNetFigure(setup *setups.DSAAM, queued [][]spec.Ticks) *netFigure {
	f := &netFigure{setup: setup, inputsOf: map[string][]int{}}
	for i := range setup.Flows {
		flow := &setup.Flows[i]
		for _, sink := range flow.To {
			f.inputsOf[flow.Name] = append(f.inputsOf[flow.Name], len(f.inputs))
			f.inputs = append(f.inputs, input{flow: flow, sink: sink})
		}
	}
	for i, stamps := range queued {
		f.inputs[i].queued = stamps
	}
	f.story = page.NewStory(setup.Nodes, f)
	return f
}

// emit adds a step in which a node sends a message to all the sinks of a flow at once.
func (f *netFigure) emit(node, flow string, timestamp spec.Ticks) {
	detail := transfer{sends: f.inputsOf[flow], timestamp: timestamp, hasTimestamp: true}
	f.story.Add(page.Step{Text: node + ": emit " + flow, Actor: f.story.ActorOf(node), Detail: detail})
}

// consume adds a step in which a node takes a message of a flow.
func (f *netFigure) consume(node, flow string, timestamp spec.Ticks) {
	actor := f.story.ActorOf(node)
	detail := transfer{timestamp: timestamp, hasTimestamp: true}
	inputs := f.inputsOf[flow]
	if k := slices.IndexFunc(inputs, func(i int) bool { return f.inputs[i].sink == actor }); k >= 0 {
		detail.takes = &inputs[k]
	}
	f.story.Add(page.Step{Text: node + ": consume " + flow, Actor: actor, Detail: detail})
}

// note adds a step of a node that moves no message.
func (f *netFigure) note(node, text string) {
	f.story.Add(page.Step{Text: text, Actor: f.story.ActorOf(node)})
}

func (*netFigure) Key() string { return "net" }

func (*netFigure) Assets() page.Assets { return Protocol{}.Assets() }

func (f *netFigure) Forget(step page.Step) {
	detail, _ := step.Detail.(transfer)
	for _, i := range detail.sends {
		f.inputs[i].queued = append(f.inputs[i].queued, detail.timestamp)
	}
	if detail.takes == nil {
		return
	}
	// A faulty implementation may take a message that was never sent.
	if in := &f.inputs[*detail.takes]; len(in.queued) > 0 {
		in.queued = in.queued[1:]
	}
}

func (f *netFigure) Encode() any {
	type inputJSON struct {
		Flow     string   `json:"flow"`
		From     int      `json:"from"`
		To       int      `json:"to"`
		Capacity int      `json:"capacity"`
		Queued   []string `json:"queued"`
	}
	var inputs []inputJSON
	for _, in := range f.inputs {
		queued := make([]string, len(in.queued))
		for i, stamp := range in.queued {
			queued[i] = f.setup.Time.Format(stamp)
		}
		inputs = append(inputs, inputJSON{
			Flow: in.flow.Name, From: in.flow.From, To: in.sink, Capacity: in.flow.Buffer, Queued: queued,
		})
	}
	return map[string]any{"inputs": inputs}
}

func (f *netFigure) EncodeStep(step page.Step) any {
	type stepJSON struct {
		page.Step
		Stamp string `json:"stamp,omitempty"`
		Sends []int  `json:"sends,omitempty"`
		Takes *int   `json:"takes,omitempty"`
	}
	detail, _ := step.Detail.(transfer)
	encoded := stepJSON{Step: step, Sends: detail.sends, Takes: detail.takes}
	if detail.hasTimestamp {
		encoded.Stamp = f.setup.Time.Format(detail.timestamp)
	}
	return encoded
}

// DrawCalls implements [protocol.Illustrator].
func (Protocol) DrawCalls(setup setups.Setup, _ bool) (*page.Story, func(fuzz.Call)) {
	f := newNetFigure(setup.(*setups.DSAAM), nil)
	return f.story, f.addCall
}

// addCall draws a call to an implementation. An adapter is a single node, which its calls do not
// name, and takt plays the nodes around it.
func (f *netFigure) addCall(call fuzz.Call) {
	request, reply := call.Request, call.Reply
	node := cmp.Or(request.Name, "node")
	switch {
	case reply.Error != "":
		f.note(node, request.Op)
	case request.Op == "recv" && reply.OK:
		source := f.inputs[f.inputsOf[request.Flow][0]].flow.From
		f.emit(f.setup.Nodes[source], request.Flow, request.Time)
	case request.Op == "recv":
		f.note(node, node+": refuse "+request.Flow)
	case request.Op != "step":
		f.note(node, request.Op)
	case reply.Did == "wait":
		f.note(node, node+": wait")
	case reply.Did == "emit":
		f.emit(node, reply.Flow, reply.Time)
		if inputs := f.inputsOf[reply.Flow]; request.Name == "" && len(inputs) == 1 {
			// takt plays the sink, which takes each message at once.
			f.consume(f.setup.Nodes[f.inputs[inputs[0]].sink], reply.Flow, reply.Time)
		}
	default:
		f.consume(node, reply.Flow, reply.Time)
	}
}
