package grid

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
)

func (s *simulation) Summarize(summary *report.Summary) run.Totals {
	summary.Table = s.table()
	if s.field != nil {
		summary.Animation = s.field.animation()
	}
	s.reportConsistency(summary)
	if s.historyFull != "" {
		summary.Word = "stopped"
		summary.Incomplete = s.historyFull
	}

	steps, _ := s.Span()
	totals := run.Totals{Events: int64(steps) * int64(s.setup.Entities)}
	byID := func(a, b *swarm.Entity) int { return cmp.Compare(a.ID, b.ID) }
	for _, entity := range slices.SortedStableFunc(s.runs[0].Entities(), byID) {
		totals.Results = fmt.Appendln(totals.Results, *entity)
	}
	return totals
}

// table has a row for each seed.
func (s *simulation) table() report.Table {
	table := report.Table{Key: "runs", Unshown: true, Columns: []string{
		"seed", "inconsistent_steps", "marked", "differing",
		"peak_marked", "peak_differing", "peak_wrong", "peak_lost", "peak_doubled",
		"history", "rerun", "reused",
	}}
	for i, r := range s.runs {
		tally := r.Tally
		peak := tally.Peak
		table.Rows = append(table.Rows, []any{
			s.seed + uint64(i), tally.Steps, tally.Sum.Marked, tally.Sum.Differing,
			peak.Marked, peak.Differing, peak.Wrong, peak.Lost, peak.Doubled,
			tally.Held, r.Effort().Rerun, r.Effort().Reused,
		})
	}
	return table
}

// reportConsistency says how far the runs strayed from the one without faults, and whether they are back.
func (s *simulation) reportConsistency(summary *report.Summary) {
	consistent := true
	lastInconsistent := 0
	for _, r := range s.runs {
		lastInconsistent = max(lastInconsistent, r.Tally.Last)
		if r.Tally.Steps > 0 && r.Tally.Last == r.Now() {
			consistent = false
		}
	}
	summary.Fields["consistent"] = consistent
	if lastInconsistent == 0 {
		summary.Lines = append(summary.Lines, "no shard was ever inconsistent")
		return
	}

	s.reportDivergence(summary)
	ending := "shards are still inconsistent; one step without faults would correct them"
	if consistent {
		ending = fmt.Sprintf("from step %d on, every shard is consistent and equals the run without faults",
			lastInconsistent+1)
	}
	summary.Lines = append(summary.Lines, ending)
}

func (s *simulation) reportDivergence(summary *report.Summary) {
	m := &means{runs: s.runs, fields: map[string]any{"confidence": confidence}}
	marked := m.ofPeak("peak_marked", func(d swarm.Divergence) int64 { return d.Marked })
	differing := m.ofPeak("peak_differing", func(d swarm.Divergence) int64 { return d.Differing })
	wrong := m.ofPeak("peak_wrong", func(d swarm.Divergence) int64 { return d.Wrong })
	lost := m.ofPeak("peak_lost", func(d swarm.Divergence) int64 { return d.Lost })
	doubled := m.ofPeak("peak_doubled", func(d swarm.Divergence) int64 { return d.Doubled })
	differingShare := m.of("differing_percent", func(r *swarm.Run) float64 {
		return percent(r.Tally.Sum.Differing, r.Tally.Sum.Marked)
	})
	rerunShare := m.of("rerun_percent", func(r *swarm.Run) float64 {
		return percent(r.Effort().Rerun, r.Effort().Rerun+r.Effort().Reused)
	})
	size := s.setup.AllCells().Size()
	cells := report.Number(size.X * size.Y)

	summary.Fields["statistics"] = m.fields
	if len(s.runs) > 1 {
		summary.Lines = append(summary.Lines, fmt.Sprintf("means of %d seeds, with 90%% confidence:", len(s.runs)))
	}
	summary.Lines = append(summary.Lines,
		fmt.Sprintf("  cells at the peak     %s marked and %s really different, of %s", marked, differing, cells),
		fmt.Sprintf("  over the whole run    %s%% of the marked cells really differed", differingShare),
		fmt.Sprintf("  entities at the peak  %s wrong, %s lost, %s doubled", wrong, lost, doubled),
		fmt.Sprintf("  corrections           ran %s%% of the logic again", rerunShare),
	)
}

func percent(part, whole int64) float64 { return 100 * float64(part) / float64(max(whole, 1)) }

const confidence = 0.9

// means averages figures over the runs. Their seeds are independent, so each run is a batch.
type means struct {
	runs []*swarm.Run
	// fields collects the figures for the JSON.
	fields map[string]any
}

// of records the mean of a figure under a key, and returns it as text, with its confidence interval
// if there are several runs.
func (m *means) of(key string, figure func(*swarm.Run) float64) string {
	var batches []batchmeans.Sum
	for _, r := range m.runs {
		batches = append(batches, batchmeans.Sum{Count: 1, Total: figure(r)})
	}
	estimate := batchmeans.Of(batches, confidence)
	m.fields[key] = estimate.Mean
	if len(batches) == 1 {
		return report.Figure(estimate.Mean)
	}
	m.fields[key+report.HalfWidth] = estimate.HalfWidth
	return report.Interval(estimate.Mean, estimate.HalfWidth, "")
}

func (m *means) ofPeak(key string, figure func(swarm.Divergence) int64) string {
	return m.of(key, func(r *swarm.Run) float64 { return float64(figure(r.Tally.Peak)) })
}
