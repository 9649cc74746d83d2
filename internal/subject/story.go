package subject

import (
	"context"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// narrate turns a valid trace into what a person needs to know of it.
func (b *bound[S]) narrate(ctx context.Context, t *spec.Trace, full bool) (*report.Story, error) {
	story := &report.Story{Steps: t.Len(), Loop: t.Loop}
	last, err := b.describeSteps(ctx, t, full, story)
	if err != nil {
		return nil, err
	}
	if b.sys.Now != nil {
		story.Time = new(b.sys.Now(&last))
	}
	p := b.sys.Property(t.Property)
	if story.Plain = p == nil; story.Plain {
		return story, nil
	}
	story.Kind = p.Kind
	if p.Explain != nil {
		story.Explanation = strings.TrimSpace(p.Explain(&last))
	}
	switch {
	case p.Kind == spec.Always || p.Kind == spec.Sometimes || p.Kind == spec.Initially:
	case t.Loop == 0 && b.sys.Deadlocked(&last):
		story.Deadlock = true
		b.describeWaits(&last, b.sys.Actors, story)
	case t.Loop == 0:
		for _, actor := range b.sys.Stuck(&last) {
			story.Starved = append(story.Starved, b.sys.Actors[actor])
		}
		b.describeWaits(&last, story.Starved, story)
	case p.Kind == spec.Progress:
		story.Starved = b.idleDuring(t.Steps[len(t.Steps)-t.Loop:])
		b.describeWaits(&last, story.Starved, story)
	}
	return story, nil
}

// describeSteps fills in the passages of story, and returns the last state.
func (b *bound[S]) describeSteps(ctx context.Context, t *spec.Trace, full bool, story *report.Story) (S, error) {
	story.Passages = report.Fold(t, full)
	values := b.sys.Values(new(b.sys.Init()))
	if t.Schedule != nil {
		start, err := b.sys.Start(t)
		if err != nil {
			return start, err
		}
		story.Schedule, story.Reached = t.Schedule, b.changesBetween(values, &start)
	}
	steps, rest := 0, story.Passages
	return b.sys.Run(ctx, t, func(_ int, s *S) error {
		if steps++; len(rest) > 0 && rest[0].Last == steps {
			rest[0].Changes = b.changesBetween(values, s)
			rest = rest[1:]
		}
		return nil
	})
}

// changesBetween lists how s differs from values, and brings values up to date.
func (b *bound[S]) changesBetween(values []any, s *S) []report.Change {
	before := slices.Clone(values)
	var changes []report.Change
	for _, i := range b.sys.Changed(s, values, nil) {
		changes = append(changes, report.Change{Name: b.sys.Vars[i].Name, From: before[i], To: values[i]})
	}
	return changes
}

func (b *bound[S]) idleDuring(steps []string) []string {
	taken := map[string]bool{}
	for _, name := range steps {
		taken[name] = true
	}
	var idle []string
	for actor, actions := range b.sys.ActionsOf {
		if !slices.ContainsFunc(actions, func(a int) bool { return taken[b.sys.Actions[a].Name] }) {
			idle = append(idle, b.sys.Actors[actor])
		}
	}
	return idle
}

// describeWaits says whom these actors wait for in s. Those that wait for each
// other in a circle are the cause, and come first.
func (b *bound[S]) describeWaits(s *S, actors []string, story *report.Story) {
	wanted := make(map[string]bool, len(actors))
	for _, name := range actors {
		wanted[name] = true
	}
	waitsFor := make([][]int, len(b.sys.Actors))
	var blocked []int
	for actor, name := range b.sys.Actors {
		if wanted[name] && b.sys.Enabled(s, actor) < 0 {
			if blocked = append(blocked, actor); b.sys.Depends != nil {
				waitsFor[actor] = b.sys.Depends(s, actor, nil)
			}
		}
	}
	causes := inCircles(waitsFor)
	story.Blocked, story.Causes = len(blocked), len(causes)
	isCause := make([]bool, len(waitsFor))
	for _, actor := range causes {
		isCause[actor] = true
	}
	blocked = slices.Concat(causes, slices.DeleteFunc(blocked, func(actor int) bool { return isCause[actor] }))
	for _, actor := range blocked[:min(len(blocked), report.MostWaits)] {
		story.Waits = append(story.Waits, explore.WaitOf(b.sys, s, actor))
	}
}

// inCircles returns the actors on the cycles formed by each one's first wait.
func inCircles(waitsFor [][]int) (actors []int) {
	visitedBy := make([]int, len(waitsFor))
	for start := range waitsFor {
		actor := start
		var path []int
		for visitedBy[actor] == 0 && len(waitsFor[actor]) > 0 {
			visitedBy[actor], path = start+1, append(path, actor)
			actor = waitsFor[actor][0]
		}
		if visitedBy[actor] == start+1 {
			actors = append(actors, path[slices.Index(path, actor):]...)
		}
	}
	return actors
}
