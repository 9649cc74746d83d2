// Package sweep decides and runs a scenario over ranges of its parameters.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"math"
	"math/big"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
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
	// Spread, if set, has the points done elsewhere.
	Spread Spread
	// Progress, if set, is called after each point, never at the same time.
	Progress func(done, all int)
}

// outcome is what the theorems say of a point.
type outcome int

const (
	open outcome = iota
	hanging
	live
	// finished is a point that no theorem covers, and whose runs all came to their end.
	finished
	liveByRule
)

type point struct {
	settings []scenario.Setting
	outcome  outcome
	// readings follow the figures, and are nil without runs.
	readings []Reading
	err      error
	// identity is a hash of the point's set-up.
	identity uint64
}

// Reading is the value of a figure at a point. A time is in the ticks of the swept scenario.
type Reading struct {
	// Value is nil without samples, and HalfWidth below two batches.
	Value, HalfWidth *float64
}

const confidence = 0.9

type sweep struct {
	Options
	figures []figure
	file    string
	base    *scenario.Scenario
	points  []point
}

// Run sweeps a scenario. When ctx ends, the points that were not reached stay open.
func Run(ctx context.Context, file string, sc *scenario.Scenario, opts Options) (*report.Summary, error) {
	s := &sweep{Options: opts, file: file, base: sc}
	count, err := s.count()
	base, unfit := subjectOf(sc.Setup)
	if err = cmp.Or(err, unfit); err != nil {
		return nil, err
	}
	s.figures = base.figures
	for index := range count {
		s.points = append(s.points, s.point(index))
	}
	// Every point is read before any is run, so that a wrong value costs no wait.
	seed := maphash.MakeSeed()
	err = s.each(ctx, nil, func(p *point) error {
		setup, _, err := s.read(p)
		if err == nil {
			p.identity = maphash.String(seed, setup.YAML())
		}
		return err
	})
	if err == nil && ctx.Err() == nil {
		err = s.requireEffect()
	}
	if err != nil {
		return nil, err
	}
	if s.Spread != nil {
		err = s.runSpread(ctx)
	} else {
		err = s.each(ctx, opts.Progress, func(p *point) error { return s.visit(ctx, p) })
	}
	if err != nil {
		return nil, err
	}
	return s.summarize(context.Cause(ctx)), nil
}

// requireEffect refuses an axis that something overrides, since its values would label equal results.
func (s *sweep) requireEffect() error {
	stride := 1
	for _, axis := range slices.Backward(s.Axes) {
		matters := len(axis.Values) == 1
		for i, p := range s.points {
			matters = matters || p.identity != s.points[i-i/stride%len(axis.Values)*stride].identity
		}
		if stride *= len(axis.Values); !matters {
			return fmt.Errorf("%.60q changes nothing: the other --vary, or a key of each member or flow, overrides it; try assets.KEY or flows.KEY", axis.Path)
		}
	}
	return nil
}

func (s *sweep) count() (int, error) {
	if len(s.Axes) == 2 && s.Axes[0].Path == s.Axes[1].Path {
		return 0, fmt.Errorf("%.60q is varied twice", s.Axes[0].Path)
	}
	count := 1
	for _, axis := range s.Axes {
		if count *= len(axis.Values); count > mostPoints {
			return 0, errTooMany
		}
	}
	return count, nil
}

// point returns the point with an index, in which the last axis changes fastest.
func (s *sweep) point(index int) point {
	p := point{settings: make([]scenario.Setting, len(s.Axes))}
	for i, axis := range slices.Backward(s.Axes) {
		p.settings[i], index = scenario.Setting{Path: axis.Path, Value: axis.Values[index%len(axis.Values)]}, index/len(axis.Values)
	}
	return p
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

// read returns 0 for the default length of a run.
func (s *sweep) read(p *point) (_ scenario.Setup, until spec.Ticks, err error) {
	sc, err := scenario.ReadWith(s.file, strings.NewReader(s.base.Source), p.settings)
	switch {
	case err != nil:
		return nil, 0, err
	case (sc.Setup.Timebase().Tick == nil) != (s.base.Setup.Timebase().Tick == nil):
		return nil, 0, errors.New("the values and the file mix bare ticks with units")
	case s.Until == "":
		return sc.Setup, 0, nil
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
	sub, err := subjectOf(setup)
	if err != nil {
		return err
	}
	if sub.decide == nil && s.Runs == 0 {
		return nil
	}
	if p.outcome, err = decide(sub); err != nil || p.outcome < live || s.Runs == 0 {
		return err
	}
	pooled := make([][]batchmeans.Sum, len(sub.figures))
	for i := range s.Runs {
		batches, err := sub.measure(ctx, s.Seed+uint64(i), cmp.Or(until, sub.until))
		if _, isFull := errors.AsType[*grid.HistoryFull](err); isFull {
			p.outcome = hanging
			return nil
		} else if err != nil {
			p.outcome = open
			return err
		}
		for k := range pooled {
			pooled[k] = append(pooled[k], batches[k]...)
		}
	}
	for k, f := range sub.figures {
		scale := 1.0
		if tick := setup.Timebase().Tick; tick != nil && f.isTime {
			scale, _ = new(big.Rat).Quo(tick, s.base.Setup.Timebase().Tick).Float64()
		}
		p.readings = append(p.readings, f.read(pooled[k], scale))
	}
	return nil
}

func (f figure) read(batches []batchmeans.Sum, scale float64) (r Reading) {
	e := batchmeans.Of(batches, confidence)
	if e.Samples == 0 {
		return r
	}
	if r.Value = new(e.Mean * scale); f.isLargest {
		r.Value = new(slices.MaxFunc(batches, func(a, b batchmeans.Sum) int { return cmp.Compare(a.Total, b.Total) }).Total * scale)
	} else if e.Batches > 1 {
		// Equal runs differ by rounding, which is no uncertainty.
		r.HalfWidth = new(math.Round(e.HalfWidth*scale*1e9) / 1e9)
	}
	return r
}

func decide(sub subject) (outcome, error) {
	if sub.decide == nil {
		return finished, nil
	}
	result, err := sub.decide()
	if err != nil {
		return open, err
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
