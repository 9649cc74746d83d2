package subject

import (
	"context"
	"fmt"
	"math/big"
	"time"

	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// Picture says how a protocol's runs are drawn.
type Picture[S any] struct {
	// Begin returns an empty story that starts at s.
	Begin func(s *S) *page.Story
	// Step returns what is drawn of the action that has just led to s.
	Step func(story *page.Story, action int, s *S) page.Step
	// FirstVar is the first of the model's variables that the drawing does not show.
	FirstVar int
}

// illustrate is an [explore.Illustrator].
func (b *bound[S]) illustrate(start *S) (*page.Story, func(int, *S)) {
	story, listed := page.NewStory(b.sys.Actors, b.sys.Time), *b.sys
	if b.Picture != nil {
		story, listed.Vars = b.Picture.Begin(start), listed.Vars[b.Picture.FirstVar:]
	}
	values := listed.Values(start)
	for i, v := range listed.Vars {
		story.Vars = append(story.Vars, page.Var{Name: v.Name, Value: report.Value(b.sys.Time, values[i])})
	}
	var changed []int
	return story, func(action int, s *S) {
		var step page.Step
		if b.Picture != nil {
			step = b.Picture.Step(story, action, s)
		}
		step.Text, step.Actor = b.sys.Actions[action].Name, b.sys.ActorOf[action]
		changed = listed.Changed(s, values, changed[:0])
		for _, i := range changed {
			step.Set = append(step.Set, page.Set{Var: i, Value: report.Value(b.sys.Time, values[i])})
		}
		story.Add(step)
	}
}

func (b *bound[S]) Illustrate(ctx context.Context, t *spec.Trace) (*page.Story, error) {
	if t == nil {
		return b.sample()
	}
	// Only the end of a long run is shown, so only that is worth looking at closely.
	first := max(len(t.Steps)-max(50_000_000/len(b.sys.Vars), 100), 0)
	start, err := b.sys.Run(ctx, &spec.Trace{Reached: t.Reached, Steps: t.Steps[:first]}, nil)
	if err != nil {
		return nil, err
	}
	story, record := b.illustrate(&start)
	story.Skip(new(big.Int).Sub(t.Len(), big.NewInt(int64(len(t.Steps)-first))))
	story.Loop = t.Loop
	steps := 0
	_, err = b.sys.Run(ctx, t, func(action int, s *S) error {
		if steps++; steps > first {
			record(action, s)
		}
		return nil
	})
	return story, err
}

// sample returns a short random run, for a page that has no counterexample to show.
func (b *bound[S]) sample() (*page.Story, error) {
	session := b.Explore(1, "")
	defer session.Close()
	if _, err := session.Play(200); err != nil {
		return nil, err
	}
	view, err := session.View("")
	if err != nil {
		return nil, err
	}
	return view.Story, nil
}

func (b *bound[S]) Explore(seed uint64, dir string) explore.Session {
	return explore.NewSession(b.sys, b.illustrate, seed, dir)
}

func (b *bound[S]) Find(ctx context.Context, property string) (*spec.Trace, string, error) {
	const patience = 20 * time.Second
	ctx, cancel := context.WithTimeoutCause(ctx, patience, fmt.Errorf("nothing was found in %v", patience))
	defer cancel()
	c, err := b.Check(ctx, Request{Engine: "auto", Only: []string{property}})
	if err != nil {
		return nil, "", err
	}
	f := c.Result.Findings[0]
	remark := fmt.Sprintf("%s: %s", property, f.Status)
	switch {
	case f.Trace != nil:
		remark += ", by this run."
	case f.Status == spec.Inconclusive:
		remark += "; " + c.Result.Incomplete + "."
	default:
		remark += ", and there is no trace to show."
	}
	return f.Trace, remark, nil
}
