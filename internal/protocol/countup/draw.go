package countup

import (
	_ "embed"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

var (
	//go:embed tree.js
	treeScript string
	//go:embed tree_stairs.js
	stairsScript string
	//go:embed tree_lags.js
	lagsScript string
	//go:embed tree.css
	treeStyle string
)

// Assets implements [protocol.Illustrator].
func (Protocol) Assets() page.Assets {
	return page.Assets{Script: treeScript + stairsScript + lagsScript, Style: treeStyle}
}

// treeFigure draws each clock as a staircase, beside the tree of cores. The story's actors are the
// set-up's members.
type treeFigure struct {
	setup *setups.Countup
	// start has each member's state before the story's steps.
	start []clockChange
}

// clockChange is the detail of a step: the actor's state after it.
type clockChange struct {
	clock spec.Ticks
	// gone marks an asset that is not in the run.
	gone bool
}

// newTreeFigure returns a figure that starts at these clocks, or at 0 if they are nil.
func newTreeFigure(setup *setups.Countup, clocks []spec.Ticks) *treeFigure {
	f := &treeFigure{setup: setup, start: make([]clockChange, len(setup.Members))}
	for i, clock := range clocks {
		f.start[i].clock = clock
	}
	return f
}

func (f *treeFigure) newStory() *page.Story { return page.NewStory(memberNames(f.setup), f) }

func (*treeFigure) Key() string { return "tree" }

func (*treeFigure) Assets() page.Assets { return Protocol{}.Assets() }

func (f *treeFigure) Forget(step page.Step) {
	if change, changes := step.Detail.(clockChange); changes {
		f.start[step.Actor] = change
	}
}

// origin is the time from which clocks are plotted: the root's at the start. A float could not tell
// one tick from the next if it counted from 0, late in a long run.
func (f *treeFigure) origin() spec.Ticks { return f.start[0].clock }

// clockJSON is a member's state as the script reads it.
type clockJSON struct {
	// Clock is in ticks after the origin, and Stamp is the same time exactly, as text.
	Clock float64 `json:"clock"`
	Stamp string  `json:"stamp"`
	Gone  bool    `json:"gone,omitempty"`
}

func (f *treeFigure) encodeClock(change clockChange) clockJSON {
	return clockJSON{
		Clock: float64(change.clock - f.origin()),
		Stamp: f.setup.Time.Format(change.clock),
		Gone:  change.gone,
	}
}

func (f *treeFigure) Encode() any {
	type memberJSON struct {
		Parent   int     `json:"parent"`
		MaxDelay float64 `json:"max_delay"`
		clockJSON
	}
	members := make([]memberJSON, len(f.start))
	for i, m := range f.setup.Members {
		members[i] = memberJSON{Parent: m.Parent, MaxDelay: float64(m.MaxDelay), clockJSON: f.encodeClock(f.start[i])}
	}
	// A plotted clock c is at (origin + c) * per_tick in the unit.
	return map[string]any{
		"members":  members,
		"origin":   float64(f.origin()),
		"per_tick": f.setup.Time.InUnit(1),
		"unit":     f.setup.Time.Unit,
	}
}

func (f *treeFigure) EncodeStep(step page.Step) any {
	change, changes := step.Detail.(clockChange)
	if !changes {
		return step
	}
	return struct {
		page.Step
		clockJSON
	}{step, f.encodeClock(change)}
}

// DrawCalls implements [protocol.Illustrator].
func (Protocol) DrawCalls(setup setups.Setup, partial bool) (*page.Story, func(fuzz.Call)) {
	figure := newTreeFigure(setup.(*setups.Countup), nil)
	d := &callDrawing{figure: figure, story: figure.newStory(), partial: partial, clocks: map[string]spec.Ticks{}}
	if partial {
		// A member is drawn only once the log has spoken of it.
		for i := range figure.start {
			figure.start[i].gone = true
		}
	}
	return d.story, d.add
}

// callDrawing turns the calls to an implementation into steps.
type callDrawing struct {
	figure  *treeFigure
	story   *page.Story
	partial bool
	// clocks has the last time of each member that a call has moved.
	clocks map[string]spec.Ticks
}

func (d *callDrawing) add(call fuzz.Call) {
	request := call.Request
	name := request.Name
	actor := d.story.ActorOf(name)
	if _, seen := d.clocks[name]; d.partial && !seen {
		d.figure.start[actor].gone = false
	}
	if call.Reply.Error != "" || request.Op == "snapshot" {
		d.story.Add(page.Step{Text: request.Op, Actor: actor})
		return
	}

	switch request.Op {
	case "join":
		d.clocks[name] = d.clocks[request.Parent]
	case "leave":
		// It keeps its last time.
	default:
		d.clocks[name] = call.Reply.Time
	}
	d.story.Add(page.Step{
		Text:   request.Op + " " + name,
		Actor:  actor,
		Detail: clockChange{clock: d.clocks[name], gone: request.Op == "leave"},
	})
}
