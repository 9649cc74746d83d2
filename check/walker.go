package check

import (
	"context"
	"math"
	"slices"

	"github.com/taktsim/takt/spec"
)

// walker follows single runs, and catches the first trace for each of its targets.
type walker[S any] struct {
	sys     *spec.System[S]
	targets []target[S]

	// catches and actions are those of the last walk; maxima are over all walks.
	catches []*catch
	actions []int32
	maxima  []spec.Ticks

	enabled []int32
	slots   []int64
	lap     lap
}

// catch is a trace in the making.
type catch struct {
	actions []int32
	loop    int
}

// lap is the part of a walk since a marked state. A return to that state closes
// a loop. The mark moves at every power of two, as in Brent's cycle detection.
type lap struct {
	start int
	mark  []int64
	// moved and enabledFor are by actor, fulfilled by target.
	moved      []bool
	enabledFor []int
	fulfilled  []bool
}

func newWalker[S any](j *job[S], properties []int) *walker[S] {
	actors := len(j.sys.Actors)
	w := &walker[S]{sys: j.sys, slots: padded[int64](len(j.sys.Packing.Ranges))}
	for _, p := range properties {
		w.targets = append(w.targets, j.targetOf(p))
	}
	w.maxima = slices.Repeat([]spec.Ticks{math.MinInt64}, len(j.sys.Measures))
	w.lap = lap{moved: padded[bool](actors), enabledFor: padded[int](actors), fulfilled: padded[bool](len(properties))}
	return w
}

// walk takes up to depth steps from the initial state, as choose decides.
func (w *walker[S]) walk(ctx context.Context, depth int, choose func(enabled []int32) int32) {
	w.catches, w.actions = make([]*catch, len(w.targets)), w.actions[:0]
	state := w.sys.Init()
	for {
		// This drops absolute time, so that no walk is long enough to overflow.
		inRange := w.sys.Packing.Normalize(&state, w.slots)
		w.enabled = w.sys.AllEnabled(&state, w.enabled[:0])
		w.observe(&state, inRange)
		if len(w.enabled) == 0 || len(w.actions) == depth || ctx.Err() != nil ||
			(len(w.maxima) == 0 && !slices.Contains(w.catches, nil)) {
			return
		}
		action := choose(w.enabled)
		w.sys.Actions[action].Effect(&state)
		w.actions = append(w.actions, action)
		w.lap.moved[w.sys.ActorOf[action]] = true
	}
}

func (w *walker[S]) observe(s *S, inRange bool) {
	steps, lap := len(w.actions), &w.lap
	closed := steps > 0 && inRange && slices.Equal(w.slots, lap.mark) && w.lapIsFair()
	for i := range w.targets {
		switch t := &w.targets[i]; {
		case w.catches[i] != nil:
		case t.isMet(s, len(w.enabled) == 0):
			w.catches[i] = &catch{actions: slices.Clone(w.actions)}
		case closed && w.lapViolates(i):
			w.catches[i] = &catch{actions: slices.Clone(w.actions), loop: steps - lap.start}
		}
	}
	for i := range w.maxima {
		w.maxima[i] = max(w.maxima[i], w.sys.Measures[i].Value(s))
	}
	if steps&(steps-1) == 0 {
		lap.start, lap.mark = steps, append(lap.mark[:0], w.slots...)
		clear(lap.moved)
		clear(lap.enabledFor)
		clear(lap.fulfilled)
	}
	for _, a := range w.enabled {
		if n := &lap.enabledFor[w.sys.ActorOf[a]]; *n == steps-lap.start {
			*n++
		}
	}
	for i := range w.targets {
		if t := &w.targets[i]; t.atDeadEnd && t.holds != nil && t.holds(s) {
			lap.fulfilled[i] = true
		}
	}
}

// lapIsFair reports that no actor was enabled throughout the lap without moving.
func (w *walker[S]) lapIsFair() bool {
	for actor, moved := range w.lap.moved {
		if !moved && w.lap.enabledFor[actor] == len(w.actions)-w.lap.start {
			return false
		}
	}
	return true
}

func (w *walker[S]) lapViolates(target int) bool {
	switch w.sys.Properties[w.targets[target].property].Kind {
	case spec.Progress:
		return slices.Contains(w.lap.moved, false)
	case spec.AlwaysEventually:
		return !w.lap.fulfilled[target]
	default:
		return false
	}
}
