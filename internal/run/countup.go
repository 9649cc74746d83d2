package run

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/internal/pace"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Countup returns the run of a tree on a virtual wall clock.
func Countup(setup *scenario.Countup, summary string) Runnable {
	var names []string
	for _, m := range setup.Members {
		names = append(names, m.Name)
	}
	wrap := func(sim *countup.Simulation, err error) (simulation[countup.SimulationState], error) {
		return countupRun{sim}, err
	}
	return &plan[countup.SimulationState]{
		header: report.Header{Model: "countup", Summary: summary, Time: setup.Time}, setup: setup, defaultUntil: pace.Until(setup, defaultSteps, defaultEvents),
		names: names, runPart: func(ctx context.Context, p part) (totals, error) { return runCountupPart(ctx, setup, p) },
		start: func(seed uint64, _ Options) (simulation[countup.SimulationState], error) {
			return wrap(countup.NewSimulation(setup, seed))
		},
		restore: func(state countup.SimulationState, _ uint64, _ Options) (simulation[countup.SimulationState], error) {
			state.Tree.Setup = *setup
			return wrap(countup.RestoreSimulation(state))
		},
	}
}

type countupRun struct{ *countup.Simulation }

func (r countupRun) advance(ctx context.Context, until spec.Ticks, _ int) error {
	err := r.Run(ctx, until)
	if stall, stalled := errors.AsType[*countup.Stall](err); stalled {
		return newDeadlock(err, stall.Chain)
	}
	return err
}

func (r countupRun) observe(log *bufio.Writer, picture bool) (story *page.Story) {
	tree := r.State().Tree
	var starts [][]byte
	for _, m := range tree.Setup.Members {
		starts = append(starts, fmt.Appendf(nil, `{"member":%s,"time":`, quoteJSON(m.Name)))
	}
	if picture {
		story = page.NewTree(&tree.Setup, tree.Clocks)
	}
	r.Observe = func(member int, wall float64, clock spec.Ticks) {
		if story != nil && clock != tree.Clocks[member] {
			story.Add(story.Countup(tree.Setup.Members[member].Name, clock))
		}
		if tree.Clocks[member] = clock; log != nil {
			line := strconv.AppendInt(append(log.AvailableBuffer(), starts[member]...), int64(clock), 10)
			line = strconv.AppendFloat(append(line, `,"wall":`...), math.Round(wall*1000)/1000, 'f', -1, 64)
			_, _ = log.Write(append(line, "}\n"...))
		}
	}
	return story
}

func (r countupRun) span() (earliest, latest spec.Ticks) {
	root := r.State().Tree.Clocks[0]
	return root, root
}

// state leaves the set-up out, since a run is resumed with its scenario.
func (r countupRun) state() countup.SimulationState {
	state := r.State()
	state.Tree.Setup = scenario.Countup{}
	return state
}

func (r countupRun) summarize(s *report.Summary) (events int64, results []byte) {
	state := r.State()
	s.Table = report.Table{Key: "members", Columns: []string{"name", "clock", "progressed", "retained", "max_lag", "mean_lag", "held_others"}}
	var largestLag spec.Ticks
	var retained int64
	for i, t := range state.Tallies {
		countups := t.Progressed + t.Retained
		events, retained, largestLag = events+countups, retained+t.Retained, max(largestLag, t.MaxLag)
		results = fmt.Appendln(results, state.Tree.Clocks[i], t, state.Due[i])
		s.Table.Rows = append(s.Table.Rows, []any{
			state.Tree.Setup.Members[i].Name, state.Tree.Clocks[i], t.Progressed, t.Retained, t.MaxLag, report.Approximate(t.LagSum / float64(max(countups, 1))), t.HeldOthers,
		})
	}
	speed := 0.0
	if state.Wall > 0 {
		speed = float64(state.Tree.Clocks[0]) / state.Wall
	}
	s.Fields["speed"], s.Fields["wall"], s.Fields["max_lag"] = speed, state.Wall, largestLag
	s.Lines = []string{fmt.Sprintf("speed: %.4g times the wall clock; largest lag: %s", speed, s.Time.Format(largestLag))}
	tellSteadyState(s, &state)
	if most := slices.MaxFunc(state.Tallies, func(a, b countup.Tally) int { return cmp.Compare(a.HeldOthers, b.HeldOthers) }); retained > 0 {
		name := state.Tree.Setup.Members[slices.Index(state.Tallies, most)].Name
		s.Fields["bottleneck"] = name
		s.Lines = append(s.Lines, fmt.Sprintf("%s held the others back most: %.0f%% of all waiting was for it", name, 100*float64(most.HeldOthers)/float64(retained)))
	}
	return events, results
}

// tellSteadyState gives confidence intervals. The first batch is the warm-up.
func tellSteadyState(s *report.Summary, state *countup.SimulationState) {
	const confidence, leastBatches = 0.9, 10
	if min(len(state.Paces.Batches), len(state.Lags.Batches)) <= leastBatches {
		return
	}
	paces, lags := batchmeans.Of(state.Paces.Batches[1:], confidence), batchmeans.Of(state.Lags.Batches[1:], confidence)
	speed := float64(state.Tree.Setup.Members[0].Step) / paces.Mean
	speedWidth := speed * paces.HalfWidth / paces.Mean
	s.Fields["statistics"] = map[string]any{
		"confidence": confidence, "speed": speed, "speed_half_width": speedWidth, "mean_lag": lags.Mean, "mean_lag_half_width": lags.HalfWidth,
	}
	s.Lines = append(s.Lines, fmt.Sprintf("after the warm-up, with 90%% confidence: speed %s, mean lag %s",
		report.Interval(speed, speedWidth, ""), report.Interval(s.Time.InUnit(lags.Mean), s.Time.InUnit(lags.HalfWidth), s.Time.Unit)))
}
