// Package sweep decides and runs a scenario over ranges of its parameters.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/internal/pace"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
)

// Options describe a sweep.
type Options struct {
	// Axes has one or two parameters.
	Axes []Axis
	// Runs is how many seeds, from Seed on, each live point is run with.
	Runs int
	Seed uint64
	// Until is the simulated time of each run. By default it suits each point.
	Until   string
	Workers int
	// Progress, if set, is called after each point, never at the same time.
	Progress func(done, all int)
}

// outcome is what the theorems say of a point.
type outcome int

const (
	open outcome = iota
	hanging
	live
	liveByRule
)

type point struct {
	settings []scenario.Setting
	outcome  outcome
	// figures are nil without runs. Their times are in the ticks of the swept scenario.
	figures *pace.Figures
	err     error
}

type sweep struct {
	Options
	file   string
	base   *scenario.Scenario
	points []point
}

// Run sweeps a scenario. When ctx ends, the points that were not reached stay open.
func Run(ctx context.Context, file string, sc *scenario.Scenario, opts Options) (*report.Summary, error) {
	s := &sweep{Options: opts, file: file, base: sc, points: []point{{}}}
	if len(opts.Axes) == 2 && opts.Axes[0].Path == opts.Axes[1].Path {
		return nil, fmt.Errorf("%.60q is varied twice", opts.Axes[0].Path)
	}
	for _, axis := range opts.Axes {
		if len(s.points)*len(axis.Values) > mostPoints {
			return nil, errTooMany
		}
		var product []point
		for _, p := range s.points {
			for _, value := range axis.Values {
				product = append(product, point{settings: append(slices.Clip(p.settings), scenario.Setting{Path: axis.Path, Value: value})})
			}
		}
		s.points = product
	}
	// Every point is read before any is run, so that a wrong value costs no wait.
	if err := s.each(ctx, nil, func(p *point) error { _, _, err := s.read(p); return err }); err != nil {
		return nil, err
	}
	if err := s.each(ctx, opts.Progress, func(p *point) error { return s.visit(ctx, p) }); err != nil {
		return nil, err
	}
	return s.summarize(context.Cause(ctx)), nil
}

// each works through the points in parallel, and returns the error of the first that has one.
func (s *sweep) each(ctx context.Context, progress func(done, all int), work func(*point) error) error {
	var next atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	var reporting sync.Mutex
	for range min(s.Workers, len(s.points)) {
		workers.Go(func() {
			for ctx.Err() == nil && !failed.Load() {
				i := int(next.Add(1)) - 1
				if i >= len(s.points) {
					return
				}
				if s.points[i].err = work(&s.points[i]); s.points[i].err != nil {
					failed.Store(true)
				} else if progress != nil && reporting.TryLock() {
					progress(i, len(s.points))
					reporting.Unlock()
				}
			}
		})
	}
	workers.Wait()
	for _, p := range s.points {
		if p.err != nil && ctx.Err() == nil {
			return fmt.Errorf("with %s: %w", p.name(), p.err)
		}
	}
	return nil
}

func (p *point) name() string {
	var parts []string
	for _, setting := range p.settings {
		parts = append(parts, setting.Path+" = "+setting.Value)
	}
	return strings.Join(parts, " and ")
}

func (s *sweep) read(p *point) (_ scenario.Setup, until spec.Ticks, err error) {
	sc, err := scenario.ReadWith(s.file, strings.NewReader(s.base.Source), p.settings)
	switch {
	case err != nil:
		return nil, 0, err
	case (sc.Setup.Timebase().Tick == nil) != (s.base.Setup.Timebase().Tick == nil):
		return nil, 0, errors.New("the values and the file mix bare ticks with units")
	case s.Until == "":
		return sc.Setup, pace.Until(sc.Setup, 1000, 1_000_000), nil
	}
	if until, err = sc.Setup.Timebase().Parse(s.Until); err == nil && until == 0 {
		err = errors.New("must be greater than zero")
	}
	if err != nil {
		return nil, 0, fmt.Errorf("--until %w", err)
	}
	return sc.Setup, until, nil
}

func (s *sweep) visit(ctx context.Context, p *point) error {
	setup, until, err := s.read(p)
	if err != nil {
		return err
	}
	if p.outcome, err = decide(setup); err != nil || p.outcome < live || s.Runs == 0 {
		return err
	}
	perTick := 1.0
	if tick := setup.Timebase().Tick; tick != nil {
		perTick, _ = new(big.Rat).Quo(tick, s.base.Setup.Timebase().Tick).Float64()
	}
	var sum pace.Figures
	for i := range s.Runs {
		f, err := measure(ctx, setup, s.Seed+uint64(i), until)
		if err != nil {
			return err
		}
		sum = pace.Figures{Speed: sum.Speed + f.Speed, MaxLag: max(sum.MaxLag, f.MaxLag), MeanLag: sum.MeanLag + f.MeanLag, Spread: sum.Spread + f.Spread}
	}
	n := float64(s.Runs)
	p.figures = &pace.Figures{Speed: sum.Speed / n, MaxLag: sum.MaxLag * perTick, MeanLag: sum.MeanLag / n * perTick, Spread: sum.Spread / n * perTick}
	return nil
}

func decide(setup scenario.Setup) (outcome, error) {
	var result *spec.Result
	var err error
	switch s := setup.(type) {
	case *scenario.Countup:
		result, err = theorem.Countup(s)
	case *scenario.DSAAM:
		var proof *theorem.DSAAMProof
		if proof, err = theorem.DSAAM(s); err == nil {
			result = proof.Result
		}
	}
	if err != nil || result == nil {
		return open, cmp.Or(err, errors.New("this protocol cannot be swept"))
	}
	switch progress, rule := result.Finding("progress").Status, result.Finding("e.1"); {
	case progress == spec.Violated:
		return hanging, nil
	case progress != spec.Holds:
		return open, nil
	case rule != nil && rule.Status == spec.Holds:
		return liveByRule, nil
	}
	return live, nil
}

func measure(ctx context.Context, setup scenario.Setup, seed uint64, until spec.Ticks) (pace.Figures, error) {
	system, isDSAAM := setup.(*scenario.DSAAM)
	if !isDSAAM {
		return pace.Countup(ctx, setup.(*scenario.Countup), seed, until)
	}
	schedule, err := pace.Record(ctx, system, seed, until)
	if err != nil {
		return pace.Figures{}, err
	}
	var buffers []int
	for _, f := range system.Flows {
		buffers = append(buffers, f.Buffer)
	}
	return pace.Figures{Speed: schedule.Speed(buffers)}, nil
}
