package fuzz

import (
	"context"

	"github.com/taktsim/takt/fuzz/internal/suite"
)

// casesPerVariant is how many other cases must agree with a variant before it is named.
const casesPerVariant = 60

// investigate shrinks a failure, and looks for a variant of the rules that explains it.
func (c *campaign) investigate(ctx context.Context, t trial) *Failure {
	f, varies := c.shrink(ctx, t)
	if varies {
		return f // A race may pass by chance, which would prove nothing about a variant.
	}
	for _, v := range c.protocol.Variants {
		if c.follows(ctx, v.Suite, f) {
			f.Variant = v.Name
			f.remark = v.Remark
			break
		}
	}
	return f
}

// shrink returns the failure of a trial, made small, and whether another run may come out differently.
func (c *campaign) shrink(ctx context.Context, t trial) (f *Failure, varies bool) {
	isPinned := c.cfg.Setup != nil
	shrunk, outcome := suite.Shrink(ctx, t.suite, c.targets[0], t.Case, t.outcome, isPinned)
	return newFailure(c.protocol.Name, shrunk.Setup, outcome), outcome.Varies
}

// follows reports whether a suite allows the replies of a failure, and those to many other cases.
func (c *campaign) follows(ctx context.Context, s suite.Suite, f *Failure) bool {
	out, _, err := judgeRecording(ctx, s, f.Setup, f.calls)
	if err != nil || out.Deviation != nil || out.Steps < f.Steps() {
		return false
	}

	for number := range min(casesPerVariant, c.cases) {
		if t := c.try(ctx, s, number, c.targets[0]); !t.passed() {
			return false
		}
	}
	return true
}

// judgeHabits ends a campaign in which every case has passed by itself. If they have shown one habit,
// it reports that. If they have shown several, it holds the implementation to the commonest, and runs
// short cases until one deviates.
func (c *campaign) judgeHabits(ctx context.Context) error {
	coverage := c.report.Coverage
	var commonest suite.Variant
	shown := 0
	for _, habit := range c.protocol.Habits {
		if coverage[habit.Name] > 0 {
			shown++
		}
		if coverage[habit.Name] > coverage[commonest.Name] {
			commonest = habit
		}
	}
	if shown <= 1 {
		c.report.Habit = commonest.Name
		return nil
	}

	// Run drops this remark if there is a deviation.
	c.report.Incomplete = "in most cases " + commonest.Name + ", but not in all, and no such case came again"
	for number := range c.cases {
		t := c.try(ctx, commonest.Suite, number, c.targets[0])
		if t.err != nil {
			return t.err
		}
		if t.outcome.Deviation != nil {
			c.report.Failure, _ = c.shrink(ctx, t)
			c.report.Failure.habit = commonest.Name
			return nil
		}
	}
	return nil
}
