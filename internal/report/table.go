package report

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Table has a row for each member, node or setting.
type Table struct {
	// Key names the table in JSON. Without one, the JSON leaves the table out.
	Key string
	// Columns are named as JSON and CSV show them. The text has spaces for their underscores.
	Columns []string
	// Rows have a cell for each column: a string, an integer, a float64, a spec.Ticks, an
	// [Approximate], or nil where there is no value.
	Rows [][]any
	// Unshown keeps the table out of the text, unless that is to be full.
	Unshown bool
}

// HalfWidth ends the name of a column that has the 90% confidence interval of the one before.
const HalfWidth = "_half_width"

// Approximate is a time in ticks that need not be whole, such as a mean.
type Approximate float64

// table writes the headings and first rows of a table, which must have a row.
func (p *printer) table(t Table) {
	const mostRows = 12
	shown := p.shown(len(t.Rows), mostRows)

	lines := [][]string{t.headings()}
	for _, row := range t.Rows[:shown] {
		cells := make([]string, len(row))
		for column, cell := range row {
			cells[column] = p.cell(cell)
		}
		lines = append(lines, cells)
	}

	widths := make([]int, len(t.Columns))
	for _, cells := range lines {
		for column, cell := range cells {
			widths[column] = max(widths[column], utf8.RuneCountInString(cell))
		}
	}

	for _, cells := range lines {
		p.line("%s", t.align(cells, widths))
	}
	if shown < len(t.Rows) {
		p.line("  and %s more; --full, --csv or --json lists them", Number(len(t.Rows)-shown))
	}
}

func (t Table) headings() []string {
	headings := make([]string, len(t.Columns))
	for column, name := range t.Columns {
		if strings.HasSuffix(name, HalfWidth) {
			headings[column] = "± (90%)"
		} else {
			headings[column] = strings.ReplaceAll(name, "_", " ")
		}
	}
	return headings
}

// align pads the cells of one line. Columns of text are flush left, and those of numbers flush
// right. The first row decides which a column is.
func (t Table) align(cells []string, widths []int) string {
	var line strings.Builder
	for column, cell := range cells {
		if _, isText := t.Rows[0][column].(string); isText {
			fmt.Fprintf(&line, "  %-*s", widths[column], cell)
		} else {
			fmt.Fprintf(&line, "  %*s", widths[column], cell)
		}
	}
	return line.String()
}

func (p *printer) cell(cell any) string {
	switch v := cell.(type) {
	case nil:
		return "-"
	case int, int64:
		return Number(v)
	case float64:
		return Figure(v)
	case Approximate:
		return Roughly(p.time, float64(v))
	default:
		return p.value(cell)
	}
}
