package audit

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

// The columns of a Hakoniwa log.
const (
	realTime = iota
	coreTime
	assetTime
)

var columnNames = [3]string{"real-time", "core-time", "asset-time"}

// table reads a Hakoniwa log, also after a trip through a spreadsheet.
type table struct {
	*lines
	separator byte
	// position has each column's place in a row. That of realTime may be -1.
	position [3]int
	width    int
	cells    [][]byte
}

// row is one line, in microseconds.
type row struct {
	core, asset spec.Ticks
	// real is -1 if it is missing or was rounded.
	real int64
}

// findHeader passes over any title lines.
func findHeader(l *lines) (*table, error) {
	const mostTitleLines = 50
	t := &table{lines: l}
	first := l.number
	for range mostTitleLines {
		if !l.next() {
			break
		}
		if found, err := t.readHeader(); found || err != nil {
			return t, err
		}
		if l.unended && l.number == first && strings.HasPrefix(strings.Join(columnNames[:], ", "), string(l.text)) {
			return t, nil // The process was killed within its header.
		}
		// A row is no title, and passing over it would leave it unchecked.
		if numbers.Match(l.text) {
			break
		}
	}
	if l.err != nil {
		return nil, l.err
	}
	return nil, &spec.InputError{File: l.Name, Line: first, Cause: `there is no header with the columns "core-time" and "asset-time" above the rows, and an event log would start with "{"`}
}

var numbers = regexp.MustCompile(`^[\d."]+([ ,;\t|]+[\d."]+){2,}$`)

// readHeader adopts the current line as the header, if it is one.
func (t *table) readHeader() (bool, error) {
	for _, separator := range []byte(",;\t| ") {
		if separator == ' ' && bytes.ContainsAny(t.text, ",;\t|") {
			break
		}
		candidate := table{lines: t.lines, separator: separator, position: [3]int{-1, -1, -1}}
		for i, cell := range candidate.split() {
			text, _ := textfile.Decode(cell)
			letters := strings.Map(func(r rune) rune {
				if unicode.IsLetter(r) {
					return unicode.ToLower(r)
				}
				return -1
			}, norm.NFKC.String(text))
			// Only the unit that the log has anyway may follow a name.
			letters = strings.TrimSuffix(strings.TrimSuffix(strings.TrimSuffix(letters, "usec"), "us"), "μs")
			column := slices.IndexFunc(columnNames[:], func(name string) bool { return letters == strings.ReplaceAll(name, "-", "") })
			if column >= 0 && candidate.position[column] >= 0 {
				return false, t.errorf("the header has the column %q twice", columnNames[column])
			} else if column >= 0 {
				candidate.position[column] = i
			}
		}
		if candidate.width = len(candidate.cells); min(candidate.position[coreTime], candidate.position[assetTime]) >= 0 {
			*t = candidate
			return true, nil
		}
	}
	return false, nil
}

// split returns the cells of the current line, without the space and quotes around them.
func (t *table) split() [][]byte {
	if t.separator == ' ' {
		t.cells = bytes.Fields(t.text)
		return t.cells
	}
	t.cells = t.cells[:0]
	start, quoted := 0, false
	for i, b := range t.text {
		if b == '"' {
			quoted = !quoted
		} else if b == t.separator && !quoted {
			t.cells, start = append(t.cells, trimCell(t.text[start:i])), i+1
		}
	}
	t.cells = append(t.cells, trimCell(t.text[start:]))
	return t.cells
}

func trimCell(cell []byte) []byte {
	if cell = bytes.TrimSpace(cell); len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		return bytes.TrimSpace(cell[1 : len(cell)-1])
	}
	return cell
}

// errBlank is a line of empty cells.
var errBlank = errors.New("blank")

// parse reads the current line as a row.
func (t *table) parse() (r row, err error) {
	cells := t.split()
	filled := len(cells)
	for filled > 0 && len(cells[filled-1]) == 0 {
		filled--
	}
	switch {
	case filled == 0:
		return r, errBlank
	case filled > t.width || len(cells) <= max(t.position[coreTime], t.position[assetTime]):
		return r, t.errorf("the row has %d cells, but the header has %d", len(cells), t.width)
	}
	if r.core, err = t.microseconds(coreTime); err == nil {
		r.asset, err = t.microseconds(assetTime)
	}
	// The wall clock decides no verdict, so a spreadsheet may have spoiled it.
	if r.real = -1; t.position[realTime] >= 0 && t.position[realTime] < len(cells) {
		if wall, plain := wholeNumber(cells[t.position[realTime]]); plain {
			r.real = wall
		}
	}
	return r, err
}

func wholeNumber(cell []byte) (n int64, plain bool) {
	const mostDigits = 18
	for _, b := range cell {
		if b -= '0'; b > 9 {
			return 0, false
		}
		n = 10*n + int64(b)
	}
	return n, 0 < len(cell) && len(cell) <= mostDigits
}

var (
	zeroFraction = regexp.MustCompile(`^\+?(\d{1,18})(?:[.,](0*))?$`)
	grouped      = regexp.MustCompile(`^\d{1,3}([., '\x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)
)

func (t *table) microseconds(column int) (spec.Ticks, error) {
	cell := t.cells[t.position[column]]
	if n, plain := wholeNumber(cell); plain {
		return spec.Ticks(n), nil
	}
	cause := "is not a whole number of microseconds, from 0 to 18 digits"
	_, notNumber := strconv.ParseFloat(strings.ReplaceAll(string(cell), ",", "."), 64)
	switch match := zeroFraction.FindSubmatch(cell); {
	case grouped.Match(cell) && cell[0] != '0':
		cause = "has separators that could group digits or mark decimals; save the numbers plainly"
	case match != nil:
		n, _ := wholeNumber(match[1])
		return spec.Ticks(n), nil
	case notNumber == nil && bytes.ContainsAny(cell, "eE"):
		cause = "is in scientific notation, so a spreadsheet may have rounded it; use the original log"
	case len(cell) == 0:
		cause = "is empty"
	}
	return 0, t.errorf("%s %s %s", columnNames[column], fmt.Sprintf("%.40q", cell), cause)
}
