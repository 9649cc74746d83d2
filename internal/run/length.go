package run

import (
	"math"

	"github.com/taktsim/takt/spec"
)

// Scale describes a set-up that has no end of its own, well enough to choose how long to run it.
type Scale struct {
	// LongestStep is the longest time for which any member does nothing.
	LongestStep spec.Ticks
	// EventRate is about how many events a run has for each tick.
	EventRate float64
}

// Until returns the time of this many of the longest step, or of fewer if that would take more than
// about this many events. It is at least one step.
func (s Scale) Until(steps, events float64) spec.Ticks {
	affordable := events / s.EventRate / float64(s.LongestStep)
	representable := float64(spec.MaxTicks / 2 / s.LongestStep)
	steps = min(steps, affordable, representable)
	return s.LongestStep * spec.Ticks(max(steps, 1))
}

// RunUntil is the default length for takt run: 10,000 steps, unless that takes more than a few seconds.
func (s Scale) RunUntil() spec.Ticks { return s.Until(10_000, 20_000_000) }

// SweepUntil is the default length of each run of a sweep: up to 1,000 steps. It is never below 50,
// since that would measure only the start.
func (s Scale) SweepUntil() spec.Ticks {
	return max(s.Until(1000, 1_000_000), s.Until(50, math.Inf(1)))
}
