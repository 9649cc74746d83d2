package countup

import (
	"context"
	"errors"
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// shippedProtocol is countup as the real Hakoniwa does it.
var shippedProtocol = &suite.Protocol{
	Name:    "countup",
	Fits:    suite.Is[*setups.Countup],
	NewOwn:  func() wire.Adapter { return &own{guard: setups.Current} },
	Hello:   hello,
	Suites:  func([]string) []suite.Suite { return []suite.Suite{Shipped{}} },
	SuiteOf: func([]wire.Call) suite.Suite { return Shipped{} },
	Variants: []suite.Variant{{
		Name:   "guard: projected",
		Suite:  shippedAssuming(usePaperGuard),
		Remark: "It follows the paper's guard, which adds the core's step before the test. Hakoniwa's does not.",
	}},
	Habits: []suite.Variant{
		{Name: atOnce.String(), Suite: Shipped{publication: atOnce}},
		{Name: atNextCall.String(), Suite: Shipped{publication: atNextCall}},
	},
	Describe:       describe,
	Implementation: setups.Hakoniwa.String(),
	Admit:          admitShipped,
}

// shippedVariant recognizes Hakoniwa in a campaign that holds it to the paper.
var shippedVariant = suite.Variant{
	Name:   "implementation: hakoniwa",
	Suite:  shippedAssuming(useCurrentGuard),
	Remark: "To hold it to the rules of the real Hakoniwa, fuzz it with --implementation hakoniwa.",
}

func shippedAssuming(rule edit) Shipped {
	var s Shipped
	s.assumed = []edit{rule}
	return s
}

func usePaperGuard(c *setups.Countup) {
	c.Implementation = setups.Paper
	c.Guard = setups.Projected
}

// admitShipped refuses what Hakoniwa's core has no rule for. It admits any number of assets, since a
// build can raise their limit.
func admitShipped(setup setups.Setup) error {
	c := setup.(*setups.Countup)
	if len(c.Members) == 1 {
		return errors.New("the scenario has no assets, and a Hakoniwa core does not run without one")
	}
	if c.Advance != setups.Fixed {
		return fmt.Errorf("the scenario has advance: %s, but Hakoniwa's assets take fixed steps", c.Advance)
	}
	for _, m := range c.Members[1:] {
		if m.IsCore() {
			return fmt.Errorf("the scenario has the federate %s, but Hakoniwa is fuzzed as a single core", m.Name)
		}
	}
	return nil
}

// mostShippedAssets is how many a default build of Hakoniwa takes.
const mostShippedAssets = 16

// Shipped is [Sequential] under the rules of the real Hakoniwa: one core with the guard Current, and
// assets that take fixed steps and stay. The implementation is not told the guard.
type Shipped struct {
	withLongCases
	// publication is the only one to accept. If it is unknown, each case shows its own.
	publication publication
}

// Setup implements [suite.Suite].
func (s Shipped) Setup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned != nil {
		return pinned
	}

	assets := draw.Pick(src, 1, 1, 2, 2, 3, 4, draw.Between(src, 5, mostShippedAssets), mostShippedAssets)
	scale := draw.Scale(src)
	setup := s.drawTree(src, flat, 1+assets, scale)
	drawShippedDelay(src, setup, scale)
	return asShipped(setup)
}

func asShipped(setup *setups.Countup) *setups.Countup {
	setup.Implementation = setups.Hakoniwa
	setup.Guard = setups.Current
	return setup
}

// drawShippedDelay is drawDelays for the guard Current, which is live with a smaller max_delay.
func drawShippedDelay(src draw.Source, setup *setups.Countup, scale spec.Ticks) {
	core := &setup.Members[root]

	// Start from the greatest delay with which the core and its assets deadlock.
	var delay spec.Ticks
	for _, m := range setup.Members[1:] {
		delay = max(delay, m.Step-core.Step.GCD(m.Step))
	}

	slack := draw.Pick(src, 0, scale, scale, core.Step, 3*core.Step)
	offByOne := draw.Pick[spec.Ticks](src, 0, 0, 1, 1, -1)
	core.MaxDelay = max(1, delay+slack+offByOne)
}

// Schedule implements [suite.Suite]. It is drawn before the implementation has shown its publication,
// so it aims at the limits of either.
func (s Shipped) Schedule(src draw.Source, setup setups.Setup, length int) []suite.Op {
	j := s.newJudge(setup)
	p := j.newPlan(draw.Pick(src, atOnce, atNextCall))
	pacer := draw.NewPacer(src, len(j.clocks))
	isReady := func(i int) bool { return p.canProgress(i) || p.hasNews(i) }

	triesInDeadlock := 2 * len(j.clocks)
	for len(p.ops) < length && triesInDeadlock > 0 && p.clocks[root] < spec.MaxTicks/2 {
		i, allBlocked := pacer.Next(isReady)
		if allBlocked {
			triesInDeadlock--
		}
		p.tick(i)
	}
	return p.ops
}

// Run implements [suite.Suite].
func (s Shipped) Run(ctx context.Context, c suite.Case, target wire.Target) (suite.Outcome, error) {
	j := s.newShippedJudge(c.Setup)
	return suite.Converse(ctx, j, c.Ops, target, j.coverage)
}

// LongSetup implements [suite.LongRunner].
func (s Shipped) LongSetup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned != nil {
		return s.withLongCases.LongSetup(src, pinned)
	}
	return asShipped(drawLongPair(src))
}

// RunLong implements [suite.LongRunner].
func (s Shipped) RunLong(
	ctx context.Context, src draw.Source, setup setups.Setup, target wire.Target,
) (suite.Outcome, error) {
	j := s.newShippedJudge(setup)
	run := longRun{judge: j.judge, src: src, newPlan: j.planAhead}
	return run.converse(ctx, j, target)
}
