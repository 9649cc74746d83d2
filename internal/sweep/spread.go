package sweep

import (
	"context"
	"errors"
	"iter"
	"strings"

	"github.com/taktsim/takt/spec/scenario"
)

// Job is a sweep as plain data, for other processes. Each of its points is a task.
type Job struct {
	Scenario string
	Axes     []Axis
	Runs     int
	Seed     uint64
	Until    string
}

// Point is the result of one task.
type Point struct {
	Outcome  outcome
	Readings []Reading
}

// Spread has each point of a job done by [Opener.RunPoint], and yields them in order.
type Spread func(ctx context.Context, job Job, points int) iter.Seq2[Point, error]

// RunPoint does one task of a job.
func (open Opener) RunPoint(ctx context.Context, job Job, index int) (Point, error) {
	const file = "the scenario"
	sc, err := scenario.Read(file, strings.NewReader(job.Scenario))
	if err != nil {
		return Point{}, err
	}
	if count, err := countPoints(job.Axes); err != nil || index >= count {
		return Point{}, errors.New("the sweep has no such point")
	}

	opts := Options{Axes: job.Axes, Runs: job.Runs, Seed: job.Seed, Until: job.Until}
	s := &sweep{Options: opts, open: open, file: file, base: sc}
	p := s.point(index)
	err = s.visit(ctx, &p)
	return Point{Outcome: p.outcome, Readings: p.readings}, err
}

func (s *sweep) runSpread(ctx context.Context) error {
	job := Job{Scenario: s.base.Source, Axes: s.Axes, Runs: s.Runs, Seed: s.Seed, Until: s.Until}
	done := 0
	for result, err := range s.Spread(ctx, job, len(s.points)) {
		switch {
		case ctx.Err() != nil:
			return nil
		case err != nil:
			return err
		case !s.isPossible(result):
			return errors.New("a worker gave an unknown outcome")
		}
		s.points[done].outcome = result.Outcome
		s.points[done].readings = result.Readings
		done++
		if s.Progress != nil {
			s.Progress(done, len(s.points))
		}
	}
	return nil
}

// isPossible reports whether a point of this sweep can have such a result.
func (s *sweep) isPossible(result Point) bool {
	if result.Outcome < open || result.Outcome > liveByRule {
		return false
	}
	return result.Readings == nil || len(result.Readings) == len(s.subject.Figures)
}
