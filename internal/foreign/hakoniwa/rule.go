package hakoniwa

import (
	"math/big"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// Microseconds is the timebase of everything in this package.
func Microseconds() spec.Timebase { return spec.Timebase{Tick: big.NewRat(1, 1e6), Unit: "us"} }

// core is the settings of a conductor.
//
// Under one core, assets hold each other up only through the core. So the run freezes when the first
// of them and the core block each other, and each can be asked about by itself.
type core struct {
	step     spec.Ticks
	maxDelay spec.Ticks
}

func (s *Sample) core() core { return core{step: s.Step, maxDelay: s.MaxDelay} }

// isBlockedAt reports whether the core must wait for an asset that trails it by this much.
func (c core) isBlockedAt(lag spec.Ticks) bool { return lag >= c.maxDelay }

// largestLag is the most that any asset can trail the core. No asset with a longer step has ever moved.
func (c core) largestLag() spec.Ticks { return c.maxDelay + c.step - 1 }

// setup returns the core with a name, and some assets.
func (c core) setup(name string, assets ...setups.Member) *setups.Countup {
	root := setups.Member{Name: name, Step: c.step, MaxDelay: c.maxDelay, Parent: -1}
	return &setups.Countup{
		Implementation: setups.Hakoniwa,
		Guard:          setups.Current,
		Members:        append([]setups.Member{root}, assets...),
		Time:           Microseconds(),
	}
}

// freeze is what becomes of a core and one asset.
type freeze struct {
	happens bool
	// at is the core's clock in the end. If that is later than any clock can show, it is spec.MaxTicks.
	at spec.Ticks
	// cure is the least max_delay with which it would not happen.
	cure spec.Ticks
}

// freezeWith applies the theorems to the core and an asset with this step.
func (c core) freezeWith(assetStep spec.Ticks) freeze {
	pair := c.setup("core", setups.Member{Name: "asset", Step: assetStep})
	result, err := theorem.Countup(pair)
	if err != nil {
		panic(err) // Every time here is positive and at most longestTime, so the set-up is well formed.
	}
	finding := result.Finding("deadlock-free")
	if finding.Status == spec.Holds {
		return freeze{}
	}
	f := freeze{happens: true, at: spec.MaxTicks, cure: theorem.CureCountup(pair)[0].MaxDelay}
	if finding.Trace != nil {
		f.at = finding.Trace.Reached[0].(spec.Ticks)
	}
	return f
}

// stepsThatFreeze returns the steps that an asset could have, if it and the core have just come to block
// each other for good. The core is at clock, and the asset trails by lag. Multiple is a positive number
// that the asset's step divides. If there are too many steps to try, it reports that the list is not
// complete.
//
// Such a step is longer than the lag, or the asset could take it. It is at most the largest lag, or the
// asset would never have moved. And it must freeze the run just here, and no sooner, which few do.
func (c core) stepsThatFreeze(clock, lag, multiple spec.Ticks) (steps []spec.Ticks, isComplete bool) {
	const mostTried = 2_000_000
	longest := min(c.largestLag(), multiple)
	if longest-lag > mostTried {
		return nil, false
	}
	for step := lag + 1; step <= longest; step++ {
		if multiple%step != 0 {
			continue
		}
		if f := c.freezeWith(step); f.happens && f.at == clock {
			steps = append(steps, step)
		}
	}
	return steps, true
}
