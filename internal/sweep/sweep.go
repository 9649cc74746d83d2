// Package sweep decides and runs a scenario over ranges of its parameters. It knows no protocol.
// Each one describes its set-ups by a [Subject].
package sweep

import (
	"context"
	"fmt"
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/internal/report"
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
	// Progress, if set, is called as points are done, never twice at the same time.
	Progress func(done, all int)
}

type sweep struct {
	Options
	open Opener
	// base is the scenario as it stands in the file, and subject is its subject.
	file    string
	base    *scenario.Scenario
	subject Subject
	points  []point
}

// Run sweeps a scenario. When ctx ends, the points that were not reached stay open.
func Run(ctx context.Context, open Opener, file string, sc *scenario.Scenario, opts Options) (*report.Summary, error) {
	s := &sweep{Options: opts, open: open, file: file, base: sc}
	count, err := countPoints(s.Axes)
	if err != nil {
		return nil, err
	}
	s.subject, err = open(sc)
	if err != nil {
		return nil, err
	}
	for index := range count {
		s.points = append(s.points, s.point(index))
	}
	if err := s.validate(ctx); err != nil {
		return nil, err
	}

	if s.Spread != nil {
		err = s.runSpread(ctx)
	} else {
		err = s.each(ctx, s.Progress, func(p *point) error { return s.visit(ctx, p) })
	}
	if err != nil {
		return nil, err
	}
	return s.summarize(context.Cause(ctx)), nil
}

// validate reads every point before any is run, so that a wrong value costs no wait.
func (s *sweep) validate(ctx context.Context) error {
	seed := maphash.MakeSeed()
	err := s.each(ctx, nil, func(p *point) error {
		sc, _, err := s.read(p)
		if err != nil {
			return err
		}
		p.identity = maphash.String(seed, sc.Setup.YAML())
		return nil
	})
	if err != nil || ctx.Err() != nil {
		return err
	}
	return s.requireEffect()
}

// requireEffect refuses an axis that something overrides, since its values would label equal results.
func (s *sweep) requireEffect() error {
	// stride is the distance between two points that differ by one value of the axis.
	stride := 1
	for _, axis := range slices.Backward(s.Axes) {
		matters := len(axis.Values) == 1
		for i, p := range s.points {
			position := i / stride % len(axis.Values)
			withFirstValue := s.points[i-position*stride]
			if p.identity != withFirstValue.identity {
				matters = true
			}
		}
		if !matters {
			return fmt.Errorf("%.60q changes nothing: the other --vary, or a key of each member or flow, "+
				"overrides it; try assets.KEY or flows.KEY", axis.Path)
		}
		stride *= len(axis.Values)
	}
	return nil
}

// each works through the points in parallel. Workers take them in order and finish what they have
// taken, so the error that it returns, which is that of the first failed point, is always the same.
func (s *sweep) each(ctx context.Context, progress func(done, all int), work func(*point) error) error {
	var (
		next      atomic.Int64
		failed    atomic.Bool
		reporting sync.Mutex
		workers   sync.WaitGroup
	)
	for range min(s.Workers, len(s.points)) {
		workers.Go(func() {
			for ctx.Err() == nil && !failed.Load() {
				i := int(next.Add(1)) - 1
				if i >= len(s.points) {
					return
				}
				p := &s.points[i]
				p.err = work(p)
				if p.err != nil {
					failed.Store(true)
					return
				}
				if progress != nil && reporting.TryLock() {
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
