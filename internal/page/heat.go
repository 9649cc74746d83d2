package page

import "strconv"

// Heat is a table whose cells are coloured by their values, over one or two parameters.
type Heat struct {
	Title string
	// RowName and ColumnName say what the labels in Rows and Columns are values of.
	RowName, ColumnName string
	Rows, Columns       []string
	Cells               [][]Cell
	Legend              []Cell
}

// Cell has a text, so that its colour is never the only sign.
type Cell struct {
	Text string
	// Hint is shown when the pointer rests on the cell.
	Hint string
	// Class is "hanging", "live", "by-rule", "open", or what [Shade] returns.
	Class string
}

// Shade returns the class of a cell whose value lies between low and high: "shade-0" to "shade-9".
func Shade(value, low, high float64) string {
	// Differences below a percent are noise, and get no contrast.
	span := max(high-low, high/100)
	shade := 0
	if span > 0 {
		shade = int(9.99 * (value - low) / span)
	}
	return "shade-" + strconv.Itoa(shade)
}
