package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// signs show each outcome, in a terminal and on a page.
var signs = [...]page.Cell{
	open:       {Text: "?", Class: "open", Hint: "undecided"},
	hanging:    {Text: "X", Class: "hanging", Hint: "hanging"},
	live:       {Text: "o", Class: "live", Hint: "live"},
	finished:   {Text: "o", Class: "live", Hint: "finished"},
	liveByRule: {Text: "+", Class: "by-rule", Hint: "live by (e.1)"},
}

func (s *sweep) summarize(interrupted error) *report.Summary {
	sum := &report.Summary{
		Header: report.Header{File: s.file, Model: s.base.Protocol, Notes: s.base.Notes, Time: s.base.Setup.Timebase()},
		Fields: map[string]any{"seed": s.Seed, "runs": s.Runs},
	}
	measured := s.figures
	if s.Runs == 0 {
		measured = nil
	}
	sum.Table = s.table(measured)
	outcomes := s.heat("Can it hang?", func(p *point) page.Cell { return signs[p.outcome] })
	var counts [len(signs)]int
	for _, p := range s.points {
		counts[p.outcome]++
	}
	var tally, legend []string
	for o, sign := range signs {
		if counts[o] > 0 {
			tally, legend = append(tally, report.Number(counts[o])+" "+sign.Hint), append(legend, sign.Text+" "+sign.Hint)
			outcomes.Legend = append(outcomes.Legend, sign)
		}
	}
	sum.Heat = []page.Heat{outcomes}
	for i, f := range measured {
		sum.Heat = append(sum.Heat, s.shaded(f, i, sum.Time))
	}
	if len(s.Axes) == 2 && len(legend) > 1 {
		sum.Lines = append(draw(outcomes), "  "+strings.Join(legend, "   "))
	}
	switch sum.How = strings.Join(tally, ", "); {
	case interrupted != nil:
		sum.Incomplete = interrupted.Error()
	case counts[open] > 0:
		sum.Incomplete = "the theorems do not decide every point; check can search those"
	case slices.ContainsFunc(s.points, func(p point) bool { return p.readings != nil && p.readings[0].Value == nil }):
		sum.Incomplete = "some runs were too short for a batch of samples; give a longer --until"
	default:
		sum.Verdict, sum.Word = spec.Holds, "done"
	}
	return sum
}

func (s *sweep) table(measured []figure) report.Table {
	t := report.Table{Key: "points"}
	for _, axis := range s.Axes {
		t.Columns = append(t.Columns, axis.Path)
	}
	t.Columns = append(t.Columns, "outcome")
	for _, f := range measured {
		if t.Columns = append(t.Columns, f.column); f.hasInterval {
			t.Columns = append(t.Columns, f.column+report.HalfWidth)
		}
	}
	for _, p := range s.points {
		var row []any
		for _, setting := range p.settings {
			row = append(row, setting.Value)
		}
		row = append(row, signs[p.outcome].Hint)
		for i, f := range measured {
			if row = append(row, f.cell(p.reading(i).Value)); f.hasInterval {
				row = append(row, f.cell(p.reading(i).HalfWidth))
			}
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (p *point) reading(figure int) Reading {
	if p.readings == nil {
		return Reading{}
	}
	return p.readings[figure]
}

func (f figure) cell(value *float64) any {
	switch {
	case value == nil:
		return nil
	case f.isTime:
		return report.Approximate(*value)
	}
	return *value
}

// heat has the last axis across, and the first down if there are two.
func (s *sweep) heat(title string, cell func(*point) page.Cell) page.Heat {
	across := s.Axes[len(s.Axes)-1]
	h := page.Heat{Title: title, ColumnName: across.Path, Columns: across.Values, Rows: []string{""}}
	if len(s.Axes) == 2 {
		h.RowName, h.Rows = s.Axes[0].Path, s.Axes[0].Values
	}
	h.Cells = make([][]page.Cell, len(h.Rows))
	for i := range s.points {
		c, row := cell(&s.points[i]), &h.Cells[i/len(across.Values)]
		c.Hint = s.points[i].name() + ": " + signs[s.points[i].outcome].Hint
		*row = append(*row, c)
	}
	return h
}

func (s *sweep) shaded(f figure, index int, base spec.Timebase) page.Heat {
	low, high := math.Inf(1), 0.0
	for _, p := range s.points {
		if value := p.reading(index).Value; value != nil {
			low, high = min(low, *value), max(high, *value)
		}
	}
	if f.isTime && base.Unit != "" {
		f.title += ", in " + base.Unit
	}
	return s.heat(f.title, func(p *point) page.Cell {
		if p.reading(index).Value == nil {
			return page.Cell{Text: signs[p.outcome].Text, Class: "open"}
		}
		value := *p.reading(index).Value
		shade := page.Shade(value, low, high)
		if f.isTime {
			value = base.InUnit(value)
		}
		// Three significant digits, and never an exponent.
		places := min(max(2-int(math.Floor(math.Log10(cmp.Or(value, 100)))), 0), 6)
		return page.Cell{Text: strconv.FormatFloat(value, 'f', places, 64), Class: shade}
	})
}

// draw puts a map into lines of text, if it is small enough for a terminal.
func draw(h page.Heat) []string {
	if len(h.Columns) > 64 || len(h.Rows) > 64 {
		return []string{"", "  --html draws the map"}
	}
	width := 0
	for _, name := range h.Rows {
		width = max(width, len([]rune(name)))
	}
	lines := []string{"", fmt.Sprintf("  %s down, %s from %s to %s across", h.RowName, h.ColumnName, h.Columns[0], h.Columns[len(h.Columns)-1])}
	for i, cells := range h.Cells {
		var line strings.Builder
		for _, c := range cells {
			line.WriteString(c.Text)
		}
		lines = append(lines, fmt.Sprintf("  %*s  %s", width, h.Rows[i], &line))
	}
	return lines
}
