package countup

import (
	"fmt"

	"github.com/taktsim/takt/impl/batchmeans"
	impl "github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
)

func (s simulation) Summarize(summary *report.Summary) run.Totals {
	state := s.tree.State()
	summary.Table = report.Table{
		Key:     "members",
		Columns: []string{"name", "clock", "progressed", "retained", "max_lag", "mean_lag", "held_others"},
	}
	var totals run.Totals
	for i, tally := range state.Tallies {
		name := state.Tree.Setup.Members[i].Name
		clock := state.Tree.Clocks[i]
		countups := tally.Progressed + tally.Retained
		meanLag := report.Approximate(tally.LagSum / float64(max(countups, 1)))
		row := []any{name, clock, tally.Progressed, tally.Retained, tally.MaxLag, meanLag, tally.HeldOthers}

		summary.Table.Rows = append(summary.Table.Rows, row)
		totals.Events += countups
		totals.Results = fmt.Appendln(totals.Results, clock, tally, state.Due[i])
	}
	reportSpeed(summary, &state)
	reportSteadyState(summary, &state)
	reportBottleneck(summary, &state)
	return totals
}

func reportSpeed(s *report.Summary, state *impl.SimulationState) {
	speed := 0.0
	if state.Wall > 0 {
		speed = float64(state.Tree.Clocks[0]) / state.Wall
	}
	var largestLag spec.Ticks
	for _, tally := range state.Tallies {
		largestLag = max(largestLag, tally.MaxLag)
	}

	s.Fields["speed"] = speed
	s.Fields["wall"] = state.Wall
	s.Fields["max_lag"] = largestLag
	s.Lines = append(s.Lines,
		fmt.Sprintf("speed: %.4g times the wall clock; largest lag: %s", speed, s.Time.Format(largestLag)))
}

// reportSteadyState gives confidence intervals, if the run was long enough. Its first batch is the
// warm-up, and is left out.
func reportSteadyState(s *report.Summary, state *impl.SimulationState) {
	const (
		confidence   = 0.9
		leastBatches = 10
	)
	if min(len(state.Paces.Batches), len(state.Lags.Batches)) <= leastBatches {
		return
	}
	// A pace is the wall time of one step of the root.
	pace := batchmeans.Of(state.Paces.Batches[1:], confidence)
	lag := batchmeans.Of(state.Lags.Batches[1:], confidence)
	speed := float64(state.Tree.Setup.Members[0].Step) / pace.Mean
	speedHalfWidth := speed * pace.HalfWidth / pace.Mean

	s.Fields["statistics"] = map[string]any{
		"confidence":          confidence,
		"speed":               speed,
		"speed_half_width":    speedHalfWidth,
		"mean_lag":            lag.Mean,
		"mean_lag_half_width": lag.HalfWidth,
	}
	s.Lines = append(s.Lines, fmt.Sprintf("after the warm-up, with 90%% confidence: speed %s, mean lag %s",
		report.Interval(speed, speedHalfWidth, ""),
		report.Interval(s.Time.InUnit(lag.Mean), s.Time.InUnit(lag.HalfWidth), s.Time.Unit)))
}

// reportBottleneck names the member that the others waited for most, if any ever waited.
func reportBottleneck(s *report.Summary, state *impl.SimulationState) {
	var waits int64
	worst := 0
	for i, tally := range state.Tallies {
		waits += tally.Retained
		if tally.HeldOthers > state.Tallies[worst].HeldOthers {
			worst = i
		}
	}
	if waits == 0 {
		return
	}
	name := state.Tree.Setup.Members[worst].Name
	percent := 100 * float64(state.Tallies[worst].HeldOthers) / float64(waits)
	s.Fields["bottleneck"] = name
	s.Lines = append(s.Lines,
		fmt.Sprintf("%s held the others back most: %.0f%% of all waiting was for it", name, percent))
}
