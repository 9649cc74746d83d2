package fuzz

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/process"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/suites"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

const (
	defaultReplyTimeout = 5 * time.Second
	mostWorkers         = 64

	// By default a campaign has usualCases. A pinned set-up that is heavier than usualWeight gets
	// fewer in proportion, down to fewestCases.
	usualCases  = 400
	usualWeight = 10_000
	fewestCases = 4

	// casesPerBatch is how many cases a worker runs in one round.
	casesPerBatch = 16
	// casesPerTurn is how many cases in a row are of one suite, at most.
	casesPerTurn = 200
)

// campaign is one use of the fuzzer on one implementation.
//
// Cases are numbered, and each depends on nothing but the seed and its number. Workers run them in
// rounds, but outcomes are counted in the order of the numbers, and only up to the first deviation.
// That is why the number of workers changes no result.
type campaign struct {
	cfg      Config
	protocol *suite.Protocol
	// cases is how many to try.
	cases int
	// lastLong is the number of the last case of a default campaign. See longSuiteFor.
	lastLong int
	// targets has one instance of the implementation for each worker.
	targets []wire.Target
	// suites is nil until the implementation has said what it supports.
	suites []suite.Suite
	report *Report
}

func newCampaign(cfg Config) (*campaign, error) {
	p, err := suites.Named(cfg.Protocol)
	if err != nil {
		return nil, err
	}

	c := &campaign{cfg: cfg, protocol: p, cases: cfg.Cases, report: newReport()}
	if err := c.validate(); err != nil {
		return nil, err
	}
	if err := c.chooseRules(); err != nil {
		return nil, err
	}

	usual := defaultCases(p, cfg.Setup)
	c.lastLong = usual - 1
	if c.cases <= 0 {
		c.cases = usual
	}

	workers := min(max(cfg.Workers, 1), mostWorkers)
	if cfg.Adapter != nil {
		workers = 1
	}
	for range workers {
		c.targets = append(c.targets, c.newTarget())
	}
	return c, nil
}

func newReport() *Report { return &Report{Coverage: map[string]int{}} }

func (c *campaign) validate() error {
	if !c.isOwn() {
		if err := requireAdapters(c.protocol); err != nil {
			return err
		}
	}

	if c.cfg.Setup == nil {
		return nil
	}
	if !c.protocol.Fits(c.cfg.Setup) {
		return fmt.Errorf("the scenario is not of the protocol %s", c.protocol.Name)
	}
	return c.cfg.Setup.Validate()
}

// chooseRules replaces the protocol with that of the implementation which is named or implied.
func (c *campaign) chooseRules() error {
	chosen, err := c.protocol.As(c.cfg.Implementation, c.cfg.Setup)
	if err != nil {
		return err
	}
	if chosen != c.protocol {
		c.protocol = chosen
		c.report.Implementation = chosen.Implementation
	}

	if c.cfg.Setup == nil || chosen.Admit == nil {
		return nil
	}
	return chosen.Admit(c.cfg.Setup)
}

// isOwn reports whether the implementation under test is takt's.
func (c *campaign) isOwn() bool { return len(c.cfg.Command) == 0 && c.cfg.Adapter == nil }

func defaultCases(p *suite.Protocol, pinned setups.Setup) int {
	if pinned == nil {
		return usualCases
	}

	weight := len(pinned.YAML())
	if p.Weight != nil {
		weight = p.Weight(pinned)
	}
	return max(usualCases*usualWeight/max(weight, usualWeight), fewestCases)
}

func (c *campaign) newTarget() wire.Target {
	switch {
	case len(c.cfg.Command) > 0:
		return &process.Target{Command: c.cfg.Command, ReplyTimeout: cmp.Or(c.cfg.ReplyTimeout, defaultReplyTimeout)}
	case c.cfg.Adapter != nil:
		return wire.Local{Adapter: c.cfg.Adapter}
	}
	return wire.Local{Adapter: c.protocol.NewOwn()}
}

func (c *campaign) close() {
	for _, target := range c.targets {
		target.Close()
	}
}

// run fills in the report, but for its verdict.
func (c *campaign) run(ctx context.Context) error {
	if err := c.chooseSuites(ctx); err != nil {
		return err
	}

	runCases := c.runHere
	if c.cfg.Spread != nil {
		runCases = c.runSpread
	}
	if err := runCases(ctx); err != nil || c.report.Failure != nil {
		return err
	}
	return c.judgeHabits(ctx)
}

