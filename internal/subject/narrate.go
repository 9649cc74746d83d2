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
func (t *typed[S]) narrate(ctx context.Context, trace *spec.Trace, full bool) (*report.Story, error) {
	story := &report.Story{Steps: trace.Len(), Loop: trace.Loop}
	last, err := t.describeSteps(ctx, trace, full, story)
	if err != nil {
		return nil, err
	}
	if t.sys.Now != nil {
		story.Time = new(t.sys.Now(&last))
	}

	property := t.sys.Property(trace.Property)
	if property == nil {
		story.Plain = true
		return story, nil
	}
	story.Kind = property.Kind
	if property.Explain != nil {
		story.Explanation = strings.TrimSpace(property.Explain(&last))
	}

	switch {
	case property.Kind == spec.Always || property.Kind == spec.Sometimes || property.Kind == spec.Initially:
		// These are about one state, in which nobody need be waiting.
	case trace.Loop == 0 && t.sys.Deadlocked(&last):
		story.Deadlock = true
		t.describeWaits(&last, t.sys.Actors, story)
	case trace.Loop == 0:
		for _, actor := range t.sys.Stuck(&last) {
			story.Starved = append(story.Starved, t.sys.Actors[actor])
		}
		t.describeWaits(&last, story.Starved, story)
	case property.Kind == spec.Progress:
		story.Starved = t.idleDuring(trace.Steps[len(trace.Steps)-trace.Loop:])
		t.describeWaits(&last, story.Starved, story)
	}
	return story, nil
}

// describeSteps fills in the passages of story, and returns the last state.
func (t *typed[S]) describeSteps(ctx context.Context, trace *spec.Trace, full bool, story *report.Story) (S, error) {
	story.Passages = report.Fold(trace, full)
	values := t.sys.Values(new(t.sys.Init()))
	if trace.Schedule != nil {
		start, err := t.sys.Start(trace)
		if err != nil {
			return start, err
		}
		story.Schedule = trace.Schedule
		story.Reached = t.changesSince(values, &start)
	}

	taken := 0
	unfilled := story.Passages
	return t.sys.Run(ctx, trace, func(_ int, s *S) error {
		taken++
		if len(unfilled) > 0 && unfilled[0].Last == taken {
			unfilled[0].Changes = t.changesSince(values, s)
			unfilled = unfilled[1:]
		}
		return nil
	})
}

// changesSince lists how s differs from values, and brings values up to date.
func (t *typed[S]) changesSince(values []any, s *S) []report.Change {
	before := slices.Clone(values)
	var changes []report.Change
	for _, i := range t.sys.Changed(s, values, nil) {
		changes = append(changes, report.Change{Name: t.sys.Vars[i].Name, From: before[i], To: values[i]})
	}
	return changes
}

// idleDuring returns the actors that take none of these steps.
func (t *typed[S]) idleDuring(steps []string) []string {
	taken := setOf(steps)
	isTaken := func(action int) bool { return taken[t.sys.Actions[action].Name] }
	var idle []string
	for actor, actions := range t.sys.ActionsOf {
		if !slices.ContainsFunc(actions, isTaken) {
			idle = append(idle, t.sys.Actors[actor])
		}
	}
	return idle
}

// describeWaits says whom these actors wait for in s. Those that wait for each other in a circle are
// the cause, and come first.
func (t *typed[S]) describeWaits(s *S, actors []string, story *report.Story) {
	wanted := setOf(actors)
	waitsFor := make([][]int, len(t.sys.Actors))
	var blocked []int
	for actor, name := range t.sys.Actors {
		if !wanted[name] || t.sys.Enabled(s, actor) >= 0 {
			continue
		}
		blocked = append(blocked, actor)
		if t.sys.Depends != nil {
			waitsFor[actor] = t.sys.Depends(s, actor, nil)
		}
	}

	causes := inCircles(waitsFor)
	story.Blocked = len(blocked)
	story.Causes = len(causes)

	isCause := setOf(causes)
	others := slices.DeleteFunc(blocked, func(actor int) bool { return isCause[actor] })
	ordered := slices.Concat(causes, others)
	for _, actor := range ordered[:min(len(ordered), report.MostWaits)] {
		story.Waits = append(story.Waits, explore.WaitOf(t.sys, s, actor))
	}
}

// inCircles returns the actors on the cycles that form when each follows its first wait.
//
// It walks from each actor in turn, and marks what it passes with the number of the walk. A walk that
// comes to its own mark has closed a new cycle. One that comes to an earlier mark can find nothing new.
func inCircles(waitsFor [][]int) []int {
	var actors []int
	markOf := make([]int, len(waitsFor))
	for start := range waitsFor {
		mark := start + 1
		actor := start
		var path []int
		for markOf[actor] == 0 && len(waitsFor[actor]) > 0 {
			markOf[actor] = mark
			path = append(path, actor)
			actor = waitsFor[actor][0]
		}
		if markOf[actor] == mark {
			actors = append(actors, path[slices.Index(path, actor):]...)
		}
	}
	return actors
}

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}
