package spec

import (
	"fmt"
	"math/big"
)

// Trace is a run from the initial state that shows something about a property.
//
// Usually Steps lists the whole run. A theorem can yield a run that is too long to list, such as
// one in which a clock drifts by a tick in every round. Such a trace starts with a schedule, which
// says only how often each action is taken, and stands for most or all of the steps.
type Trace struct {
	// Property is empty in a run that claims nothing.
	Property string

	// Schedule is executed one quota after another. Until a quota is used up, the actor of its
	// action takes the first of its enabled actions that has times left, in any quota. When that
	// actor has no such action, the nearest actor that it waits for takes one.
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

// Len returns the number of steps. With a schedule, that can exceed 64 bits.
func (t *Trace) Len() *big.Int {
	total := big.NewInt(int64(len(t.Steps)))
	times := new(big.Int)
	for _, quota := range t.Schedule {
		times.SetInt64(quota.Times)
		total.Add(total, times)
	}
	return total
}

// StepError is the first of a trace's Steps that the model cannot take.
type StepError struct {
	// Step counts from 1.
	Step  int
	Cause string
}

func (e *StepError) Error() string {
	return fmt.Sprintf("step %d is impossible: %s", e.Step, e.Cause)
}
