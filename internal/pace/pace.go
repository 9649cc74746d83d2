// Package pace measures how fast a set-up runs on a virtual wall clock.
package pace

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Scale returns a set-up's longest step, and about how many events a run has for each tick.
func Scale(setup scenario.Setup) (longest spec.Ticks, rate float64) {
	switch s := setup.(type) {
	case *scenario.Countup:
		// Countups go by the wall clock, and the slowest member sets the pace for all.
		var slowness, load float64
		for _, m := range s.Members {
			interval := float64(cmp.Or(m.Interval, m.Step))
			longest, rate, slowness, load = max(longest, m.Step), rate+1/interval, max(slowness, interval/float64(m.Step)), load+interval/float64(m.Step)
		}
		if s.CPUs > 0 {
			slowness = max(slowness, load/s.CPUs)
		}
		rate *= slowness
	case *scenario.DSAAM:
		quantum := s.Quantum()
		for _, f := range s.Flows {
			gaps := f.Periods
			if f.Kind == scenario.Event {
				gaps = []spec.Ticks{max(f.Lookahead, quantum)}
			}
			longest, rate = max(longest, slices.Max(gaps), f.Start), rate+float64(1+len(f.To))/float64(slices.Min(gaps))
		}
	}
	return longest, rate
}

// Until returns the time of this many of the longest step, or of fewer if that
// would take more than about this many events.
func Until(setup scenario.Setup, steps, events float64) spec.Ticks {
	longest, rate := Scale(setup)
	return longest * spec.Ticks(max(min(steps, events/rate/float64(longest), float64(spec.MaxTicks/2/longest)), 1))
}
