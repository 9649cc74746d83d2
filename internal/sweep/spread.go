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

// Spread has each point of a job done by [RunPoint], and yields them in order.
type Spread func(ctx context.Context, job Job, points int) iter.Seq2[Point, error]

// RunPoint does one task.
func RunPoint(ctx context.Context, job Job, index int) (Point, error) {
	sc, err := scenario.Read("the scenario", strings.NewReader(job.Scenario))
	if err != nil {
		return Point{}, err
	}
	s := &sweep{Options: Options{Axes: job.Axes, Runs: job.Runs, Seed: job.Seed, Until: job.Until}, file: "the scenario", base: sc}
	if count, err := s.count(); err != nil || index >= count {
		return Point{}, errors.New("the sweep has no such point")
	}
	p := s.point(index)
	err = s.visit(ctx, &p)
	return Point{p.outcome, p.readings}, err
}

func (s *sweep) runSpread(ctx context.Context) error {
	done := 0
	for p, err := range s.Spread(ctx, Job{s.base.Source, s.Axes, s.Runs, s.Seed, s.Until}, len(s.points)) {
		switch {
		case ctx.Err() != nil:
			return nil
		case err != nil:
			return err
		case p.Outcome < open || p.Outcome > liveByRule || (p.Readings != nil && len(p.Readings) != len(s.figures)):
			return errors.New("a worker gave an unknown outcome")
		}
		s.points[done].outcome, s.points[done].readings = p.Outcome, p.Readings
		if done++; s.Progress != nil {
			s.Progress(done, len(s.points))
		}
	}
	return nil
}
