package spec

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Replay executes all of t, and confirms that it violates its property or, for
// a Sometimes property, that it is a witness. It returns the last state.
func (sys *System[S]) Replay(ctx context.Context, t *Trace) (last S, err error) {
	if err := sys.Follow(ctx, t, nil); err != nil {
		return last, err
	}
	return sys.Confirm(ctx, t)
}

// Confirm is [System.Replay] without the execution of a schedule.
func (sys *System[S]) Confirm(ctx context.Context, t *Trace) (S, error) {
	last, err := sys.Run(ctx, t, nil)
	p := sys.Property(t.Property)
	switch {
	case err != nil || (t.Property == "" && t.Loop == 0):
	case p == nil:
		err = fmt.Errorf("there is no property %q", t.Property)
	case t.Loop != 0:
		err = sys.confirmLasso(ctx, t, p)
	default:
		err = sys.confirmEnd(&last, p)
	}
	return last, err
}

func (sys *System[S]) confirmEnd(last *S, p *Property[S]) error {
	var shown bool
	switch p.Kind {
	case Always:
		shown = !p.Holds(last)
	case Sometimes:
		shown = p.Holds(last)
	case Initially:
		initial := sys.Init()
		shown = !p.Holds(&initial)
	case DeadlockFree:
		shown = sys.Deadlocked(last)
	case Progress:
		shown = len(sys.Stuck(last)) > 0
	case AlwaysEventually:
		shown = sys.Deadlocked(last) && !p.Holds(last)
	}
	if !shown {
		return fmt.Errorf("every step is possible, but the last state shows nothing about %q", p.Name)
	}
	return nil
}

// Deadlocked reports whether no action is enabled in s.
func (sys *System[S]) Deadlocked(s *S) bool {
	return !slices.ContainsFunc(sys.Actions, func(a Action[S]) bool { return a.Guard(s) })
}

// Stuck returns the actors that can never move again, because they are blocked
// and so is everyone on whom they depend, however indirectly.
func (sys *System[S]) Stuck(s *S) []int {
	free := make([]bool, len(sys.Actors))
	waiting := make([][]int, len(sys.Actors))
	var freed, depends, stuck []int
	for actor := range sys.Actors {
		if free[actor] = sys.Enabled(s, actor) >= 0; free[actor] {
			freed = append(freed, actor)
		} else if sys.Depends != nil {
			depends = sys.Depends(s, actor, depends[:0])
			for _, other := range depends {
				waiting[other] = append(waiting[other], actor)
			}
		}
	}
	if sys.Depends == nil && len(freed) > 0 {
		return nil
	}
	for ; len(freed) > 0; freed = freed[1:] {
		for _, actor := range waiting[freed[0]] {
			if !free[actor] {
				free[actor], freed = true, append(freed, actor)
			}
		}
	}
	for actor := range free {
		if !free[actor] {
			stuck = append(stuck, actor)
		}
	}
	return stuck
}

// confirmLasso checks that the loop of t closes, is fair, and misses what the
// property promises.
func (sys *System[S]) confirmLasso(ctx context.Context, t *Trace, p *Property[S]) error {
	if p.Kind != Progress && p.Kind != AlwaysEventually {
		return fmt.Errorf("the trace has a loop, but %q is no liveness property", p.Name)
	}
	if t.Loop < 0 || t.Loop > len(t.Steps) {
		return fmt.Errorf("a loop of %d steps does not fit a trace of %d", t.Loop, len(t.Steps))
	}
	stem := len(t.Steps) - t.Loop
	entry, err := sys.Run(ctx, &Trace{Reached: t.Reached, Steps: t.Steps[:stem]}, nil)
	if err != nil {
		return err
	}
	moved, served := make([]bool, len(sys.Actors)), make([]bool, len(sys.Actors))
	steps, fulfilled := 0, false
	last, err := sys.Run(ctx, t, func(action int, s *S) error {
		if steps++; steps <= stem {
			return nil
		}
		moved[sys.ActorOf[action]] = true
		fulfilled = fulfilled || (p.Holds != nil && p.Holds(s))
		for actor := range served {
			served[actor] = served[actor] || moved[actor] || sys.Enabled(s, actor) < 0
		}
		return nil
	})
	switch neglected := slices.Index(served, false); {
	case err != nil:
		return err
	case !sys.countAsOne(&entry, &last):
		return errors.New("the loop does not return to the state where it starts")
	case neglected >= 0:
		return fmt.Errorf("the loop is unfair: %q is always enabled and never moves", sys.Actors[neglected])
	case fulfilled || (p.Kind == Progress && !slices.Contains(moved, false)):
		return fmt.Errorf("every step is possible, but the loop satisfies %q", p.Name)
	}
	return nil
}

// countAsOne reports that a and b have the same slots. It may change them.
func (sys *System[S]) countAsOne(a, b *S) bool {
	slotsA, slotsB := make([]int64, len(sys.Packing.Ranges)), make([]int64, len(sys.Packing.Ranges))
	return sys.Packing.Normalize(a, slotsA) && sys.Packing.Normalize(b, slotsB) && slices.Equal(slotsA, slotsB)
}
