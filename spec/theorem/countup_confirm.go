package theorem

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// ConfirmCountup reports whether the schedule of a trace leads to its Reached state, without
// executing it. The answer is Holds if so, Violated if not, and Inconclusive if the theorems cannot
// tell.
//
// Deprecated: Only takt's own replay needs this, for schedules that are too long to execute. Use
// [spec.System.Follow].
func ConfirmCountup(setup *setups.Countup, trace *spec.Trace) spec.Status {
	if setup.Validate() != nil || len(trace.Reached) != len(setup.Members) {
		return spec.Violated
	}
	t := newTree(setup)
	if !t.canSchedule() {
		return spec.Inconclusive
	}
	t.decideOutcome(newBudget())

	clocks := make([]ticks, len(t.Members))
	for i, value := range trace.Reached {
		clock, isTime := value.(ticks)
		if !isTime {
			return spec.Violated
		}
		if status := t.confirmClock(i, clock); status != spec.Holds {
			return status
		}
		clocks[i] = clock
	}

	// If the state is within the bounds, raise leaves it as it is.
	t.raise(clocks)
	expected := t.schedule(clocks)
	sameEnd := slices.Equal(expected.Reached, trace.Reached)
	if sameEnd && slices.Equal(expected.Schedule, trace.Schedule) {
		return spec.Holds
	}

	// With fixed steps, every run to a state has the same length.
	if t.Advance == setups.Fixed && (!sameEnd || expected.Len().Cmp(trace.Len()) != 0) {
		return spec.Violated
	}
	return spec.Inconclusive
}

// confirmClock returns Violated if member i can never show this time, and Inconclusive if the time
// is later than any run has been followed. Otherwise it returns Holds.
func (t *tree) confirmClock(i int, clock ticks) spec.Status {
	switch {
	case clock < 0 || clock != t.latestClock(i, clock):
		return spec.Violated
	case clock <= t.furthest[i]:
		return spec.Holds
	case t.outcome == hangs:
		return spec.Violated
	default:
		return spec.Inconclusive
	}
}
