package page

import (
	"fmt"
	"slices"
	"strconv"
)

// Counts returns a shaded table with a cell for each count, or none if they are too many.
func Counts(title string, counts []float64, name func(i int) string) []Heat {
	const across, most = 16, 4096
	if len(counts) > most {
		return nil
	}
	h := Heat{Title: title, RowName: "number", ColumnName: "plus"}
	for i := range min(across, len(counts)) {
		h.Columns = append(h.Columns, strconv.Itoa(i))
	}
	low, high := slices.Min(counts), slices.Max(counts)
	for i, count := range counts {
		if i%across == 0 {
			h.Rows, h.Cells = append(h.Rows, strconv.Itoa(i)), append(h.Cells, nil)
		}
		h.Cells[i/across] = append(h.Cells[i/across], Cell{Text: fmt.Sprintf("%.0f", count), Hint: name(i), Class: Shade(count, low, high)})
	}
	return []Heat{h}
}

// Shade returns the class of a cell whose value lies between low and high.
func Shade(value, low, high float64) string {
	// Differences below a percent are noise, and get no contrast.
	if span := max(high-low, high/100); span > 0 {
		return fmt.Sprint("shade-", int(9.99*(value-low)/span))
	}
	return "shade-0"
}
