package fuzz

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/taktsim/takt/fuzz/internal/process"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Config says what to fuzz, and how much.
type Config struct {
	Protocol string
	// The implementation is the program Command, or Adapter, or else takt's own.
	Command []string
	Adapter Adapter
	// ReplyTimeout is how long a Command may take over one reply. The default is 5 s.
	ReplyTimeout time.Duration

	// Setup, if set, is used in every case, and is not shrunk.
	Setup scenario.Setup
	Seed  uint64
	// Cases is how many to try. The default is 400, or fewer for a large Setup.
	Cases int
	// Workers is how many cases run at once, each with its own process if there is a
	// Command. The default is 1, which an Adapter always gets. It changes no result.
	Workers int
	// Spread, if set, has the cases run elsewhere, on the same implementation.
	Spread Spread
	// Progress, if set, is called after each round of cases.
	Progress func(cases, steps int)
}

// Report is the result of a campaign.
type Report struct {
	// Verdict is Holds if every case was tried and none deviated.
	Verdict spec.Status
	// Cases were run, with Steps requests in all. Skipped ones, of a shape that the
	// implementation refused, are not among them.
	Cases, Steps, Skipped int
	// Coverage counts how often each rule and boundary was exercised.
	Coverage map[string]int
	// Incomplete says why the verdict is Inconclusive.
	Incomplete string
	Failure    *Failure
}

// Run fuzzes an implementation. An error means that it could not be spoken to.
// When ctx ends, the report says what was covered.
func Run(ctx context.Context, cfg Config) (*Report, error) {
	c, err := newCampaign(cfg)
	if err != nil {
		return nil, err
	}
	defer c.close()
	err = c.run(ctx)
	switch r := c.report; {
	case r.Failure != nil:
		r.Verdict, r.Incomplete = spec.Violated, ""
	case ctx.Err() != nil:
		r.Incomplete = context.Cause(ctx).Error()
	case err != nil:
		return nil, err
	case r.Cases == 0:
		r.Incomplete = "the implementation refused every set-up"
	case r.Incomplete == "":
		r.Verdict = spec.Holds
	}
	return c.report, nil
}

type campaign struct {
	Config
	protocol protocol
	targets  []wire.Target
	suites   []suite.Suite
	report   *Report
}

func newCampaign(cfg Config) (*campaign, error) {
	p, err := protocolNamed(cfg.Protocol)
	if err != nil {
		return nil, err
	}
	c := &campaign{Config: cfg, protocol: p, report: &Report{Coverage: map[string]int{}}}
	if err := p.requireAdapters(cfg.Protocol); err != nil && !c.isOwn() {
		return nil, err
	}
	const usualCases, usualSize = 400, 10_000
	size := 0
	if cfg.Setup != nil {
		if !p.fits(cfg.Setup) {
			return nil, fmt.Errorf("the scenario is not of the protocol %s", cfg.Protocol)
		}
		if err := cfg.Setup.Validate(); err != nil {
			return nil, err
		}
		size = len(cfg.Setup.YAML())
		if p.weigh != nil {
			size = p.weigh(cfg.Setup)
		}
	}
	c.Cases = cmp.Or(max(cfg.Cases, 0), max(usualCases*usualSize/max(size, usualSize), 4))
	const mostWorkers = 64
	for len(c.targets) == 0 || (len(c.targets) < min(cfg.Workers, mostWorkers) && cfg.Adapter == nil) {
		switch {
		case len(cfg.Command) > 0:
			c.targets = append(c.targets, &process.Target{Command: cfg.Command, ReplyTimeout: cmp.Or(cfg.ReplyTimeout, 5*time.Second)})
		case cfg.Adapter != nil:
			c.targets = append(c.targets, wire.Local{Adapter: cfg.Adapter})
		default:
			c.targets = append(c.targets, wire.Local{Adapter: p.own()})
		}
	}
	return c, nil
}

func (c *campaign) close() {
	for _, target := range c.targets {
		target.Close()
	}
}

func (c *campaign) isOwn() bool { return len(c.Command) == 0 && c.Adapter == nil }

