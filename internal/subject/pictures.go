package subject

import (
	"context"
	"math/big"

	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// Picture says how a protocol draws the runs of its model.
type Picture[S any] struct {
	// Begin returns an empty story that starts at s.
	Begin func(s *S) *page.Story
	// Detail returns what the story's figure draws of the action that has just led to s.
	Detail func(action int, s *S) any
	// FirstVar is the first of the model's variables that the figure does not show. Those from it on
	// are listed beside the figure.
	FirstVar int
}

// beginStory is an [explore.Illustrator].
func (t *typed[S]) beginStory(start *S) (*page.Story, func(action int, s *S)) {
	var story *page.Story
	// listed is the system with only the variables that the story lists.
	listed := *t.sys
	if t.Picture == nil {
		story = page.NewStory(t.sys.Actors, nil)
	} else {
		story = t.Picture.Begin(start)
		listed.Vars = listed.Vars[t.Picture.FirstVar:]
	}
	values := listed.Values(start)
	for i, v := range listed.Vars {
		story.Vars = append(story.Vars, page.Var{Name: v.Name, Value: report.Value(t.sys.Time, values[i])})
	}

	var changed []int
	addStep := func(action int, s *S) {
		step := page.Step{Text: t.sys.Actions[action].Name, Actor: t.sys.ActorOf[action]}
		if t.Picture != nil {
			step.Detail = t.Picture.Detail(action, s)
		}
		changed = listed.Changed(s, values, changed[:0])
		for _, i := range changed {
			step.Set = append(step.Set, page.Set{Var: i, Value: report.Value(t.sys.Time, values[i])})
		}
		story.Add(step)
	}
	return story, addStep
}

func (t *typed[S]) Illustrate(ctx context.Context, trace *spec.Trace) (*page.Story, error) {
	if trace == nil {
		return t.sampleStory()
	}
	// Drawing a step looks at every variable, so only the end of a long run is drawn.
	const (
		budget      = 50_000_000
		fewestSteps = 100
	)
	drawn := min(len(trace.Steps), max(budget/len(t.sys.Vars), fewestSteps))
	skipped := len(trace.Steps) - drawn
	start, err := t.sys.Run(ctx, &spec.Trace{Reached: trace.Reached, Steps: trace.Steps[:skipped]}, nil)
	if err != nil {
		return nil, err
	}

	story, addStep := t.beginStory(&start)
	story.Skip(new(big.Int).Sub(trace.Len(), big.NewInt(int64(drawn))))
	story.Loop = trace.Loop
	taken := 0
	_, err = t.sys.Run(ctx, trace, func(action int, s *S) error {
		taken++
		if taken > skipped {
			addStep(action, s)
		}
		return nil
	})
	return story, err
}

// sampleStory draws a short random run, for a page that has no counterexample to show.
func (t *typed[S]) sampleStory() (*page.Story, error) {
	const (
		seed  = 1
		steps = 200
	)
	session := t.Explore(seed, "")
	defer session.Close()
	if _, err := session.Play(steps); err != nil {
		return nil, err
	}
	view, err := session.View("")
	if err != nil {
		return nil, err
	}
	return view.Story, nil
}

func (t *typed[S]) Explore(seed uint64, dir string) explore.Session {
	return explore.NewSession(t.sys, t.beginStory, seed, dir)
}
