package placement

import (
	"context"
	"errors"

	"github.com/taktsim/takt/spec/setups"
)

// Traffic is how many events one LP has sent to another.
type Traffic struct {
	From, To int
	Events   int64
}

// Score says how good a placement is.
type Score struct {
	// Cost is the machine's cost function.
	Cost float64 `json:"cost"`
	// AxisChanges sums how often the route turns, over the pairs of LPs that have traffic.
	AxisChanges int `json:"axis_changes"`
}

// Result is the outcome of [Improve].
type Result struct {
	// Placement has the processor of each LP.
	Placement []int
	// Before is the score of the placement that the search started with, and After that of this one.
	Before, After Score
	// Exchanges is how many pairs of LPs were exchanged on the way.
	Exchanges int
}

// Improve starts with a processor for each LP, and exchanges pairs of LPs for as long as that lowers
// the cost. So each processor keeps its number of LPs. The result is a local optimum, or as far as a
// fixed budget of some seconds' work goes, and is the same for the same arguments.
func Improve(ctx context.Context, m setups.Machine, start []int, traffic []Traffic) (Result, error) {
	if err := m.Validate(); err != nil {
		return Result{}, err
	}
	if !areProcessors(start, m.Processors()) || !isBetweenLPs(traffic, len(start)) {
		return Result{}, errors.New("the placement or the traffic names a processor or an LP that does not exist")
	}

	s := newSearch(newNetwork(m), start, traffic)
	if s.exhausted() {
		return Result{}, errors.New("the traffic has too many routes, or too long ones, to be placed")
	}

	result := Result{Before: s.score()}
	for {
		exchanges, err := s.pass(ctx)
		if err != nil {
			return Result{}, err
		}
		if exchanges == 0 {
			break
		}
		result.Exchanges += exchanges
	}
	result.Placement = s.processorOf
	result.After = s.score()
	return result, nil
}

func areProcessors(placement []int, processors int) bool {
	for _, p := range placement {
		if p < 0 || p >= processors {
			return false
		}
	}
	return true
}

func isBetweenLPs(traffic []Traffic, lps int) bool {
	isLP := func(lp int) bool { return lp >= 0 && lp < lps }
	for _, t := range traffic {
		if !isLP(t.From) || !isLP(t.To) || t.Events < 0 {
			return false
		}
	}
	return true
}