// runHere runs the cases in this process, up to the first deviation.
func (c *campaign) runHere(ctx context.Context) error {
	done := 0
	for done < c.cases {
		trials := c.runRound(ctx, done, casesPerBatch*len(c.targets))
		if err := c.judge(ctx, trials); err != nil {
			return err
		}
		if c.report.Failure != nil {
			return nil
		}
		done += len(trials)
		c.reportProgress(done)
	}
	return nil
}

func (c *campaign) reportProgress(done int) {
	if c.cfg.Progress != nil {
		c.cfg.Progress(done, c.report.Steps)
	}
}

// chooseSuites asks the implementation which features it supports.
func (c *campaign) chooseSuites(ctx context.Context) error {
	var features []string
	if hello := c.protocol.Hello; hello != nil {
		replies, err := c.targets[0].Ask(ctx, []Request{*hello})
		if err != nil {
			return err
		}
		features = replies[0].Supports
	}

	c.suites = c.protocol.Suites(features)
	if !c.isOwn() {
		c.suites = slices.DeleteFunc(c.suites, suite.Suite.OwnOnly)
	}
	return nil
}

// suiteFor returns the suite of the case with a number. The suites take long turns, so that a bug
// which several can show is found by the first, whose traces are the plainest.
func (c *campaign) suiteFor(number int) suite.Suite {
	turn := min(casesPerTurn, (c.cases+1)/len(c.suites))
	return c.suites[number/turn%len(c.suites)]
}

// trial is one case with what came of it.
type trial struct {
	suite.Case
	suite   suite.Suite
	outcome suite.Outcome
	err     error
}

func (t *trial) passed() bool { return t.err == nil && t.outcome.Deviation == nil }

// source returns the draws of the case with a number.
func (c *campaign) source(number int) draw.Source {
	return rand.New(rand.NewPCG(c.cfg.Seed, uint64(number)))
}

// runCase runs the case with a number, be it long or short.
func (c *campaign) runCase(ctx context.Context, number int, target wire.Target) trial {
	if s := c.longSuiteFor(number); s != nil {
		return c.tryLong(ctx, s, number, target)
	}
	return c.try(ctx, c.suiteFor(number), number, target)
}

// try draws a short case from a number, and runs it.
func (c *campaign) try(ctx context.Context, s suite.Suite, number int, target wire.Target) trial {
	src := c.source(number)
	setup := s.Setup(src, c.cfg.Setup)
	length := draw.Pick(src, 30, 30, 100, 100, 300, 1500)
	drawn := suite.Case{Setup: setup, Ops: s.Schedule(src, setup, length)}

	outcome, err := s.Run(ctx, drawn, target)
	return trial{Case: drawn, suite: s, outcome: outcome, err: err}
}

// runRound deals up to this many cases out to the workers, from the number first on. A worker stops at
// a case that does not pass, and leaves its later trials empty. Counting never gets as far as those.
func (c *campaign) runRound(ctx context.Context, first, most int) []trial {
	trials := make([]trial, min(most, c.cases-first))

	var workers sync.WaitGroup
	for w, target := range c.targets {
		workers.Go(func() {
			for i := w; i < len(trials); i += len(c.targets) {
				t := &trials[i]
				*t = c.runCase(ctx, first+i, target)
				if !t.passed() {
					return
				}

				// Only its counts are needed, and the rest is large.
				t.Case = suite.Case{}
				t.outcome.Calls = nil
			}
		})
	}
	workers.Wait()
	return trials
}

// judge counts trials up to the first that deviates, and reports that one.
func (c *campaign) judge(ctx context.Context, trials []trial) error {
	for _, t := range trials {
		if t.err != nil {
			return t.err
		}
		c.report.count(t.outcome)
		if t.outcome.Deviation != nil {
			c.report.Failure = c.investigate(ctx, t)
			return nil
		}
	}
	return nil
}

// count adds one case to the report.
func (r *Report) count(out suite.Outcome) {
	if out.Skipped {
		r.add(Batch{Skipped: 1, Coverage: out.Coverage})
		return
	}

	b := Batch{Cases: 1, Steps: out.Steps, Coverage: out.Coverage}
	if out.Undecided {
		b.Incomplete = "a concurrent history could not be decided in time"
	}
	r.add(b)
}

// add adds the counts of some cases to the report.
func (r *Report) add(b Batch) {
	r.Cases += b.Cases
	r.Steps += b.Steps
	r.Skipped += b.Skipped
	for label, n := range b.Coverage {
		r.Coverage[label] += n
	}
	if b.Incomplete != "" {
		r.Incomplete = b.Incomplete
	}
}
