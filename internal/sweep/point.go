package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// outcome is what is known of a point. Workers send its number, so the order must stay.
type outcome int

const (
	open outcome = iota
	hanging
	live
	// finished is a point that no theorem covers, and whose runs all came to their end.
	finished
	// liveByRule is a live point at which the subject's Rule holds too.
	liveByRule
)

// point is one combination of the axes' values.
type point struct {
	settings []scenario.Setting
	outcome  outcome
	// readings follow the figures, and are nil without runs.
	readings []Reading
	err      error
	// identity is a hash of the point's set-up.
	identity uint64
}

// point returns the point with an index, in which the last axis changes fastest.
func (s *sweep) point(index int) point {
	settings := make([]scenario.Setting, len(s.Axes))
	for i, axis := range slices.Backward(s.Axes) {
		settings[i] = scenario.Setting{Path: axis.Path, Value: axis.Values[index%len(axis.Values)]}
		index /= len(axis.Values)
	}
	return point{settings: settings}
}

func (p *point) name() string {
	var parts []string
	for _, setting := range p.settings {
		parts = append(parts, setting.Path+" = "+setting.Value)
	}
	return strings.Join(parts, " and ")
}

func (p *point) reading(figure int) Reading {
	if p.readings == nil {
		return Reading{}
	}
	return p.readings[figure]
}

// read returns the scenario of a point, and the length of its runs, which is 0 for the default.
// Each point may have another tick, so the length is parsed for each.
func (s *sweep) read(p *point) (*scenario.Scenario, spec.Ticks, error) {
	sc, err := scenario.ReadWith(s.file, strings.NewReader(s.base.Source), p.settings)
	if err != nil {
		return nil, 0, err
	}
	if hasUnits(sc) != hasUnits(s.base) {
		return nil, 0, errors.New("the values and the file mix bare ticks with units")
	}
	if s.Until == "" {
		return sc, 0, nil
	}
	until, err := sc.Setup.Timebase().Parse(s.Until)
	if err != nil {
		return nil, 0, fmt.Errorf("--until %w", err)
	}
	if until == 0 {
		return nil, 0, errors.New("--until must be greater than zero")
	}
	return sc, until, nil
}

func hasUnits(sc *scenario.Scenario) bool { return sc.Setup.Timebase().Unit != "" }

// tickOf returns the length of a scenario's tick, in seconds or as a bare number.
func tickOf(sc *scenario.Scenario) *big.Rat {
	return cmp.Or(sc.Setup.Timebase().Tick, big.NewRat(1, 1))
}

// visit decides a point and, unless it may hang, measures it.
func (s *sweep) visit(ctx context.Context, p *point) error {
	sc, until, err := s.read(p)
	if err != nil {
		return err
	}
	subject, err := s.open(sc)
	if err != nil {
		return err
	}
	if subject.Decide == nil && s.Runs == 0 {
		return nil
	}
	p.outcome, err = subject.decide()
	if err != nil || p.outcome == open || p.outcome == hanging || s.Runs == 0 {
		return err
	}

	batches, err := s.measure(ctx, subject, cmp.Or(until, subject.Until))
	if errors.Is(err, ErrStuck) {
		p.outcome = hanging
		return nil
	}
	if err != nil {
		p.outcome = open
		return err
	}
	for i, figure := range subject.Figures {
		scale := 1.0
		if figure.IsTime {
			scale, _ = new(big.Rat).Quo(tickOf(sc), tickOf(s.base)).Float64()
		}
		p.readings = append(p.readings, figure.read(batches[i], scale))
	}
	return nil
}

// measure makes a run for each seed, and pools the batches of each figure.
func (s *sweep) measure(ctx context.Context, subject Subject, until spec.Ticks) ([][]batchmeans.Sum, error) {
	pooled := make([][]batchmeans.Sum, len(subject.Figures))
	for run := range s.Runs {
		batches, err := subject.Measure(ctx, s.Seed+uint64(run), until)
		if err != nil {
			return nil, err
		}
		for i := range pooled {
			pooled[i] = append(pooled[i], batches[i]...)
		}
	}
	return pooled, nil
}
