package spec

import (
	"context"
	"errors"
	"fmt"
)

// Start returns the state in which the Steps of t begin. It takes on trust that a schedule leads to
// Reached; [System.Follow] checks that.
//
// Deprecated: Only takt's own reports and trace files need this. [System.Run] starts there itself.
func (sys *System[S]) Start(t *Trace) (S, error) {
	s := sys.Init()
	if t.Reached == nil {
		return s, nil
	}
	if sys.Restore == nil || len(t.Reached) != len(sys.Vars) {
		return s, errors.New("the model cannot go on from the end of this schedule")
	}

	sys.Restore(t.Reached, &s)
	err := sys.requireValues(&s, t.Reached)
	return s, err
}

// Run executes the Steps of t, and returns the last state. It starts from the initial state or,
// after a schedule, from the state that t.Reached describes.
//
// After each step it calls visit, unless that is nil, and stops at its error. A step that cannot be
// taken is a [*StepError].
func (sys *System[S]) Run(ctx context.Context, t *Trace, visit func(action int, s *S) error) (S, error) {
	start, err := sys.Start(t)
	if err != nil {
		return start, err
	}

	r := runner[S]{sys: sys, state: start, visit: visit}
	for _, name := range t.Steps {
		if err := r.takeNamed(ctx, name); err != nil {
			return r.state, err
		}
	}
	return r.state, nil
}

// Follow executes the Schedule of t, and checks that it leads to Reached. It calls visit like
// [System.Run].
func (sys *System[S]) Follow(ctx context.Context, t *Trace, visit func(action int, s *S) error) error {
	f := follower[S]{
		runner:  runner[S]{sys: sys, state: sys.Init(), visit: visit},
		left:    make([]int64, len(sys.Actions)),
		askedAt: make([]int, len(sys.Actors)),
	}
	if err := f.setQuotas(t.Schedule); err != nil {
		return err
	}

	for _, quota := range t.Schedule {
		if err := f.useUp(ctx, quota); err != nil {
			return err
		}
	}

	if t.Schedule == nil && t.Reached == nil {
		return nil
	}
	return sys.requireValues(&f.state, t.Reached)
}

// requireValues checks that s has the values that a trace claims for the end of its schedule.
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

// stepsPerContextCheck is how many steps a runner takes between two looks at its context.
const stepsPerContextCheck = 256

// runner takes steps on one state.
type runner[S any] struct {
	sys   *System[S]
	state S
	// steps counts the steps taken so far.
	steps int
	visit func(action int, s *S) error
}

// takeNamed takes a step that a trace lists, if the model allows it.
func (r *runner[S]) takeNamed(ctx context.Context, name string) error {
	action, known := r.sys.actionNamed[name]
	if !known {
		return &StepError{Step: r.steps + 1, Cause: fmt.Sprintf("there is no action %q", name)}
	}
	if !r.sys.Actions[action].Guard(&r.state) {
		return &StepError{Step: r.steps + 1, Cause: fmt.Sprintf("%q is not enabled%s", name, r.whyBlocked(action))}
	}
	return r.take(ctx, action)
}

// take takes an action that is known to be enabled.
func (r *runner[S]) take(ctx context.Context, action int) error {
	if r.steps%stepsPerContextCheck == 0 && ctx.Err() != nil {
		return context.Cause(ctx)
	}

	err := Protect(func() { r.sys.Actions[action].Effect(&r.state) })
	if err != nil {
		return fmt.Errorf("step %d: %w", r.steps+1, err)
	}
	r.steps++

	if r.visit == nil {
		return nil
	}
	return r.visit(action, &r.state)
}

// whyBlocked returns an ending for an error message: a colon, and the model's explanation of why the
// actor of action is blocked. It is empty if the actor is not blocked, or the model cannot say why.
func (r *runner[S]) whyBlocked(action int) string {
	actor := r.sys.ActorOf[action]
	if r.sys.Blocked == nil || r.sys.Enabled(&r.state, actor) >= 0 {
		return ""
	}
	return ": " + r.sys.Blocked(&r.state, actor)
}

// follower is a runner that executes a schedule.
type follower[S any] struct {
	runner[S]
	// left has how many more times each action is to be taken.
	left []int64
	// queue has the actors that might take the next step, nearest first.
	queue []int
	// askedAt has, for each actor, the number of the step for which it was last asked. That marks
	// the actors already asked, without any clearing between steps.
	askedAt []int
}

func (f *follower[S]) setQuotas(schedule []Quota) error {
	for _, quota := range schedule {
		action, known := f.sys.actionNamed[quota.Action]
		if !known || quota.Times <= 0 || f.left[action] != 0 {
			return fmt.Errorf(
				"a schedule must name actions of the model, once each and for at least one time, unlike %q",
				quota.Action)
		}
		f.left[action] = quota.Times
	}
	return nil
}

// useUp takes steps until the action of quota has no times left.
func (f *follower[S]) useUp(ctx context.Context, quota Quota) error {
	wanted := f.sys.actionNamed[quota.Action]
	for f.left[wanted] > 0 {
		action := f.nextActionFor(f.sys.ActorOf[wanted])
		if action < 0 {
			return fmt.Errorf("the schedule is impossible: after %d steps, %q cannot be taken again%s",
				f.steps, quota.Action, f.whyBlocked(wanted))
		}

		f.left[action]--
		if err := f.take(ctx, action); err != nil {
			return err
		}
	}
	return nil
}

// nextActionFor returns an enabled action that has times left, or -1 if it finds none. It asks
// first the given actor and then, breadth first, the actors that it waits for.
func (f *follower[S]) nextActionFor(first int) int {
	step := f.steps + 1
	f.queue = append(f.queue[:0], first)
	for i := 0; i < len(f.queue); i++ {
		actor := f.queue[i]
		if f.askedAt[actor] == step {
			continue
		}
		f.askedAt[actor] = step

		for _, action := range f.sys.ActionsOf[actor] {
			if f.left[action] > 0 && f.sys.Actions[action].Guard(&f.state) {
				return action
			}
		}
		if f.sys.Depends != nil {
			f.queue = f.sys.Depends(&f.state, actor, f.queue)
		}
	}
	return -1
}
