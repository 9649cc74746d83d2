package sweep

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/taktsim/takt/internal/page"
)

// heat returns a map with a cell for each point. The last axis goes across, and the first goes down
// if there are two.
func (s *sweep) heat(title string, cellOf func(*point) page.Cell) page.Heat {
	across := s.Axes[len(s.Axes)-1]
	h := page.Heat{Title: title, ColumnName: across.Path, Columns: across.Values, Rows: []string{""}}
	if len(s.Axes) == 2 {
		h.RowName = s.Axes[0].Path
		h.Rows = s.Axes[0].Values
	}
	h.Cells = make([][]page.Cell, len(h.Rows))
	for i := range s.points {
		p := &s.points[i]
		cell := cellOf(p)
		cell.Hint = p.name() + ": " + s.sign(p.outcome).Hint
		row := i / len(across.Values)
		h.Cells[row] = append(h.Cells[row], cell)
	}
	return h
}

// shadedHeat returns the map of the figure with an index, darker where its value is larger.
func (s *sweep) shadedHeat(figure Figure, index int) page.Heat {
	low, high := math.Inf(1), 0.0
	for _, p := range s.points {
		if value := p.reading(index).Value; value != nil {
			low = min(low, *value)
			high = max(high, *value)
		}
	}

	base := s.base.Setup.Timebase()
	title := figure.Title
	if figure.IsTime && base.Unit != "" {
		title += ", in " + base.Unit
	}
	return s.heat(title, func(p *point) page.Cell {
		value := p.reading(index).Value
		if value == nil {
			return page.Cell{Text: s.sign(p.outcome).Text, Class: "open"}
		}
		shown := *value
		if figure.IsTime {
			shown = base.InUnit(shown)
		}
		return page.Cell{Text: threeDigits(shown), Class: page.Shade(*value, low, high)}
	})
}

// threeDigits writes a number with three significant digits, and never with an exponent.
func threeDigits(value float64) string {
	const mostPlaces = 6
	places := 0
	if value != 0 {
		magnitude := int(math.Floor(math.Log10(value)))
		places = min(max(2-magnitude, 0), mostPlaces)
	}
	return strconv.FormatFloat(value, 'f', places, 64)
}

// mapLines draws a map as text, if it is small enough for a terminal.
func mapLines(h page.Heat) []string {
	const longestSide = 64
	if len(h.Columns) > longestSide || len(h.Rows) > longestSide {
		return []string{"", "  --html draws the map"}
	}
	width := 0
	for _, name := range h.Rows {
		width = max(width, utf8.RuneCountInString(name))
	}

	first, last := h.Columns[0], h.Columns[len(h.Columns)-1]
	lines := []string{"", fmt.Sprintf("  %s down, %s from %s to %s across", h.RowName, h.ColumnName, first, last)}
	for i, cells := range h.Cells {
		var signs strings.Builder
		for _, cell := range cells {
			signs.WriteString(cell.Text)
		}
		lines = append(lines, fmt.Sprintf("  %*s  %s", width, h.Rows[i], &signs))
	}
	return lines
}

func legendLine(h page.Heat) string {
	var entries []string
	for _, sign := range h.Legend {
		entries = append(entries, sign.Text+" "+sign.Hint)
	}
	return "  " + strings.Join(entries, "   ")
}
