package page

import (
	"encoding/json"
	"math/big"
	"slices"
)

// mostSteps is how many of a run's last steps a story keeps.
const mostSteps = 50_000

// Story is a run to step through: a state to start from, and the steps after it.
//
// A story of any length takes bounded memory. When it has too many steps, the oldest are folded into
// the starting state, so that the rest can still be replayed from there.
type Story struct {
	Title  string
	Actors []string
	// Vars are the variables, with their values before Steps.
	Vars  []Var
	Steps []Step
	// Loop is how many of the last steps repeat for ever.
	Loop int
	// Ending says what is wrong after the last step, and is empty if nothing is.
	Ending []string
	Waits  []Wait

	// figure is nil for a story that is drawn by its actors and variables alone.
	figure Figure
	// skipped counts the steps of the run before Steps.
	skipped big.Int
	actorOf map[string]int
}

// Figure is a protocol's own picture of a story. Like the story, it holds the state before the
// first step that is kept.
type Figure interface {
	// Key names the figure's data in the story's JSON. Its script registers it under the same name.
	Key() string
	Assets() Assets
	// Forget folds a step into the starting state.
	Forget(Step)
	// Encode returns the starting state, and EncodeStep a step with its Detail, as data for the script.
	Encode() any
	EncodeStep(Step) any
}

// Step is one step of a story.
type Step struct {
	Text  string `json:"text"`
	Actor int    `json:"actor"`
	Set   []Set  `json:"set,omitempty"`
	// Detail is what the story's figure draws of the step, in a type of the figure's own. It may be nil.
	Detail any `json:"-"`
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

// NewStory returns a story of these actors, with no steps yet. The figure may be nil.
func NewStory(actors []string, figure Figure) *Story {
	s := &Story{Actors: actors, figure: figure, actorOf: map[string]int{}}
	for i, name := range actors {
		s.actorOf[name] = i
	}
	return s
}

// ActorOf returns the index of the actor with a name. A name that it does not know counts as the first.
func (s *Story) ActorOf(name string) int { return s.actorOf[name] }

// Skip notes steps of the run that came before the story's.
func (s *Story) Skip(steps *big.Int) { s.skipped.Add(&s.skipped, steps) }

// Add appends a step.
func (s *Story) Add(step Step) {
	s.Steps = append(s.Steps, step)
	if len(s.Steps) == 2*mostSteps {
		s.forget(mostSteps)
	}
}

// forget folds the first n steps into the starting state.
func (s *Story) forget(n int) {
	for _, step := range s.Steps[:n] {
		for _, set := range step.Set {
			s.Vars[set.Var].Value = set.Value
		}
		if s.figure != nil {
			s.figure.Forget(step)
		}
	}
	s.Steps = slices.Delete(s.Steps, 0, n)
	s.Skip(big.NewInt(int64(n)))
}

// MarshalJSON writes the story for the page's scripts.
func (s *Story) MarshalJSON() ([]byte, error) {
	s.forget(max(len(s.Steps)-mostSteps, 0))
	object := map[string]any{
		"title":  s.Title,
		"actors": s.Actors,
		"vars":   s.Vars,
		// The count can exceed 2^53, which a number of JavaScript cannot hold.
		"skipped": s.skipped.String(),
		"steps":   s.Steps,
		"loop":    min(s.Loop, len(s.Steps)),
		"ending":  s.Ending,
		"waits":   s.Waits,
	}
	if s.figure != nil {
		var steps []any
		for _, step := range s.Steps {
			steps = append(steps, s.figure.EncodeStep(step))
		}
		object["steps"] = steps
		object[s.figure.Key()] = s.figure.Encode()
	}
	return json.Marshal(object)
}
