package page

import (
	"encoding/json"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
)

// mostSteps is how many of a run's last steps a story keeps.
const mostSteps = 50_000

// Story is a run to step through. Exactly one of Tree, Net and plain variables
// decides how it is drawn.
type Story struct {
	Title  string   `json:"title"`
	Actors []string `json:"actors"`
	// Skipped counts the steps before Steps, as text since it can exceed 2^53.
	Skipped string `json:"skipped"`
	Steps   []Step `json:"steps"`
	Loop    int    `json:"loop"`
	// Ending says what is wrong after the last step, and is empty if nothing is.
	Ending []string `json:"ending"`
	Waits  []Wait   `json:"waits"`

	// Vars are the variables, with their values before Steps.
	Vars []Var `json:"vars"`
	Tree *Tree `json:"tree,omitempty"`
	Net  *Net  `json:"net,omitempty"`

	base    spec.Timebase
	dropped int64
	before  *big.Int
	actorOf map[string]int
}

// Step is one step of a story.
type Step struct {
	Text  string `json:"text"`
	Actor int    `json:"actor"`
	Set   []Set  `json:"set,omitempty"`
	// Clock is the actor's new time in a Tree, and Stamp that time exactly. In a Net,
	// Stamp is the timestamp of the message that it Sends to some inputs or Takes from one.
	Clock *float64 `json:"clock,omitempty"`
	Stamp string   `json:"stamp,omitempty"`
	Sends []int    `json:"sends,omitempty"`
	Takes *int     `json:"takes,omitempty"`
	// Gone marks an asset that has left.
	Gone bool `json:"gone,omitempty"`

	time    spec.Ticks
	hasTime bool
}

// Var is a variable with a value.
type Var struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Set gives the variable with an index a new value.
type Set struct {
	Var   int    `json:"var"`
	Value string `json:"value"`
}

// Wait is why an actor cannot move.
type Wait struct {
	Actor  string   `json:"name"`
	For    []string `json:"waits_for,omitempty"`
	Reason string   `json:"reason,omitempty"`
}

// NewStory returns a story of these actors with no steps yet.
func NewStory(actors []string, base spec.Timebase) *Story {
	s := &Story{Actors: actors, base: base, before: new(big.Int), actorOf: map[string]int{}}
	for i, name := range actors {
		s.actorOf[name] = i
	}
	return s
}

// Skip notes steps that came before the story's.
func (s *Story) Skip(steps *big.Int) { s.before.Add(s.before, steps) }

// Add appends a step. The oldest give way, so memory stays bounded.
func (s *Story) Add(step Step) {
	if s.Steps = append(s.Steps, step); len(s.Steps) == 2*mostSteps {
		s.forget(mostSteps)
	}
}

// forget folds the first n steps into the state that the story starts from.
func (s *Story) forget(n int) {
	for _, step := range s.Steps[:n] {
		for _, set := range step.Set {
			s.Vars[set.Var].Value = set.Value
		}
		if s.Tree != nil && step.hasTime {
			s.Tree.Members[step.Actor].time, s.Tree.Members[step.Actor].Gone = step.time, step.Gone
		}
		for _, i := range step.Sends {
			s.Net.Inputs[i].queued = append(s.Net.Inputs[i].queued, step.time)
		}
		if step.Takes != nil && len(s.Net.Inputs[*step.Takes].queued) > 0 {
			s.Net.Inputs[*step.Takes].queued = s.Net.Inputs[*step.Takes].queued[1:]
		}
	}
	s.Steps, s.dropped = slices.Delete(s.Steps, 0, n), s.dropped+int64(n)
}

// MarshalJSON puts times in the user's unit.
func (s *Story) MarshalJSON() ([]byte, error) {
	s.forget(max(len(s.Steps)-mostSteps, 0))
	s.Skipped, s.Loop = new(big.Int).Add(s.before, big.NewInt(s.dropped)).String(), min(s.Loop, len(s.Steps))
	// Plotted clocks count from the root's at the start, so that a float still shows one tick.
	var origin spec.Ticks
	if s.Tree != nil {
		origin = s.Tree.Members[0].time
		for i := range s.Tree.Members {
			m := &s.Tree.Members[i]
			m.Clock, m.Stamp = float64(m.time-origin), s.base.Format(m.time)
		}
		s.Tree.Origin, s.Tree.PerTick, s.Tree.Unit = float64(origin), s.base.InUnit(1), s.base.Unit
	}
	for i := range s.Steps {
		if step := &s.Steps[i]; step.hasTime {
			if step.Stamp = s.base.Format(step.time); s.Tree != nil {
				step.Clock = new(float64(step.time - origin))
			}
		}
	}
	for i := 0; s.Net != nil && i < len(s.Net.Inputs); i++ {
		in := &s.Net.Inputs[i]
		in.Queued = []string{}
		for _, stamp := range in.queued {
			in.Queued = append(in.Queued, s.base.Format(stamp))
		}
	}
	type plain Story
	return json.Marshal((*plain)(s))
}
