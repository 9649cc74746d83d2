package pdes

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	impl "github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec/setups"
)

func (s *simulation) Summarize(summary *report.Summary) run.Totals {
	totals := s.reportLPs(summary)
	if s.setup.Relay == nil {
		covered := s.reportStatistics(summary)
		totals.Results = fmt.Appendln(totals.Results, covered)
	}
	if s.run.Placed() != nil {
		s.reportPlacement(summary)
	}
	if s.options.Kernel == impl.Conservative && lacksLookahead(s.setup.Relay) {
		summary.Lines = append(summary.Lines,
			"LPs that no lookahead parts stayed on one worker; check shows whether they would hang on several")
	}
	if s.options.Verify {
		summary.Lines = append(summary.Lines, "every event was rolled back once, and each rollback restored its LP")
	}
	if s.showsEffort {
		s.reportEffort(summary)
	}
	return totals
}

// lacksLookahead reports whether there is a relay with a link between two LPs that has none.
func lacksLookahead(relay *setups.Relay) bool {
	return relay != nil && slices.ContainsFunc(relay.Links, func(link setups.Link) bool {
		return link.Lookahead == 0 && link.From != link.To
	})
}

// reportLPs fills in the table and its map. Only a relay's LPs have names of the user's, so only its
// table is shown by default.
func (s *simulation) reportLPs(summary *report.Summary) run.Totals {
	placed := s.run.Placed()
	table := report.Table{Key: "lps", Columns: []string{"name", "events"}, Unshown: s.setup.Relay == nil}
	if placed != nil {
		table.Columns = append(table.Columns, "processor")
	}

	var totals run.Totals
	counts := make([]float64, s.setup.LPs())
	for id := range counts {
		handled, hash := s.run.LP(id)
		totals.Events += handled
		totals.Results = fmt.Appendln(totals.Results, handled, hash)
		counts[id] = float64(handled)

		row := []any{s.nameOf(id), handled}
		if placed != nil {
			row = append(row, placed.Placement[id])
		}
		table.Rows = append(table.Rows, row)
	}
	summary.Table = table
	summary.Heat = s.eventMap(counts)
	return totals
}

// eventMap returns a shaded table with a cell for each LP's count, or none if they are too many.
func (s *simulation) eventMap(counts []float64) []page.Heat {
	const (
		across  = 16
		mostLPs = 4096
	)
	if len(counts) > mostLPs {
		return nil
	}
	heat := page.Heat{Title: "Events of each LP", RowName: "number", ColumnName: "plus"}
	for column := range min(across, len(counts)) {
		heat.Columns = append(heat.Columns, strconv.Itoa(column))
	}
	low, high := slices.Min(counts), slices.Max(counts)
	for id, count := range counts {
		if id%across == 0 {
			heat.Rows = append(heat.Rows, strconv.Itoa(id))
			heat.Cells = append(heat.Cells, nil)
		}
		cell := page.Cell{Text: fmt.Sprintf("%.0f", count), Hint: s.nameOf(id), Class: page.Shade(count, low, high)}
		heat.Cells[id/across] = append(heat.Cells[id/across], cell)
	}
	return []page.Heat{heat}
}

func (s *simulation) nameOf(id int) string {
	switch {
	case s.setup.Relay != nil:
		return s.setup.Relay.LPs[id]
	case s.setup.MM1 != nil && id == 0:
		return "source"
	case s.setup.MM1 != nil:
		return "server"
	case s.setup.Banyan != nil:
		rows := s.setup.LPs() / s.setup.Banyan.Stages
		return fmt.Sprintf("stage-%d-row-%d", id/rows, id%rows)
	}
	return "lp-" + strconv.Itoa(id)
}

// reportStatistics gives the mean of the workload's samples, and returns what the digest covers of it.
func (s *simulation) reportStatistics(summary *report.Summary) []any {
	stats := s.run.Statistics()
	if wanted := s.setup.Statistics; wanted != nil && wanted.Precision > 0 && !stats.Precise {
		summary.Incomplete = fmt.Sprintf("the precision of %.4g%% was not reached in this time", 100*wanted.Precision)
	}
	if math.IsInf(stats.HalfWidth, 1) {
		summary.Lines = append(summary.Lines,
			"mean "+stats.Quantity+": the run is too short for two batches; give a later --until")
		return nil
	}

	summary.Fields["statistics"] = map[string]any{
		"quantity":    stats.Quantity,
		"mean":        stats.Mean,
		"half_width":  stats.HalfWidth,
		"confidence":  stats.Confidence,
		"batches":     stats.Batches,
		"samples":     stats.Samples,
		"correlation": stats.Correlation,
	}
	base := summary.Time
	interval := report.Interval(base.InUnit(stats.Mean), base.InUnit(stats.HalfWidth), base.Unit)
	summary.Lines = append(summary.Lines, fmt.Sprintf("mean %s: %s (%.4g%% confidence, %s in %s batches)",
		stats.Quantity, interval, 100*stats.Confidence,
		report.Count(stats.Samples, "sample"), report.Number(stats.Batches)))
	if stats.TooShort {
		summary.Lines = append(summary.Lines, fmt.Sprintf("neighbouring batches are correlated (%.2f), "+
			"so the interval is too narrow: use longer ones, or a longer run", stats.Correlation))
	}
	return []any{stats.Mean, stats.Samples}
}

func (s *simulation) reportPlacement(summary *report.Summary) {
	placed := s.run.Placed()
	machine := s.setup.Placement
	var sides []string
	for _, side := range machine.Shape {
		sides = append(sides, strconv.Itoa(side))
	}

	summary.Fields["placement"] = map[string]any{
		"before":    placed.Before,
		"after":     placed.After,
		"exchanges": placed.Exchanges,
	}
	summary.Lines = append(summary.Lines, fmt.Sprintf(
		"placed on a %s %s by %s: axis changes %d → %d, %s cost %.0f → %.0f",
		strings.Join(sides, "×"), machine.Topology, report.Count(placed.Exchanges, "exchange"),
		placed.Before.AxisChanges, placed.After.AxisChanges,
		machine.Cost, placed.Before.Cost, placed.After.Cost))
}

func (s *simulation) reportEffort(summary *report.Summary) {
	effort := s.run.Effort()
	parts := []string{report.Count(effort.Rounds, "round")}
	switch s.options.Kernel {
	case impl.Conservative:
		parts = append(parts, report.Count(effort.NullMessages, "null message"))
	case impl.Optimistic:
		rollbacks := report.Count(effort.Rollbacks, "rollback") + " of " + report.Count(effort.Undone, "event")
		parts = append(parts, rollbacks, report.Count(effort.AntiMessages, "anti-message"))
	}
	parts = append(parts, report.Count(effort.Migrations, "migration"))

	workers := report.Count(s.options.Threads(), "worker")
	line := fmt.Sprintf("%s on %s: %s", s.options.Kernel, workers, strings.Join(parts, ", "))
	summary.Fields["effort"] = effort
	summary.Lines = append(summary.Lines, line)
}
