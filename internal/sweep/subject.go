package sweep

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Opener returns the subject of a scenario, or says why it cannot be swept.
type Opener func(*scenario.Scenario) (Subject, error)

// Subject is what a sweep needs to know of one set-up.
type Subject struct {
	// Notes are what the user should know to act on the result.
	Notes []string
	// Figures are what Measure measures.
	Figures []Figure
	// Until is the default length of a run.
	Until spec.Ticks
	// Decide applies the protocol's theorems, and is nil if it has none. The sweep reads the finding
	// for "progress", and that for Rule.
	Decide func() (*spec.Result, error)
	// Rule, unless empty, is a property that is sufficient for progress. The map shows where it holds.
	Rule string
	// Measure makes one run, and returns the batches of each figure. It may return [ErrStuck].
	Measure func(ctx context.Context, seed uint64, until spec.Ticks) ([][]batchmeans.Sum, error)
}

// ErrStuck is the error of a run that could not go on. Its point counts as hanging.
var ErrStuck = errors.New("the run cannot go on")

// Figure is a column of the table, and a map on the page.
type Figure struct {
	Column string
	Title  string
	// IsTime marks a figure in ticks.
	IsTime bool
	// IsLargest makes the figure the maximum of its batches, and not their mean.
	IsLargest bool
	// HasInterval adds a column with the half width of the mean's confidence interval.
	HasInterval bool
}

// Speed is the figure for simulated time over wall time.
var Speed = Figure{Column: "speed", Title: "Speed, in times the wall clock", HasInterval: true}

// OneBatchEach is the result of a Measure that has a single value for each figure. Runs with
// different seeds are independent, so each run is a batch.
func OneBatchEach(values ...float64) [][]batchmeans.Sum {
	var batches [][]batchmeans.Sum
	for _, value := range values {
		batches = append(batches, []batchmeans.Sum{{Count: 1, Total: value}})
	}
	return batches
}

// Reading is the value of a figure at a point. A time is in the ticks of the swept scenario.
type Reading struct {
	// Value is nil without samples.
	Value *float64
	// HalfWidth is nil below two batches.
	HalfWidth *float64
}

// read returns the figure's value over some batches, multiplied by scale.
func (f Figure) read(batches []batchmeans.Sum, scale float64) Reading {
	const confidence = 0.9
	estimate := batchmeans.Of(batches, confidence)
	if estimate.Samples == 0 {
		return Reading{}
	}
	if f.IsLargest {
		largest := slices.MaxFunc(batches, func(a, b batchmeans.Sum) int { return cmp.Compare(a.Total, b.Total) })
		return Reading{Value: new(largest.Total * scale)}
	}
	reading := Reading{Value: new(estimate.Mean * scale)}
	if estimate.Batches > 1 {
		// Equal runs differ by rounding, which is no uncertainty.
		reading.HalfWidth = new(math.Round(estimate.HalfWidth*scale*1e9) / 1e9)
	}
	return reading
}

// decide returns what the theorems say of the subject. Without theorems, only a run can tell.
func (s Subject) decide() (outcome, error) {
	if s.Decide == nil {
		return finished, nil
	}
	result, err := s.Decide()
	if err != nil {
		return open, err
	}
	progress := result.Finding("progress").Status
	rule := result.Finding(s.Rule)
	switch {
	case progress == spec.Violated:
		return hanging, nil
	case progress != spec.Holds:
		return open, nil
	case rule != nil && rule.Status == spec.Holds:
		return liveByRule, nil
	}
	return live, nil
}
