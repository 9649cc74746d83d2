package spec

import (
	"context"
	"fmt"
	"math/big"
	"slices"
)

// Trace is a run from the initial state that shows something about a property.
// It lists its steps or, where they are too many, a schedule that yields them.
type Trace struct {
	Property string
	// Steps names the action taken at each step.
	Steps []string
	// Loop is how many of the last Steps repeat for ever. It is 0 in a finite run.
	Loop int

	// Schedule replaces Steps. Each actor in turn takes its first enabled action
	// until it has taken its quota, counted from the start of the run. Whenever
	// an actor is blocked, the one that it waits for goes first.
	Schedule []Quota
	// Final is the value of each of the model's Vars at the end of Schedule.
	Final []any
}

// Quota is how many steps an actor takes in the whole of a schedule.
type Quota struct {
	Actor string
	Steps int64
}

// Len returns the number of steps. That of a schedule can exceed 64 bits.
func (t *Trace) Len() *big.Int {
	n, quota := big.NewInt(int64(len(t.Steps))), new(big.Int)
	for _, q := range t.Schedule {
		n.Add(n, quota.SetInt64(q.Steps))
	}
	return n
}

// StepError is the first step of a trace that the model cannot take.
type StepError struct {
	// Step counts from 1.
	Step  int
	Cause string
}

func (e *StepError) Error() string { return fmt.Sprintf("step %d is impossible: %s", e.Step, e.Cause) }

// Run executes t and returns its last state. After each step it calls visit,
// unless that is nil, and stops at its error. A step that cannot be taken is a
// [*StepError]. Run does not ask whether t shows anything; [System.Replay] does.
func (sys *System[S]) Run(ctx context.Context, t *Trace, visit func(action int, s *S) error) (S, error) {
	r := runner[S]{sys: sys, state: sys.Init(), visit: visit}
	if t.Schedule != nil {
		err := r.follow(ctx, t.Schedule)
		return r.state, err
	}
	for _, name := range t.Steps {
		action, known := sys.actionNamed[name]
		if !known {
			return r.state, r.refuse("there is no action %q", name)
		}
		if !sys.Actions[action].Guard(&r.state) {
			return r.state, r.refuse("%q is not enabled%s", name, r.why(sys.ActorOf[action]))
		}
		if err := r.take(ctx, action); err != nil {
			return r.state, err
		}
	}
	return r.state, nil
}

type runner[S any] struct {
	sys   *System[S]
	state S
	steps int
	visit func(action int, s *S) error
	// asked queues the actors that might take a schedule's next step, and askedAt
	// has the step for which each was last asked.
	asked, askedAt []int
}

func (r *runner[S]) take(ctx context.Context, action int) error {
	if r.steps%256 == 0 && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if err := Protect(func() { r.sys.Actions[action].Effect(&r.state) }); err != nil {
		return fmt.Errorf("step %d: %w", r.steps+1, err)
	}
	r.steps++
	if r.visit == nil {
		return nil
	}
	return r.visit(action, &r.state)
}

func (r *runner[S]) follow(ctx context.Context, schedule []Quota) error {
	left := make([]int64, len(r.sys.Actors))
	for _, q := range schedule {
		actor, known := r.sys.actorNamed[q.Actor]
		if !known || q.Steps <= 0 || left[actor] != 0 {
			return r.refuse("the schedule must name actors of the model, once each and with a positive quota, unlike %q", q.Actor)
		}
		left[actor] = q.Steps
	}
	r.askedAt = make([]int, len(left))
	for _, q := range schedule {
		for actor := r.sys.actorNamed[q.Actor]; left[actor] > 0; {
			action := r.unblock(actor, left)
			if action < 0 {
				return r.refuse("%q cannot take its quota%s", q.Actor, r.why(actor))
			}
			left[r.sys.ActorOf[action]]--
			if err := r.take(ctx, action); err != nil {
				return err
			}
		}
	}
	return nil
}

// unblock returns an enabled action of actor or else of the nearest one that it
// waits for, among those with steps left; or -1.
func (r *runner[S]) unblock(actor int, left []int64) int {
	r.asked = append(r.asked[:0], actor)
	for i := 0; i < len(r.asked); i++ {
		actor := r.asked[i]
		if left[actor] == 0 || r.askedAt[actor] == r.steps+1 {
			continue
		}
		r.askedAt[actor] = r.steps + 1
		if action := r.sys.Enabled(&r.state, actor); action >= 0 {
			return action
		}
		if r.sys.Depends != nil {
			r.asked = r.sys.Depends(&r.state, actor, r.asked)
		}
	}
	return -1
}

func (r *runner[S]) refuse(format string, args ...any) error {
	return &StepError{Step: r.steps + 1, Cause: fmt.Sprintf(format, args...)}
}

func (r *runner[S]) why(actor int) string {
	if r.sys.Blocked == nil || r.sys.Enabled(&r.state, actor) >= 0 {
		return ""
	}
	return ": " + r.sys.Blocked(&r.state, actor)
}

// Changed updates values, which [System.Values] returned for an earlier state,
// to those of s. It appends the index of each variable that changed to dst.
func (sys *System[S]) Changed(s *S, values []any, dst []int) []int {
	for i, v := range sys.Vars {
		if now := v.Value(s); !sameValue(now, values[i]) {
			values[i] = now
			dst = append(dst, i)
		}
	}
	return dst
}

func sameValue(a, b any) bool {
	if list, ok := a.([]Ticks); ok {
		other, ok := b.([]Ticks)
		return ok && slices.Equal(list, other)
	}
	return a == b
}