// trial is one case with what came of it.
type trial struct {
	suite   suite.Suite
	c       suite.Case
	outcome suite.Outcome
	err     error
}

// try runs the case with this number, which depends on nothing else but the seed.
func (c *campaign) try(ctx context.Context, s suite.Suite, number int, target wire.Target) trial {
	src := rand.New(rand.NewPCG(c.Seed, uint64(number)))
	t := trial{suite: s, c: suite.Case{Setup: s.Setup(src, c.Setup)}}
	t.c.Ops = s.Schedule(src, t.c.Setup, []int{30, 30, 100, 100, 300, 1500}[src.IntN(6)])
	t.outcome, t.err = s.Run(ctx, t.c, target)
	return t
}

// greet chooses the suites by what the implementation supports.
func (c *campaign) greet(ctx context.Context) (err error) {
	hello := []Reply{{}}
	if c.protocol.hello.Op != "" {
		hello, err = c.targets[0].Ask(ctx, []Request{c.protocol.hello})
	}
	if err == nil {
		c.suites = c.protocol.suites(func(feature string) bool { return slices.Contains(hello[0].Supports, feature) }, c.isOwn())
	}
	return err
}

func (c *campaign) run(ctx context.Context) error {
	if err := c.greet(ctx); err != nil {
		return err
	}
	if c.Spread != nil {
		return c.runSpread(ctx)
	}
	for done := 0; done < c.Cases; {
		trials := c.round(ctx, done, casesPerBatch*len(c.targets))
		if err := c.judge(ctx, trials); err != nil || c.report.Failure != nil {
			return err
		}
		if done += len(trials); c.Progress != nil {
			c.Progress(done, c.report.Steps)
		}
	}
	return nil
}

// judge counts trials up to the first that deviates, and investigates that.
func (c *campaign) judge(ctx context.Context, trials []trial) error {
	for _, t := range trials {
		if t.err != nil {
			return t.err
		}
		if c.count(t.outcome); t.outcome.Deviation != nil {
			c.report.Failure = c.investigate(ctx, t)
			break
		}
	}
	return nil
}

// round runs the next few cases. Those after a failure of the same worker are left
// empty, and are never looked at.
func (c *campaign) round(ctx context.Context, first, most int) []trial {
	trials := make([]trial, min(most, c.Cases-first))
	var workers sync.WaitGroup
	for w, target := range c.targets {
		workers.Go(func() {
			for i := w; i < len(trials); i += len(c.targets) {
				if trials[i] = c.try(ctx, c.suiteFor(first+i), first+i, target); trials[i].err != nil || trials[i].outcome.Deviation != nil {
					return
				}
				trials[i].c, trials[i].outcome.Calls = suite.Case{}, nil
			}
		})
	}
	workers.Wait()
	return trials
}

// suiteFor gives the suites turns of many cases. A bug that several can show is
// then found by the first, whose traces are the plainest.
func (c *campaign) suiteFor(number int) suite.Suite {
	const turn = 200
	return c.suites[number/min(turn, (c.Cases+1)/len(c.suites))%len(c.suites)]
}

// investigate shrinks a failure, and looks for a variant of the rules that explains it.
func (c *campaign) investigate(ctx context.Context, t trial) *Failure {
	shrunk, outcome := suite.Shrink(ctx, t.suite, c.targets[0], t.c, t.outcome, c.Setup != nil)
	f := newFailure(c.Protocol, shrunk.Setup, outcome)
	for _, v := range c.protocol.variants {
		if !outcome.Varies && f.Variant == "" && c.follows(ctx, v.suite, shrunk) {
			f.Variant = v.name
		}
	}
	return f
}

// follows reports whether the implementation passes a suite on this case and many others.
func (c *campaign) follows(ctx context.Context, s suite.Suite, failed suite.Case) bool {
	const others = 60
	out, err := s.Run(ctx, failed, c.targets[0])
	for number := 0; number < min(others, c.Cases) && err == nil && out.Deviation == nil; number++ {
		t := c.try(ctx, s, number, c.targets[0])
		out, err = t.outcome, t.err
	}
	return err == nil && out.Deviation == nil
}
