package spec

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Replay executes t like [System.Run], and confirms that it violates its
// property or, for a Sometimes property, that it is a witness.
func (sys *System[S]) Replay(ctx context.Context, t *Trace) (S, error) {
	last, err := sys.Run(ctx, t, nil)
	if err != nil {
		return last, err
	}
	if t.Loop != 0 {
		return last, sys.confirmLasso(ctx, t)
	}
	return last, sys.ConfirmEnd(t, &last)
}

// ConfirmEnd is the part of [System.Replay] that needs only the last state of a
// finite trace. It takes on trust that t leads there.
func (sys *System[S]) ConfirmEnd(t *Trace, last *S) error {
	p := sys.Property(t.Property)
	if p == nil {
		return fmt.Errorf("there is no property %q", t.Property)
	}
	if t.Schedule != nil {
		if len(t.Final) != len(sys.Vars) {
			return errors.New("the final state does not list every variable")
		}
		values := slices.Clone(t.Final)
		if changed := sys.Changed(last, values, nil); len(changed) > 0 {
			i := changed[0]
			return fmt.Errorf("the schedule ends with %q at %v, not %v", sys.Vars[i].Name, values[i], t.Final[i])
		}
	}
	var shown bool
	switch p.Kind {
	case Always:
		shown = !p.Holds(last)
	case Sometimes:
		shown = p.Holds(last)
	case Initially:
		initial := sys.Init()
		shown = !p.Holds(&initial)
	case DeadlockFree, Progress:
		shown = sys.Deadlocked(last)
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

// confirmLasso checks that the loop of t closes, is fair, and misses what the
// property promises.
func (sys *System[S]) confirmLasso(ctx context.Context, t *Trace) error {
	p := sys.Property(t.Property)
	if p == nil || (p.Kind != Progress && p.Kind != AlwaysEventually) {
		return fmt.Errorf("there is no liveness property %q", t.Property)
	}
	if t.Loop < 0 || t.Loop > len(t.Steps) {
		return fmt.Errorf("a loop of %d steps does not fit a trace of %d", t.Loop, len(t.Steps))
	}
	stem := len(t.Steps) - t.Loop
	entry, err := sys.Run(ctx, &Trace{Steps: t.Steps[:stem]}, nil)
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
	case !slices.Equal(sys.slots(&entry), sys.slots(&last)):
		return errors.New("the loop does not return to the state where it starts")
	case neglected >= 0:
		return fmt.Errorf("the loop is unfair: %q is always enabled and never moves", sys.Actors[neglected])
	case fulfilled || (p.Kind == Progress && !slices.Contains(moved, false)):
		return fmt.Errorf("every step is possible, but the loop satisfies %q", p.Name)
	}
	return nil
}

func (sys *System[S]) slots(s *S) []int64 {
	slots := make([]int64, len(sys.Packing.Ranges))
	sys.Packing.Pack(s, slots)
	return slots
}
