package theorem

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// A scan decides a claim about lags that has no closed form, at far less cost than a search.
//
// With fixed steps, take all the reachable states in which one core shows a given time. The bounds
// that make a state reachable still hold if each clock is replaced by its minimum over those
// states, so there is a least state among them. In it everyone trails the core as far as they can,
// all at once. A claim that limits how far anyone trails the core therefore needs a look at only
// one state for each time of the core.
//
// Nor does it need every time. Let the period be the least common multiple of all steps. Once every
// clock is a period or more, taking a period off each gives an earlier least state with the same
// lags, and so the scan can stop.

// scan visits the least state for each time of a core, from start on, until visit says that it is
// done. visit must not change or keep the clocks.
//
// It reports whether the scan was complete: that visit was done, or has seen every lag that there
// is from start on. It is not if the work runs out, if the period is longer than the run can be
// followed, or if members catch up, for which the argument above fails.
func (t *tree) scan(core int, start ticks, work *budget, visit func(clocks []ticks) (done bool)) (complete bool) {
	if !t.canFollowRuns() || t.Advance == setups.CatchUp || work.isSpent() {
		return false
	}
	period := t.period()
	work.spend(len(t.Members))

	// Each least state is above the one before, so raise can go on from there.
	clocks := make([]ticks, len(t.Members))
	step := t.Members[core].Step
	for now := ceilTo(start, step); now <= t.furthest[core]; now += step {
		if work.isSpent() {
			return false
		}
		clocks[core] = now
		visits := t.raise(clocks)
		work.spend(visits)

		done := visit(clocks)
		if done || slices.Min(clocks) >= period {
			return true
		}
	}
	// Only in a tree that hangs is there no time after furthest.
	return t.outcome == hangs
}

// period returns the least common multiple of all steps, or spec.MaxTicks if that is less.
func (t *tree) period() ticks {
	period := ticks(1)
	for i := range t.Members {
		step := t.Members[i].Step
		period = cappedProduct(period/period.GCD(step), step)
		if period == spec.MaxTicks {
			break
		}
	}
	return period
}

// breachFinder is given the least state for one time of a core. It returns a reachable state with
// that time which breaks a claim, or nil if there is none. It must not change the clocks.
type breachFinder func(core int, clocks []ticks) []ticks

// refutation is the result of a look for a counterexample.
type refutation struct {
	// trace is the shortest counterexample that was found, or nil.
	trace *spec.Trace
	// isComplete reports that every scan was complete.
	isComplete bool
	// isShortest reports that no counterexample is shorter than trace. Whether that is so depends
	// on the claim, so refute leaves it to its caller.
	isShortest bool
}

// refute scans each of these cores up to its first breach. A breach must involve a lag of more than
// the core's max_delay: the scan starts where the core's clock exceeds that, since no lag does
// sooner.
func (t *tree) refute(cores []int, findBreach breachFinder) refutation {
	result := refutation{isComplete: true}
	work := newBudget()
	for _, core := range cores {
		start := t.Members[core].MaxDelay + 1
		complete := t.scan(core, start, work, func(clocks []ticks) (done bool) {
			breach := findBreach(core, clocks)
			if breach == nil {
				return false
			}
			result.trace = shorter(result.trace, t.schedule(breach))
			return true
		})
		result.isComplete = result.isComplete && complete
	}
	return result
}

func (r refutation) finding() spec.Finding {
	switch {
	case r.trace != nil:
		return spec.Finding{Status: spec.Violated, Trace: r.trace, Shortest: r.isShortest}
	case r.isComplete:
		return holds("in the laziest state for each time of a core, over one period")
	default:
		return inconclusive()
	}
}

// shorter returns the candidate if it is shorter than the best trace so far, which may be nil.
func shorter(best, candidate *spec.Trace) *spec.Trace {
	if best == nil || candidate.Len().Cmp(best.Len()) < 0 {
		return candidate
	}
	return best
}
