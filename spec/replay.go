package spec

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Replay executes all of t, and confirms that it violates its property or, for a Sometimes
// property, that it is a witness. It returns the last state.
//
// It uses nothing but the model, so a trace that replays is a fact about the model even if the
// engine that found it has a bug.
func (sys *System[S]) Replay(ctx context.Context, t *Trace) (S, error) {
	if err := sys.Follow(ctx, t, nil); err != nil {
		var none S
		return none, err
	}
	return sys.Confirm(ctx, t)
}

// Confirm is [System.Replay] without the execution of a schedule, which it takes on trust.
//
// Deprecated: Only takt's own commands need this, as they check a schedule by a theorem instead.
// Use [System.Replay].
func (sys *System[S]) Confirm(ctx context.Context, t *Trace) (S, error) {
	last, err := sys.Run(ctx, t, nil)
	if err != nil {
		return last, err
	}
	if t.Property == "" && t.Loop == 0 {
		// The trace claims only that its steps are possible.
		return last, nil
	}

	p := sys.Property(t.Property)
	if p == nil {
		return last, fmt.Errorf("there is no property %q", t.Property)
	}
	if t.Loop != 0 {
		return last, sys.confirmLasso(ctx, t, p)
	}
	if !sys.decides(&last, p) {
		return last, fmt.Errorf("every step is possible, but the last state shows nothing about %q", p.Name)
	}
	return last, nil
}

// decides reports whether a finite run that ends in last refutes p or, for a Sometimes property,
// proves it.
func (sys *System[S]) decides(last *S, p *Property[S]) bool {
	switch p.Kind {
	case Always:
		return !p.Holds(last)
	case Sometimes:
		return p.Holds(last)
	case Initially:
		initial := sys.Init()
		return !p.Holds(&initial)
	case DeadlockFree:
		return sys.Deadlocked(last)
	case Progress:
		return len(sys.Stuck(last)) > 0
	case AlwaysEventually:
		return sys.Deadlocked(last) && !p.Holds(last)
	default:
		return false
	}
}

// confirmLasso checks a trace that has a loop. Such a trace is a lasso: a stem, and then a loop
// that repeats for ever. It refutes a liveness property if three things are true. The loop returns
// to the state where it starts, so it can repeat. It is weakly fair, so the property speaks of it.
// And what the property promises happens nowhere in it.
func (sys *System[S]) confirmLasso(ctx context.Context, t *Trace, p *Property[S]) error {
	if p.Kind != Progress && p.Kind != AlwaysEventually {
		return fmt.Errorf("the trace has a loop, but %q is no liveness property", p.Name)
	}
	if t.Loop < 0 || t.Loop > len(t.Steps) {
		return fmt.Errorf("a loop of %d steps does not fit a trace of %d", t.Loop, len(t.Steps))
	}

	stem := &Trace{Reached: t.Reached, Steps: t.Steps[:len(t.Steps)-t.Loop]}
	entry, err := sys.Run(ctx, stem, nil)
	if err != nil {
		return err
	}

	loop := newLoopRecord(sys, p)
	steps := 0
	last, err := sys.Run(ctx, t, func(action int, s *S) error {
		steps++
		if steps > len(stem.Steps) {
			loop.addStep(action, s)
		}
		return nil
	})
	if err != nil {
		return err
	}

	if !sys.haveSameSlots(&entry, &last) {
		return errors.New("the loop does not return to the state where it starts")
	}
	if neglected := slices.Index(loop.served, false); neglected >= 0 {
		return fmt.Errorf("the loop is unfair: %q is always enabled and never moves", sys.Actors[neglected])
	}
	if loop.satisfiesProperty() {
		return fmt.Errorf("every step is possible, but the loop satisfies %q", p.Name)
	}
	return nil
}

// haveSameSlots reports whether a and b count as one state. It may change them.
func (sys *System[S]) haveSameSlots(a, b *S) bool {
	slotsOfA := make([]int64, len(sys.Packing.Ranges))
	slotsOfB := make([]int64, len(sys.Packing.Ranges))
	inRange := sys.Packing.Normalize(a, slotsOfA) && sys.Packing.Normalize(b, slotsOfB)
	return inRange && slices.Equal(slotsOfA, slotsOfB)
}

// loopRecord gathers what happens in the loop of a lasso.
type loopRecord[S any] struct {
	sys      *System[S]
	property *Property[S]
	// moved marks the actors that took a step.
	moved []bool
	// served marks the actors to whom the loop is fair: they took a step, or were disabled somewhere.
	served []bool
	// fulfilled reports that the property's predicate was true somewhere.
	fulfilled bool
}

func newLoopRecord[S any](sys *System[S], p *Property[S]) *loopRecord[S] {
	return &loopRecord[S]{
		sys:      sys,
		property: p,
		moved:    make([]bool, len(sys.Actors)),
		served:   make([]bool, len(sys.Actors)),
	}
}

// addStep records that action led to s.
func (l *loopRecord[S]) addStep(action int, s *S) {
	l.moved[l.sys.ActorOf[action]] = true
	if !l.fulfilled && l.property.Holds != nil {
		l.fulfilled = l.property.Holds(s)
	}
	for actor, served := range l.served {
		if !served {
			l.served[actor] = l.moved[actor] || l.sys.Enabled(s, actor) < 0
		}
	}
}

func (l *loopRecord[S]) satisfiesProperty() bool {
	if l.property.Kind == Progress {
		return !slices.Contains(l.moved, false)
	}
	return l.fulfilled
}
