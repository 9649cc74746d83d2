package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"math"
	"strconv"
	"strings"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Summary is the outcome of a command that has no properties to list.
type Summary struct {
	Header
	// Table, if it has rows, comes before Lines.
	Table Table
	Lines []string
	// Verdict ends the text, as Word if that is set, and followed by How.
	Verdict    spec.Status
	Word, How  string
	Incomplete string
	// Fields are added to the JSON.
	Fields map[string]any
	// Stories, Heat and Field are for the page.
	Stories []*page.Story
	Heat    []page.Heat
	Field   *page.Field
}

// Table has a row for each member, node or setting. A cell is a string, an
// integer, a float64, a spec.Ticks or an [Approximate].
type Table struct {
	// Key names the table in JSON.
	Key     string
	Columns []string
	Rows    [][]any
	// Unshown keeps it out of the text, unless that is to be full.
	Unshown bool
}

// HalfWidth ends the name of a column that has the 90% confidence interval of the one before.
const HalfWidth = "_half_width"

// Approximate is a time in ticks that need not be whole, such as a mean.
type Approximate float64

// WriteText writes the first rows of the table, the lines and the verdict.
func (s *Summary) WriteText(w io.Writer, style Style) error {
	p := newPrinter(w, style, s.Header)
	if len(s.Table.Rows) > 0 && (style.Full || !s.Table.Unshown) {
		p.table(s.Table)
	}
	for _, line := range s.Lines {
		p.line("%s", Printable(line))
	}
	word := cmp.Or(s.Word, s.Verdict.String())
	p.line("")
	p.line("%s (%s)", p.paint(s.Verdict, word), s.How)
	if s.Incomplete != "" {
		p.line("left open: %s", s.Incomplete)
	}
	return p.Flush()
}

func (p *printer) table(t Table) {
	cells := [][]string{nil}
	for _, column := range t.Columns {
		if strings.HasSuffix(column, HalfWidth) {
			column = "± (90%)"
		}
		cells[0] = append(cells[0], strings.ReplaceAll(column, "_", " "))
	}
	shown := p.shown(len(t.Rows), 12)
	for _, row := range t.Rows[:shown] {
		cells = append(cells, make([]string, len(row)))
		for i, cell := range row {
			cells[len(cells)-1][i] = p.cell(cell)
		}
	}
	widths := make([]int, len(t.Columns))
	for _, row := range cells {
		for i, cell := range row {
			widths[i] = max(widths[i], len([]rune(cell)))
		}
	}
	for _, row := range cells {
		var line strings.Builder
		for i, cell := range row {
			format := "  %*s"
			if _, isText := t.Rows[0][i].(string); isText {
				format = "  %-*s"
			}
			fmt.Fprintf(&line, format, widths[i], cell)
		}
		p.line("%s", &line)
	}
	if shown < len(t.Rows) {
		p.line("  and %s more; --full, --csv or --json lists them", Number(len(t.Rows)-shown))
	}
}

func (p *printer) cell(cell any) string {
	switch v := cell.(type) {
	case int, int64:
		return Number(v)
	case float64:
		return Figure(v)
	case nil:
		return "-"
	case Approximate:
		return Roughly(p.time, float64(v))
	}
	return p.value(cell)
}

// Figure writes a number to three or four digits, and all of its whole part.
func Figure(x float64) string {
	switch size := math.Abs(x); {
	case size >= 1000:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case size < 0.1:
		return strconv.FormatFloat(x, 'g', 3, 64)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// Roughly writes a time in ticks to two decimal places of its unit.
func Roughly(base spec.Timebase, ticks float64) string {
	return strings.TrimSpace(strconv.FormatFloat(base.InUnit(ticks), 'f', 2, 64) + " " + base.Unit)
}

// Interval writes a mean with its half width, both to two digits of the latter.
func Interval(mean, halfWidth float64, unit string) string {
	if halfWidth <= math.Abs(mean)/1e9 {
		return strings.TrimSpace(Figure(mean) + " ± 0 " + unit)
	}
	places := min(max(1-int(math.Floor(math.Log10(halfWidth))), 0), 12)
	return strings.TrimSpace(fmt.Sprintf("%.*f ± %.*f %s", places, mean, places, halfWidth, unit))
}

// WriteJSON writes one object. Times in it are in ticks.
func (s *Summary) WriteJSON(w io.Writer) error {
	object := s.object(s.Verdict, s.Incomplete)
	maps.Copy(object, s.Fields)
	if s.Table.Key != "" {
		rows := make([]map[string]any, len(s.Table.Rows))
		for i, row := range s.Table.Rows {
			rows[i] = map[string]any{}
			for k, cell := range row {
				rows[i][s.Table.Columns[k]] = cell
			}
		}
		object[s.Table.Key] = rows
	}
	return writeJSON(w, object)
}

// WriteCSV writes the table. Times are in the scenario's unit, which their columns name.
func (s *Summary) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	header := make([]string, len(s.Table.Columns))
	for i, column := range s.Table.Columns {
		header[i], _ = s.csvCell(column)
	}
	records := [][]string{header}
	for _, row := range s.Table.Rows {
		record := make([]string, len(row))
		for i, cell := range row {
			var isTime bool
			if record[i], isTime = s.csvCell(cell); isTime && s.Time.Unit != "" {
				header[i] = s.Table.Columns[i] + "_" + s.Time.Unit
			}
		}
		records = append(records, record)
	}
	return out.WriteAll(records)
}

func (s *Summary) csvCell(cell any) (text string, isTime bool) {
	decimal := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	switch v := cell.(type) {
	case string:
		// A spreadsheet would run text that starts like a formula.
		if trimmed := strings.TrimSpace(v); trimmed != "" && strings.ContainsRune("=+-@＝＋－＠", []rune(trimmed)[0]) {
			return "'" + v, false
		}
		return v, false
	case spec.Ticks:
		// A spreadsheet would take a fraction for a date.
		if text = s.Time.Number(v); strings.Contains(text, "/") {
			text = decimal(s.Time.InUnit(float64(v)))
		}
		return text, true
	case Approximate:
		return decimal(s.Time.InUnit(float64(v))), true
	case float64:
		return decimal(v), false
	case nil:
		return "", false
	}
	return fmt.Sprint(cell), false
}
