package hakoniwa

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// keptClocks is how many of an asset's clocks its step is inferred from.
const keptClocks = 24

// stepLearner infers an asset's step from the clocks at which it was seen.
//
// Every clock is a multiple of the step, and so is their greatest common divisor. With each further
// clock, the chance that this is a larger multiple at least halves, unless the asset is always seen at
// round times. One torn read would bring the divisor down to 1, so the learner keeps the last few clocks,
// and lets any one of them be wrong.
type stepLearner struct {
	// clocks are the last distinct ones, oldest first. None is 0.
	clocks []spec.Ticks
	// multiple is a number that the step divides, and 0 before the asset has moved.
	multiple spec.Ticks
}

func (l *stepLearner) learn(clock spec.Ticks) {
	if clock == 0 || slices.Contains(l.clocks, clock) {
		return
	}
	if len(l.clocks) == keptClocks {
		l.clocks = slices.Delete(l.clocks, 0, 1)
	}
	l.clocks = append(l.clocks, clock)

	// Among a few clocks, there is no telling which one is wrong.
	const fewClocks = 8
	l.multiple = divisorWithout(l.clocks, -1)
	if len(l.clocks) > fewClocks {
		for skipped := range l.clocks {
			l.multiple = max(l.multiple, divisorWithout(l.clocks, skipped))
		}
	}
}

// divisorWithout returns the greatest common divisor of all clocks but the one with an index.
func divisorWithout(clocks []spec.Ticks, skipped int) spec.Ticks {
	var divisor spec.Ticks
	for i, clock := range clocks {
		if i != skipped {
			divisor = clock.GCD(divisor)
		}
	}
	return divisor
}

// isSettled reports whether enough clocks were seen to take the multiple for the step itself.
func (l *stepLearner) isSettled() bool { return len(l.clocks) == keptClocks }
