package hakoniwa

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

// This file parses the lines of Hakoniwa's ASSET-measure.csv files. It knows their format, and nothing
// of set-ups or rules. Its errors have no place, which the caller adds.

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
	// NoWallTime stands for a real-time that is missing, or that a spreadsheet has spoiled.
	NoWallTime = -1
)

// MeasureRow is one line of an asset's log.
type MeasureRow struct {
	// Core is the core's time as the asset read it, and Asset the asset's time after its step.
	Core  spec.Ticks
	Asset spec.Ticks
	// Wall is the real-time, or NoWallTime.
	Wall int64
}

// MeasureTable parses an asset's log, even after a trip through a spreadsheet, which may have changed its
// separators and quotes, reordered its columns, or added others. It needs a header before any row.
type MeasureTable struct {
	separator byte
	// position has each column's place in a row. Only realTime may have noPosition.
	position [len(columnNames)]int
	// width is the number of cells in the header.
	width int
	// cells are those of the line that was split last.
	cells [][]byte
}

var rowOfNumbers = regexp.MustCompile(`^[\d."]+([ ,;\t|]+[\d."]+){2,}$`)

// IsRowOfNumbers reports whether a line looks like a row, and so is no title above the header.
func IsRowOfNumbers(line []byte) bool { return rowOfNumbers.Match(line) }

// StartsHeader reports whether a line is what a process leaves that is killed while it writes the header.
func StartsHeader(line []byte) bool {
	header := strings.Join(columnNames[:], ", ")
	return strings.HasPrefix(header, string(line))
}

// ReadHeader adopts a line as the header, if it is one with any separator.
func (t *MeasureTable) ReadHeader(line []byte) (found bool, err error) {
	separators := ",;\t|"
	if !bytes.ContainsAny(line, separators) {
		separators += " "
	}

	for _, separator := range []byte(separators) {
		candidate := MeasureTable{separator: separator}
		if err := candidate.locateColumns(line); err != nil {
			return false, err
		}
		if candidate.position[coreTime] != noPosition && candidate.position[assetTime] != noPosition {
			*t = candidate
			return true, nil
		}
	}
	return false, nil
}

