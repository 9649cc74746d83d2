package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/taktsim/takt/spec"
)

// WriteCSV writes the table. Times are in the scenario's unit, which their columns name.
func (s *Summary) WriteCSV(w io.Writer) error {
	header := make([]string, len(s.Table.Columns))
	for column, name := range s.Table.Columns {
		header[column] = escapeFormula(name)
	}

	records := [][]string{header}
	for _, row := range s.Table.Rows {
		record := make([]string, len(row))
		for column, cell := range row {
			record[column] = csvCell(s.Time, cell)
			if isTime(cell) && s.Time.Unit != "" {
				header[column] = s.Table.Columns[column] + "_" + s.Time.Unit
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

func isTime(cell any) bool {
	switch cell.(type) {
	case spec.Ticks, Approximate:
		return true
	default:
		return false
	}
}

func csvCell(base spec.Timebase, cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case string:
		return escapeFormula(v)
	case float64:
		return decimal(v)
	case Approximate:
		return decimal(base.InUnit(float64(v)))
	case spec.Ticks:
		exact := base.Number(v)
		if strings.Contains(exact, "/") {
			// A spreadsheet would take a fraction for a date.
			return decimal(base.InUnit(float64(v)))
		}
		return exact
	default:
		return fmt.Sprint(cell)
	}
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// escapeFormula puts an apostrophe before text that a spreadsheet would otherwise run as a formula.
func escapeFormula(text string) string {
	const formulaStarts = "=+-@＝＋－＠"
	first, _ := utf8.DecodeRuneInString(strings.TrimSpace(text))
	if strings.ContainsRune(formulaStarts, first) {
		return "'" + text
	}
	return text
}
