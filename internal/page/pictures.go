package page

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Tree is drawn as the staircase of each clock, beside the tree of cores.
type Tree struct {
	// Members go with the story's actors.
	Members []Member `json:"members"`
	// A plotted clock c is at (Origin + c) * PerTick in Unit.
	Origin  float64 `json:"origin"`
	PerTick float64 `json:"per_tick"`
	Unit    string  `json:"unit"`
}

// Member is a core or asset, with its clock before the story's steps.
type Member struct {
	Parent   int     `json:"parent"`
	MaxDelay float64 `json:"max_delay"`
	Clock    float64 `json:"clock"`
	Stamp    string  `json:"stamp"`
	Gone     bool    `json:"gone,omitempty"`

	time spec.Ticks
}

// NewTree returns a story of countups. Nil clocks are all 0.
func NewTree(setup *scenario.Countup, clocks []spec.Ticks) *Story {
	tree, names := &Tree{}, []string{}
	for i, m := range setup.Members {
		tree.Members, names = append(tree.Members, Member{Parent: m.Parent, MaxDelay: float64(m.MaxDelay)}), append(names, m.Name)
		if clocks != nil {
			tree.Members[i].time = clocks[i]
		}
	}
	s := NewStory(names, setup.Time)
	s.Tree = tree
	return s
}

// Countup returns the step after which a member's clock shows this time.
func (s *Story) Countup(member string, clock spec.Ticks) Step {
	return Step{Text: member, Actor: s.actorOf[member], time: clock, hasTime: true}
}

// Net is drawn as a space-time diagram, with the buffers beside it.
type Net struct {
	Inputs []Input `json:"inputs"`

	inputsOf map[string][]int
}

// Input is one sink's buffer for a flow, with what it holds before the story's steps.
type Input struct {
	Flow     string   `json:"flow"`
	From     int      `json:"from"`
	To       int      `json:"to"`
	Capacity int      `json:"capacity"`
	Queued   []string `json:"queued"`

	queued []spec.Ticks
}

// NewNet returns a story of messages. Queued, unless nil, has the timestamps in
// each input's buffer, in the order of the flows and their sinks.
func NewNet(setup *scenario.DSAAM, queued [][]spec.Ticks) *Story {
	net := &Net{inputsOf: map[string][]int{}}
	for _, f := range setup.Flows {
		for _, sink := range f.To {
			in := Input{Flow: f.Name, From: f.From, To: sink, Capacity: f.Buffer}
			if queued != nil {
				in.queued = queued[len(net.Inputs)]
			}
			net.inputsOf[f.Name], net.Inputs = append(net.inputsOf[f.Name], len(net.Inputs)), append(net.Inputs, in)
		}
	}
	s := NewStory(setup.Nodes, setup.Time)
	s.Net = net
	return s
}

// Sent returns a step that puts a message into some inputs.
func Sent(timestamp spec.Ticks, inputs ...int) Step {
	return Step{Sends: inputs, time: timestamp, hasTime: true}
}

// Message returns the step in which a node emits or consumes, all at once.
func (s *Story) Message(node string, emits bool, flow string, timestamp spec.Ticks) Step {
	inputs := s.Net.inputsOf[flow]
	step, verb := Sent(timestamp, inputs...), ": emit "
	if !emits {
		step, verb = Step{time: timestamp, hasTime: true}, ": consume "
		if k := slices.IndexFunc(inputs, func(i int) bool { return s.Net.Inputs[i].To == s.actorOf[node] }); k >= 0 {
			step.Takes = &inputs[k]
		}
	}
	step.Text, step.Actor = node+verb+flow, s.actorOf[node]
	return step
}

// Note returns a step of an actor that changes nothing that is drawn.
func (s *Story) Note(actor, text string) Step { return Step{Text: text, Actor: s.actorOf[actor]} }

// For returns an empty story that suits a set-up, or nil if it is not drawn by its calls.
func For(setup scenario.Setup) *Story {
	switch s := setup.(type) {
	case *scenario.Countup:
		return NewTree(s, nil)
	case *scenario.DSAAM:
		return NewNet(s, nil)
	}
	return nil
}
