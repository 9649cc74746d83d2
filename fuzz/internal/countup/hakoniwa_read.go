package countup

import (
	"errors"
	"strconv"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/spec"
)

// This file takes an asset's rows from the parser to the judge. Its one difficulty is the last line
// of a killed process. A number that is cut off there still reads as a number, and only the rules can
// tell it from an offence.

// row is one line of a log. The parser gives its times in microseconds.
type row struct {
	core  spec.Ticks
	asset spec.Ticks
	// wall is the real-time, or noWallTime.
	wall int64
}

const noWallTime = hakoniwa.NoWallTime

// table is the lines of a log, with their parser.
type table struct {
	*logs.Lines
	hakoniwa.MeasureTable
}

// openTable reads a log up to its header, and passes over any title lines.
func openTable(l *logs.Lines) (*table, error) {
	const mostTitleLines = 50
	t := &table{Lines: l}
	firstLine := l.Number

	for range mostTitleLines {
		if !l.Next() {
			break
		}
		found, err := t.ReadHeader(l.Text)
		if err != nil {
			return nil, l.Errorf("%v", err)
		}
		isTorn := l.Number == firstLine && l.Unended && hakoniwa.StartsHeader(l.Text)
		if found || isTorn {
			return t, nil
		}
		// A row is no title, and passing over it would leave it unchecked.
		if hakoniwa.IsRowOfNumbers(l.Text) {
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

// readHead reads the next row into l.head, if there is one.
func (l *assetLog) readHead() error {
	l.hasHead = false
	for l.table.Next() {
		r, isRow, err := l.currentRow()
		if err != nil {
			return err
		}
		if !isRow {
			continue
		}

		if max(r.core, r.asset) > spec.MaxTicks/2/l.scale.perMicrosecond {
			return l.table.Errorf("a time is too large to hold")
		}
		r.core *= l.scale.perMicrosecond
		r.asset *= l.scale.perMicrosecond

		l.head = r
		l.hasHead = true
		l.rowsWithoutWall++
		if r.wall != noWallTime {
			l.rowsWithoutWall = 0
			l.setBack = max(l.setBack, l.headWall-r.wall)
			l.headWall = r.wall + l.setBack
		}
		return nil
	}
	return l.audit.Finish(l.table.Lines)
}

// currentRow returns the current line as a row in microseconds, unless there is nothing in it to
// check.
func (l *assetLog) currentRow() (r row, isRow bool, err error) {
	parsed, err := l.table.ParseRow(l.table.Text)
	r = row{core: parsed.Core, asset: parsed.Asset, wall: parsed.Wall}
	if l.table.Unended && l.isTorn(r, err) {
		l.audit.NoteTorn(l.table.Lines)
		r, isRow = l.salvage()
		return r, isRow, nil
	}

	if err == nil {
		return r, true, nil
	}
	if errors.Is(err, hakoniwa.ErrBlankRow) {
		return row{}, false, nil
	}
	// Logs that were joined repeat their header.
	if isHeader, _ := l.table.ReadHeader(l.table.Text); isHeader {
		return row{}, false, nil
	}
	return row{}, false, l.table.Errorf("%v", err)
}

// isTorn tells a last line that was cut from one that merely lacks its line end. It is given what the
// parser made of the line.
func (l *assetLog) isTorn(r row, parseErr error) bool {
	switch {
	case parseErr != nil:
		return !errors.Is(parseErr, hakoniwa.ErrBlankRow) && l.table.LacksCells()
	case l.table.EndsWithCore():
		// A core is never behind its asset, nor between two of its steps.
		return r.core < r.asset || (r.core*l.scale.perMicrosecond)%l.core().Step != 0
	case l.table.EndsWithAsset():
		return l.isCutAssetTime(r)
	}
	return false
}

// isCutAssetTime reports whether the asset's time in r is none that it could have, but is the first
// digits of one.
func (l *assetLog) isCutAssetTime(r row) bool {
	step := l.asset().Step
	possible := []spec.Ticks{
		l.last.asset,                    // It retained its time.
		l.last.asset + step,             // It took a step.
		step,                            // It took the first step after a reset.
		r.core * l.scale.perMicrosecond, // It caught up with the core.
	}

	written := strconv.FormatInt(int64(r.asset), 10)
	isCut := false
	for _, t := range possible {
		whole := strconv.FormatInt(int64(l.scale.inMicroseconds(t)), 10)
		if whole == written {
			return false
		}
		isCut = isCut || strings.HasPrefix(whole, written)
	}
	return isCut
}

// salvage makes a row of a torn line, if its core time is whole. The asset is taken to stay where it
// was, which is at 0 after a reset.
func (l *assetLog) salvage() (row, bool) {
	core, isWhole := l.table.WholeCore()
	if !isWhole {
		return row{}, false
	}

	r := row{core: core, wall: noWallTime}
	if core >= l.scale.inMicroseconds(l.last.core) {
		r.asset = l.scale.inMicroseconds(l.last.asset)
	}
	return r, true
}
