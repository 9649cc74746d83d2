package spec

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// Trace is a run from the initial state that shows something about a property.
// It lists its steps. Where they are too many, it starts with a schedule that
// stands for most or all of them.
type Trace struct {
	// Property is empty in a run that claims nothing.
	Property string

	// Schedule goes through its quotas in turn. Until one is used up, the actor of
	// its action takes the first of its enabled actions that has times left. When it
	// has none, the nearest actor that it waits for does.
	Schedule []Quota
	// Reached is the value of each of the model's Vars after Schedule.
	Reached []any

	// Steps names the action taken at each step, after Schedule if there is one.
	Steps []string
	// Loop is how many of the last Steps repeat for ever. It is 0 in a finite run.
	Loop int
}

// Quota is how often an action is taken in the whole of a schedule.
type Quota struct {
	Action string
	Times  int64
}

// Len returns the number of steps. That of a schedule can exceed 64 bits.
func (t *Trace) Len() *big.Int {
	n, quota := big.NewInt(int64(len(t.Steps))), new(big.Int)
	for _, q := range t.Schedule {
		n.Add(n, quota.SetInt64(q.Times))
	}
	return n
}

// StepError is the first of a trace's Steps that the model cannot take.
type StepError struct {
	// Step counts from 1.
	Step  int
	Cause string
}

func (e *StepError) Error() string { return fmt.Sprintf("step %d is impossible: %s", e.Step, e.Cause) }

// Start returns the state in which the Steps of t begin. It takes on trust that
// a schedule leads to Reached; [System.Follow] checks that.
func (sys *System[S]) Start(t *Trace) (S, error) {
	s := sys.Init()
	if t.Reached == nil {
		return s, nil
	}
	if sys.Restore == nil || len(t.Reached) != len(sys.Vars) {
		return s, errors.New("the model cannot go on from the end of this schedule")
	}
	sys.Restore(t.Reached, &s)
	return s, sys.requireValues(&s, t.Reached)
}

// Run executes the Steps of t from [System.Start], and returns the last state.
// After each step it calls visit, unless that is nil, and stops at its error. A
// step that cannot be taken is a [*StepError].
func (sys *System[S]) Run(ctx context.Context, t *Trace, visit func(action int, s *S) error) (S, error) {
	state, err := sys.Start(t)
	r := runner[S]{sys: sys, state: state, visit: visit}
	for i := 0; err == nil && i < len(t.Steps); i++ {
		switch action, known := sys.actionNamed[t.Steps[i]]; {
		case !known:
			err = &StepError{i + 1, fmt.Sprintf("there is no action %q", t.Steps[i])}
		case !sys.Actions[action].Guard(&r.state):
			err = &StepError{i + 1, fmt.Sprintf("%q is not enabled%s", t.Steps[i], r.why(action))}
		default:
			err = r.take(ctx, action)
		}
	}
	return r.state, err
}

// Follow executes the Schedule of t, and checks that it leads to Reached. It
// calls visit like [System.Run].
func (sys *System[S]) Follow(ctx context.Context, t *Trace, visit func(action int, s *S) error) error {
	r := runner[S]{sys: sys, state: sys.Init(), visit: visit, askedAt: make([]int, len(sys.Actors))}
	left := make([]int64, len(sys.Actions))
	for _, q := range t.Schedule {
		action, known := sys.actionNamed[q.Action]
		if !known || q.Times <= 0 || left[action] != 0 {
			return fmt.Errorf("a schedule must name actions of the model, once each and for at least one time, unlike %q", q.Action)
		}
		left[action] = q.Times
	}
	for _, q := range t.Schedule {
		for wanted := sys.actionNamed[q.Action]; left[wanted] > 0; {
			action := r.unblock(sys.ActorOf[wanted], left)
			if action < 0 {
				return fmt.Errorf("the schedule is impossible: after %d steps, %q cannot be taken again%s", r.steps, q.Action, r.why(wanted))
			}
			left[action]--
			if err := r.take(ctx, action); err != nil {
				return err
			}
		}
	}
	if t.Schedule == nil && t.Reached == nil {
		return nil
	}
	return sys.requireValues(&r.state, t.Reached)
}

func (sys *System[S]) requireValues(s *S, want []any) error {
	if len(want) != len(sys.Vars) {
		return errors.New("the state after the schedule does not list every variable")
	}
	for i, v := range sys.Vars {
		if got := v.Value(s); !sameValue(got, want[i]) {
			return fmt.Errorf("the schedule ends with %q at %v, not %v", v.Name, got, want[i])
		}
	}
	return nil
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

// unblock returns an enabled action with times left, of actor or else of the
// nearest actor that it waits for; or -1.
func (r *runner[S]) unblock(actor int, left []int64) int {
	r.asked = append(r.asked[:0], actor)
	for i := 0; i < len(r.asked); i++ {
		actor := r.asked[i]
		if r.askedAt[actor] == r.steps+1 {
			continue
		}
		r.askedAt[actor] = r.steps + 1
		for _, action := range r.sys.ActionsOf[actor] {
			if left[action] > 0 && r.sys.Actions[action].Guard(&r.state) {
				return action
			}
		}
		if r.sys.Depends != nil {
			r.asked = r.sys.Depends(&r.state, actor, r.asked)
		}
	}
	return -1
}

func (r *runner[S]) why(action int) string {
	actor := r.sys.ActorOf[action]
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
