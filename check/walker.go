package check

import (
	"context"
	"math"
	"slices"

	"github.com/taktsim/takt/spec"
)

// walker follows single runs, and keeps the first trace that a run yields for each of its targets.
type walker[S any] struct {
	sys     *spec.System[S]
	targets []target[S]

	// traces has, for each target, the trace that the latest walk found, or nil.
	traces []*rawTrace
	// actions has the steps of the latest walk.
	actions []int32
	// maxima has the largest value of each of the model's measures, over all walks.
	maxima []spec.Ticks

	// enabled has the actions that are enabled in the current state.
	enabled []int32
	// slots are those of the current state.
	slots  []int64
	window window
}

// window is the part of a walk since a checkpoint, in which the walker looks for a loop.
//
// A walk stores no states, so it cannot notice every return to an earlier one. As in Brent's cycle
// detection, it compares each state with a single checkpoint, which moves to the current state
// whenever the number of steps is a power of two. The windows double in length, so a walk that has
// settled into a cycle of any length is noticed in the end. On a return to the checkpoint the window
// is a loop, and what was recorded of it tells whether the loop is fair and what it refutes.
type window struct {
	// start is the number of steps before the checkpoint.
	start int
	// checkpoint has the slots of the state there.
	checkpoint []int64
	// moved marks the actors that took a step in the window.
	moved []bool
	// enabledFor has, for each actor, in how many states in a row it was enabled, from the checkpoint.
	enabledFor []int
	// fulfilled marks the AlwaysEventually targets whose predicate was true somewhere in the window.
	fulfilled []bool
}

func newWalker[S any](j *job[S], properties []int) *walker[S] {
	w := &walker[S]{
		sys:    j.sys,
		maxima: slices.Repeat([]spec.Ticks{math.MinInt64}, len(j.sys.Measures)),
		slots:  padded[int64](len(j.sys.Packing.Ranges)),
		window: window{
			moved:      padded[bool](len(j.sys.Actors)),
			enabledFor: padded[int](len(j.sys.Actors)),
			fulfilled:  padded[bool](len(properties)),
		},
	}
	for _, property := range properties {
		w.targets = append(w.targets, j.targetOf(property))
	}
	return w
}

// walk takes up to depth steps from the initial state, as choose decides.
func (w *walker[S]) walk(ctx context.Context, depth int, choose scheduler) {
	w.traces = make([]*rawTrace, len(w.targets))
	w.actions = w.actions[:0]

	state := w.sys.Init()
	for {
		// Normalizing drops what the packing forgets, such as the absolute time. States can then
		// recur, and no walk is long enough to overflow a clock.
		inRange := w.sys.Packing.Normalize(&state, w.slots)
		w.enabled = w.sys.AllEnabled(&state, w.enabled[:0])
		w.observe(&state, inRange)
		w.extendWindow(&state)

		atEnd := len(w.enabled) == 0 || len(w.actions) == depth
		if atEnd || ctx.Err() != nil || w.foundEverything() {
			return
		}

		action := choose(w.enabled)
		w.sys.Actions[action].Effect(&state)
		w.actions = append(w.actions, action)
		w.window.moved[w.sys.ActorOf[action]] = true
	}
}

// foundEverything reports that the walk has a trace for each target, and no measure to raise.
func (w *walker[S]) foundEverything() bool {
	return len(w.maxima) == 0 && !slices.Contains(w.traces, nil)
}

// observe keeps the traces that end in the current state, and takes its measures.
func (w *walker[S]) observe(s *S, inRange bool) {
	returned := len(w.actions) > 0 && inRange && slices.Equal(w.slots, w.window.checkpoint)
	closesFairLoop := returned && w.window.isFair(len(w.actions))
	deadEnd := len(w.enabled) == 0

	for i := range w.targets {
		if w.traces[i] != nil {
			continue
		}
		switch {
		case w.targets[i].isMet(s, deadEnd):
			w.traces[i] = &rawTrace{actions: slices.Clone(w.actions)}
		case closesFairLoop && w.loopRefutes(i):
			w.traces[i] = &rawTrace{actions: slices.Clone(w.actions), loop: len(w.actions) - w.window.start}
		}
	}

	for i := range w.maxima {
		w.maxima[i] = max(w.maxima[i], w.sys.Measures[i].Value(s))
	}
}

// loopRefutes reports whether the window, as a fair loop, refutes the property of a target.
func (w *walker[S]) loopRefutes(target int) bool {
	switch w.sys.Properties[w.targets[target].property].Kind {
	case spec.Progress:
		return slices.Contains(w.window.moved, false)
	case spec.AlwaysEventually:
		return !w.window.fulfilled[target]
	default:
		return false
	}
}

// extendWindow adds the current state to the window, or starts a new window with it.
func (w *walker[S]) extendWindow(s *S) {
	steps := len(w.actions)
	if isZeroOrPowerOfTwo(steps) {
		w.window.restart(steps, w.slots)
	}

	// An actor's count goes up only if it has missed no state so far. That also keeps it from going up
	// twice for an actor that has two enabled actions.
	statesBefore := steps - w.window.start
	for _, action := range w.enabled {
		actor := w.sys.ActorOf[action]
		if w.window.enabledFor[actor] == statesBefore {
			w.window.enabledFor[actor]++
		}
	}

	for i := range w.targets {
		t := &w.targets[i]
		isAlwaysEventually := t.atDeadEnd && t.holds != nil
		if isAlwaysEventually && t.holds(s) {
			w.window.fulfilled[i] = true
		}
	}
}

func isZeroOrPowerOfTwo(n int) bool { return n&(n-1) == 0 }

// restart moves the checkpoint to the state after this many steps, which has these slots.
func (w *window) restart(steps int, slots []int64) {
	w.start = steps
	w.checkpoint = append(w.checkpoint[:0], slots...)
	clear(w.moved)
	clear(w.enabledFor)
	clear(w.fulfilled)
}

// isFair reports that no actor was enabled throughout the window without moving. The window ends
// after this many steps of the walk.
func (w *window) isFair(steps int) bool {
	for actor, moved := range w.moved {
		if !moved && w.enabledFor[actor] == steps-w.start {
			return false
		}
	}
	return true
}
