package suite

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

const (
	// shrinkBudget is how many calls shrinking may make. A run is charged runOverhead more.
	shrinkBudget = 400_000
	runOverhead  = 20
	// chancesForARace is how often a case whose outcome varies is run before it counts as passed.
	chancesForARace = 8

	// schedulesPerSetup is how many new schedules a simpler set-up gets, and schedulesPerPass how
	// many the best set-up gets.
	schedulesPerSetup = 3
	schedulesPerPass  = 20
	// A new schedule is extraOps longer than the best, and is asked for no more than mostOps.
	extraOps = 20
	mostOps  = 200
)

// Shrink returns a smaller case that still fails, with its outcome. It leaves a pinned set-up as it
// is.
//
// The best case so far has always been seen to fail, and is replaced only by one that fails and is
// strictly smaller. So shrinking cannot go in circles, and can stop at any moment with a true
// failure, though perhaps of another rule than at first. Each pass tries three things: simpler
// set-ups, fewer operations, and wholly new schedules. The last is needed because a schedule fits
// the numbers of its set-up. With other numbers the same fault takes other steps to show, and
// leaving steps out would never find them.
//
// Shrinking ends when a pass gains nothing, or the budget is spent. The budget counts calls and not
// time, and new schedules come from a fixed seed, so an implementation without races shrinks to the
// same trace on every machine.
//
// A long case spends the budget in a few runs, and a counter that wraps needs all its steps in any
// case. What can be had is a smaller set-up, and then, in one more run, none of the idle calls.
func Shrink(ctx context.Context, s Suite, target wire.Target, c Case, failed Outcome, pinned bool) (Case, Outcome) {
	sh := shrinker{suite: s, target: target, random: rand.New(rand.NewPCG(1, 1)), budget: shrinkBudget}
	sh.adopt(c, failed)

	for {
		before := sh.size
		if !pinned {
			for sh.simplifySetup(ctx) {
				continue
			}
		}
		sh.dropOps(ctx)
		sh.reschedule(ctx, sh.best.Setup, schedulesPerPass)

		if sh.size == before {
			sh.dropIdle(ctx)
			return sh.best, sh.outcome
		}
	}
}

type shrinker struct {
	suite  Suite
	target wire.Target
	random *rand.Rand
	// budget is how many calls are left.
	budget int

	// best is the smallest case that has failed. The other two fields are about it.
	best    Case
	outcome Outcome
	size    caseSize
}

// caseSize orders failed cases: by the parts of their set-ups, then by their calls, and then by the
// numbers in their set-ups.
type caseSize struct {
	Size
	calls int
}

func (a caseSize) less(b caseSize) bool {
	if a.Parts != b.Parts {
		return a.Parts < b.Parts
	}
	if a.calls != b.calls {
		return a.calls < b.calls
	}
	return a.Numbers < b.Numbers
}

func (sh *shrinker) sizeOf(setup setups.Setup, calls []wire.Call) caseSize {
	return caseSize{Size: sh.suite.Size(setup), calls: len(calls)}
}

// adopt makes a failed case the best.
func (sh *shrinker) adopt(c Case, out Outcome) {
	// The calls are the schedule without what did not apply, and without what came after the
	// deviation. But a race keeps its whole schedule, since it may need the rest to happen again.
	if !out.Varies {
		c.Ops = OpsOf(out.Calls)
	}

	sh.best = c
	sh.outcome = out
	sh.size = sh.sizeOf(c.Setup, out.Calls)
}

// try adopts c if it fails and is smaller, and reports whether it did.
func (sh *shrinker) try(ctx context.Context, c Case) bool {
	for range chancesForARace {
		if sh.budget <= 0 {
			return false
		}

		out, err := sh.suite.Run(ctx, c, sh.target)
		sh.budget -= len(out.Calls) + out.Cost + runOverhead
		if err != nil {
			// The target cannot be spoken to any more, so the best case so far has to do.
			sh.budget = 0
		}

		if out.Deviation != nil {
			isSmaller := sh.sizeOf(c.Setup, out.Calls).less(sh.size)
			if isSmaller {
				sh.adopt(c, out)
			}
			return isSmaller
		}
		if !out.Varies {
			return false
		}
	}
	return false
}

// simplifySetup adopts the first simpler set-up that still fails, and reports whether there was one.
func (sh *shrinker) simplifySetup(ctx context.Context) bool {
	for setup := range sh.suite.Simpler(sh.best.Setup) {
		if sh.budget <= 0 {
			return false
		}
		if setup.Validate() != nil || !sh.sizeOf(setup, sh.outcome.Calls).less(sh.size) {
			continue
		}

		if sh.try(ctx, Case{Setup: setup, Ops: sh.best.Ops}) {
			return true
		}
		if sh.reschedule(ctx, setup, schedulesPerSetup) {
			return true
		}
	}
	return false
}

// reschedule tries a set-up with new schedules, and reports whether one was adopted.
func (sh *shrinker) reschedule(ctx context.Context, setup setups.Setup, attempts int) bool {
	length := min(len(sh.best.Ops)+extraOps, mostOps)
	for range attempts {
		if sh.budget <= 0 {
			return false
		}
		ops := sh.suite.Schedule(sh.random, setup, length)
		if sh.try(ctx, Case{Setup: setup, Ops: ops}) {
			return true
		}
	}
	return false
}

// dropOps is delta debugging: it leaves out ever shorter spans of operations.
func (sh *shrinker) dropOps(ctx context.Context) {
	for span := len(sh.best.Ops) / 2; span > 0; span = shorterSpan(span) {
		from := 0
		for from+span <= len(sh.best.Ops) && sh.budget > 0 {
			fewer := slices.Concat(sh.best.Ops[:from], sh.best.Ops[from+span:])
			if !sh.try(ctx, Case{Setup: sh.best.Setup, Ops: fewer}) {
				from += max(span/2, 1)
			}
		}
	}
}

// dropIdle tries a long case without the calls that moved nothing, even if the budget is spent.
func (sh *shrinker) dropIdle(ctx context.Context) {
	long, hasLongCases := sh.suite.(LongRunner)
	if !hasLongCases || len(sh.best.Ops) <= longestShortCase {
		return
	}
	sh.budget = 1
	sh.try(ctx, Case{Setup: sh.best.Setup, Ops: long.WithoutIdle(sh.outcome.Calls)})
}

// shorterSpan halves a long span. It skips none of the short ones, since a few operations can often
// be left out only together.
func shorterSpan(span int) int {
	const short = 4
	if span <= short {
		return span - 1
	}
	return max(span/2, short)
}
