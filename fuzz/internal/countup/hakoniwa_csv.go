package countup

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

// This file parses Hakoniwa's ASSET-measure.csv files. It knows their format, and nothing of set-ups
// or rules.

// column is one of the three that Hakoniwa writes.
type column int

const (
	realTime column = iota
	coreTime
	assetTime
)

var columnNames = [...]string{realTime: "real-time", coreTime: "core-time", assetTime: "asset-time"}

const (
	// noPosition is the position of a column that a file lacks.
	noPosition = -1
	// noWallTime stands for a real-time that is missing, or that a spreadsheet has spoiled.
	noWallTime = -1
)

// row is one line of a log. The parser gives its times in microseconds.
type row struct {
	core  spec.Ticks
	asset spec.Ticks
	// wall is the real-time, or noWallTime.
	wall int64
}

// table reads a Hakoniwa log, even after a trip through a spreadsheet, which may have changed its
// separators and quotes, reordered its columns, or added others.
type table struct {
	*logs.Lines
	separator byte
	// position has each column's place in a row. Only realTime may have noPosition.
	position [len(columnNames)]int
	// width is the number of cells in the header.
	width int
	// cells are those of the line that was split last.
	cells [][]byte
}

var rowOfNumbers = regexp.MustCompile(`^[\d."]+([ ,;\t|]+[\d."]+){2,}$`)

// openTable reads a log up to its header, and passes over any title lines.
func openTable(l *logs.Lines) (*table, error) {
	const mostTitleLines = 50
	t := &table{Lines: l}
	firstLine := l.Number

	for range mostTitleLines {
		if !l.Next() {
			break
		}
		if found, err := t.readHeader(); found || err != nil {
			return t, err
		}
		if l.Number == firstLine && isTornHeader(l) {
			return t, nil
		}
		// A row is no title, and passing over it would leave it unchecked.
		if rowOfNumbers.Match(l.Text) {
			break
		}
	}

	if err := l.Err(); err != nil {
		return nil, err
	}
	return nil, &spec.InputError{
		File: l.Name,
		Line: firstLine,
		Cause: `there is no header with the columns "core-time" and "asset-time" above the rows, ` +
			`and an event log would start with "{"`,
	}
}

// isTornHeader reports that the process was killed while it wrote the header.
func isTornHeader(l *logs.Lines) bool {
	header := strings.Join(columnNames[:], ", ")
	return l.Unended && strings.HasPrefix(header, string(l.Text))
}

// readHeader adopts the current line as the header, if it is one with any separator.
func (t *table) readHeader() (found bool, err error) {
	separators := ",;\t|"
	if !bytes.ContainsAny(t.Text, separators) {
		separators += " "
	}

	for _, separator := range []byte(separators) {
		candidate := table{Lines: t.Lines, separator: separator}
		if err := candidate.locateColumns(); err != nil {
			return false, err
		}
		if candidate.position[coreTime] != noPosition && candidate.position[assetTime] != noPosition {
			*t = candidate
			return true, nil
		}
	}
	return false, nil
}

// locateColumns takes the current line as a header, and finds the columns that it names.
func (t *table) locateColumns() error {
	t.split()
	t.width = len(t.cells)
	t.position = [...]int{noPosition, noPosition, noPosition}

	for i, cell := range t.cells {
		c, known := columnTitled(cell)
		if !known {
			continue
		}
		if t.position[c] != noPosition {
			return t.Errorf("the header has the column %q twice", columnNames[c])
		}
		t.position[c] = i
	}
	return nil
}

// columnTitled recognizes a column by the letters of its title, in any case, width or encoding.
func columnTitled(cell []byte) (column, bool) {
	title, _ := textfile.Decode(cell)
	letters := strings.Map(lowerLetter, norm.NFKC.String(title))

	// Only the unit that the log has anyway may follow a name.
	for _, unit := range []string{"usec", "us", "μs"} {
		letters = strings.TrimSuffix(letters, unit)
	}

	i := slices.IndexFunc(columnNames[:], func(name string) bool {
		return letters == strings.ReplaceAll(name, "-", "")
	})
	return column(i), i >= 0
}

// lowerLetter has [strings.Map] lower the letters, and drop all else.
func lowerLetter(r rune) rune {
	if !unicode.IsLetter(r) {
		return -1
	}
	return unicode.ToLower(r)
}

