package sweep

import (
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// sign returns what stands for an outcome, in a terminal and on a page.
func (s *sweep) sign(o outcome) page.Cell {
	switch o {
	case hanging:
		return page.Cell{Text: "X", Class: "hanging", Hint: "hanging"}
	case live:
		return page.Cell{Text: "o", Class: "live", Hint: "live"}
	case finished:
		return page.Cell{Text: "o", Class: "live", Hint: "finished"}
	case liveByRule:
		return page.Cell{Text: "+", Class: "by-rule", Hint: "live by (" + s.subject.Rule + ")"}
	default:
		return page.Cell{Text: "?", Class: "open", Hint: "undecided"}
	}
}

// measured returns the figures that the points have readings for.
func (s *sweep) measured() []Figure {
	if s.Runs == 0 {
		return nil
	}
	return s.subject.Figures
}

// summarize reports on the points. Interrupted is why the sweep ended early, if it did.
func (s *sweep) summarize(interrupted error) *report.Summary {
	summary := &report.Summary{
		Header: report.Header{
			File:  s.file,
			Model: s.base.Protocol,
			Notes: slices.Concat(s.base.Notes, s.subject.Notes),
			Time:  s.base.Setup.Timebase(),
		},
		Fields: map[string]any{"seed": s.Seed, "runs": s.Runs},
		Table:  s.table(),
	}

	var counts [liveByRule + 1]int
	for _, p := range s.points {
		counts[p.outcome]++
	}
	outcomes := s.heat("Can it hang?", func(p *point) page.Cell { return s.sign(p.outcome) })
	var tally []string
	for o, count := range counts {
		if count > 0 {
			sign := s.sign(outcome(o))
			tally = append(tally, report.Number(count)+" "+sign.Hint)
			outcomes.Legend = append(outcomes.Legend, sign)
		}
	}
	summary.How = strings.Join(tally, ", ")

	summary.Heat = []page.Heat{outcomes}
	for i, figure := range s.measured() {
		summary.Heat = append(summary.Heat, s.shadedHeat(figure, i))
	}
	if len(s.Axes) == 2 && len(outcomes.Legend) > 1 {
		summary.Lines = append(mapLines(outcomes), legendLine(outcomes))
	}

	lacksSamples := func(p point) bool { return p.readings != nil && p.readings[0].Value == nil }
	switch {
	case interrupted != nil:
		summary.Incomplete = interrupted.Error()
	case counts[open] > 0:
		summary.Incomplete = "the theorems do not decide every point; check can search those"
	case slices.ContainsFunc(s.points, lacksSamples):
		summary.Incomplete = "some runs were too short for a batch of samples; give a longer --until"
	default:
		summary.Verdict = spec.Holds
		summary.Word = "done"
	}
	return summary
}

func (s *sweep) table() report.Table {
	t := report.Table{Key: "points"}
	for _, axis := range s.Axes {
		t.Columns = append(t.Columns, axis.Path)
	}
	t.Columns = append(t.Columns, "outcome")
	for _, figure := range s.measured() {
		t.Columns = append(t.Columns, figure.Column)
		if figure.HasInterval {
			t.Columns = append(t.Columns, figure.Column+report.HalfWidth)
		}
	}
	for i := range s.points {
		t.Rows = append(t.Rows, s.row(&s.points[i]))
	}
	return t
}

func (s *sweep) row(p *point) []any {
	var row []any
	for _, setting := range p.settings {
		row = append(row, setting.Value)
	}
	row = append(row, s.sign(p.outcome).Hint)
	for i, figure := range s.measured() {
		reading := p.reading(i)
		row = append(row, figure.cell(reading.Value))
		if figure.HasInterval {
			row = append(row, figure.cell(reading.HalfWidth))
		}
	}
	return row
}

// cell returns a value of the figure as a cell of a [report.Table].
func (f Figure) cell(value *float64) any {
	switch {
	case value == nil:
		return nil
	case f.IsTime:
		return report.Approximate(*value)
	}
	return *value
}