// locateColumns takes a line as a header, and finds the columns that it names.
func (t *MeasureTable) locateColumns(line []byte) error {
	t.split(line)
	t.width = len(t.cells)
	t.position = [...]int{noPosition, noPosition, noPosition}

	for i, cell := range t.cells {
		c, known := columnTitled(cell)
		if !known {
			continue
		}
		if t.position[c] != noPosition {
			return fmt.Errorf("the header has the column %q twice", columnNames[c])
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

// split sets t.cells to those of a line, without the space and quotes around them.
func (t *MeasureTable) split(line []byte) {
	if t.separator == ' ' {
		t.cells = bytes.Fields(line)
		return
	}

	t.cells = t.cells[:0]
	if bytes.IndexByte(line, '"') < 0 {
		t.splitUnquoted(line)
		return
	}

	start := 0
	quoted := false
	for i, b := range line {
		switch {
		case b == '"':
			quoted = !quoted
		case b == t.separator && !quoted:
			t.cells = append(t.cells, trimCell(line[start:i]))
			start = i + 1
		}
	}
	t.cells = append(t.cells, trimCell(line[start:]))
}

// splitUnquoted is several times faster than looking at each byte.
func (t *MeasureTable) splitUnquoted(line []byte) {
	for {
		end := bytes.IndexByte(line, t.separator)
		if end < 0 {
			t.cells = append(t.cells, bytes.TrimSpace(line))
			return
		}
		t.cells = append(t.cells, bytes.TrimSpace(line[:end]))
		line = line[end+1:]
	}
}

func trimCell(cell []byte) []byte {
	cell = bytes.TrimSpace(cell)
	if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		return bytes.TrimSpace(cell[1 : len(cell)-1])
	}
	return cell
}

// ErrBlankRow is the error for a line of empty cells.
var ErrBlankRow = errors.New("blank")

// ParseRow reads a line as a row.
func (t *MeasureTable) ParseRow(line []byte) (MeasureRow, error) {
	t.split(line)

	// A spreadsheet may add empty cells at the end.
	filled := len(t.cells)
	for filled > 0 && len(t.cells[filled-1]) == 0 {
		filled--
	}
	if filled == 0 {
		return MeasureRow{}, ErrBlankRow
	}

	lastNeeded := max(t.position[coreTime], t.position[assetTime])
	if filled > t.width || len(t.cells) <= lastNeeded {
		return MeasureRow{}, fmt.Errorf("the row has %d cells, but the header has %d", len(t.cells), t.width)
	}

	core, err := t.microseconds(coreTime)
	if err != nil {
		return MeasureRow{}, err
	}
	asset, err := t.microseconds(assetTime)
	if err != nil {
		return MeasureRow{}, err
	}
	return MeasureRow{Core: core, Asset: asset, Wall: t.wallTime()}, nil
}

// wallTime returns the real-time of the row that was split last. No rule depends on it, so it may be
// missing or spoiled.
func (t *MeasureTable) wallTime() int64 {
	position := t.position[realTime]
	if position == noPosition || position >= len(t.cells) {
		return NoWallTime
	}
	if wall, ok := plainNumber(t.cells[position]); ok {
		return wall
	}
	if !bytes.ContainsAny(t.cells[position], "eE") {
		if wall, err := t.microseconds(realTime); err == nil {
			return int64(wall)
		}
	}
	return NoWallTime
}

var (
	// zeroFraction matches a whole number with a plus sign, or with decimals that are all zeros.
	zeroFraction = regexp.MustCompile(`^\+?(\d{1,18})(?:[.,](0*))?$`)
	// groupedDigits matches a number such as 20,000 or 20.000, whose meaning depends on the locale.
	groupedDigits = regexp.MustCompile(`^\d{1,3}([., '\x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)
)

// microseconds returns a time of the row that was split last. It refuses any that is in doubt.
func (t *MeasureTable) microseconds(c column) (spec.Ticks, error) {
	cell := t.cells[t.position[c]]
	if n, ok := plainNumber(cell); ok {
		return spec.Ticks(n), nil
	}

	cause := "is not a whole number of microseconds, from 0 to 18 digits"
	switch match := zeroFraction.FindSubmatch(cell); {
	case groupedDigits.Match(cell) && cell[0] != '0':
		cause = "has separators that could group digits or mark decimals; save the numbers plainly"
	case match != nil:
		n, _ := plainNumber(match[1])
		return spec.Ticks(n), nil
	case isScientific(cell):
		cause = "is in scientific notation, so a spreadsheet may have rounded it; use the original log"
	case len(cell) == 0:
		cause = "is empty"
	}
	return 0, fmt.Errorf("%s %.40q %s", columnNames[c], cell, cause)
}

func isScientific(cell []byte) bool {
	_, err := strconv.ParseFloat(strings.ReplaceAll(string(cell), ",", "."), 64)
	return err == nil && bytes.ContainsAny(cell, "eE")
}

// EndsWithCore reports whether the core's time ends each row, so that a torn line may have a part of it.
func (t *MeasureTable) EndsWithCore() bool { return t.position[coreTime] == t.width-1 }

// EndsWithAsset is [MeasureTable.EndsWithCore] for the asset's time.
func (t *MeasureTable) EndsWithAsset() bool { return t.position[assetTime] == t.width-1 }

// LacksCells reports whether the row that was parsed last stops before the text of its last cell.
func (t *MeasureTable) LacksCells() bool {
	return len(t.cells) < t.width || len(t.cells[len(t.cells)-1]) == 0
}

// WholeCore returns the core's time in the row that was parsed last, if the line goes on after it. The
// number is then not cut, even in a torn line.
func (t *MeasureTable) WholeCore() (spec.Ticks, bool) {
	if t.position[coreTime] >= len(t.cells)-1 {
		return 0, false
	}
	core, err := t.microseconds(coreTime)
	return core, err == nil
}

// plainNumber reads a cell that is nothing but digits, and few enough of them to fit an int64.
func plainNumber(cell []byte) (int64, bool) {
	const mostDigits = 18
	if len(cell) == 0 || len(cell) > mostDigits {
		return 0, false
	}

	var n int64
	for _, digit := range cell {
		if digit < '0' || digit > '9' {
			return 0, false
		}
		n = 10*n + int64(digit-'0')
	}
	return n, true
}