// split sets t.cells to those of the current line, without the space and quotes around them.
func (t *table) split() {
	if t.separator == ' ' {
		t.cells = bytes.Fields(t.Text)
		return
	}

	t.cells = t.cells[:0]
	start := 0
	quoted := false
	for i, b := range t.Text {
		switch {
		case b == '"':
			quoted = !quoted
		case b == t.separator && !quoted:
			t.cells = append(t.cells, trimCell(t.Text[start:i]))
			start = i + 1
		}
	}
	t.cells = append(t.cells, trimCell(t.Text[start:]))
}

func trimCell(cell []byte) []byte {
	cell = bytes.TrimSpace(cell)
	if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		return bytes.TrimSpace(cell[1 : len(cell)-1])
	}
	return cell
}

// errBlankRow is the error for a line of empty cells.
var errBlankRow = errors.New("blank")

// parseRow reads the current line as a row.
func (t *table) parseRow() (row, error) {
	t.split()

	// A spreadsheet may add empty cells at the end.
	filled := len(t.cells)
	for filled > 0 && len(t.cells[filled-1]) == 0 {
		filled--
	}
	if filled == 0 {
		return row{}, errBlankRow
	}

	lastNeeded := max(t.position[coreTime], t.position[assetTime])
	if filled > t.width || len(t.cells) <= lastNeeded {
		return row{}, t.Errorf("the row has %d cells, but the header has %d", len(t.cells), t.width)
	}

	core, err := t.microseconds(coreTime)
	if err != nil {
		return row{}, err
	}
	asset, err := t.microseconds(assetTime)
	if err != nil {
		return row{}, err
	}
	return row{core: core, asset: asset, wall: t.wallTime()}, nil
}

// wallTime returns the real-time of the current row. No rule depends on it, so it may be missing or
// spoiled.
func (t *table) wallTime() int64 {
	position := t.position[realTime]
	if position == noPosition || position >= len(t.cells) {
		return noWallTime
	}
	if wall, ok := logs.WholeNumber(t.cells[position]); ok {
		return wall
	}
	if !bytes.ContainsAny(t.cells[position], "eE") {
		if wall, err := t.microseconds(realTime); err == nil {
			return int64(wall)
		}
	}
	return noWallTime
}

var (
	// zeroFraction matches a whole number with a plus sign, or with decimals that are all zeros.
	zeroFraction = regexp.MustCompile(`^\+?(\d{1,18})(?:[.,](0*))?$`)
	// groupedDigits matches a number such as 20,000 or 20.000, whose meaning depends on the locale.
	groupedDigits = regexp.MustCompile(`^\d{1,3}([., '\x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)
)

// microseconds returns a time of the current row. It refuses any that is in doubt.
func (t *table) microseconds(c column) (spec.Ticks, error) {
	cell := t.cells[t.position[c]]
	if n, ok := logs.WholeNumber(cell); ok {
		return spec.Ticks(n), nil
	}

	cause := "is not a whole number of microseconds, from 0 to 18 digits"
	switch match := zeroFraction.FindSubmatch(cell); {
	case groupedDigits.Match(cell) && cell[0] != '0':
		cause = "has separators that could group digits or mark decimals; save the numbers plainly"
	case match != nil:
		n, _ := logs.WholeNumber(match[1])
		return spec.Ticks(n), nil
	case isScientific(cell):
		cause = "is in scientific notation, so a spreadsheet may have rounded it; use the original log"
	case len(cell) == 0:
		cause = "is empty"
	}
	return 0, t.Errorf("%s %.40q %s", columnNames[c], cell, cause)
}

func isScientific(cell []byte) bool {
	_, err := strconv.ParseFloat(strings.ReplaceAll(string(cell), ",", "."), 64)
	return err == nil && bytes.ContainsAny(cell, "eE")
}

// isLast reports whether a column ends each row, so that a torn line may have a part of its number.
func (t *table) isLast(c column) bool { return t.position[c] == t.width-1 }

// lacksCells reports whether the current line stops before the text of its last cell.
func (t *table) lacksCells() bool {
	return len(t.cells) < t.width || len(t.cells[len(t.cells)-1]) == 0
}

// hasWhole reports whether the current line goes on after a column, whose number is then not cut.
func (t *table) hasWhole(c column) bool { return t.position[c] < len(t.cells)-1 }
