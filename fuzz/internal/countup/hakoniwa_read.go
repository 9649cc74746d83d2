package countup

import (
	"errors"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
)

// This file takes an asset's rows from the parser to the judge. Its one difficulty is the last line
// of a killed process. A number that is cut off there still reads as a number, and only the rules can
// tell it from an offence.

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
		if r.wall != noWallTime {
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
	r, err = l.table.parseRow()
	if l.table.Unended && l.isTorn(r, err) {
		l.audit.NoteTorn(l.table.Lines)
		r, isRow = l.salvage()
		return r, isRow, nil
	}

	if err == nil {
		return r, true, nil
	}
	if errors.Is(err, errBlankRow) {
		return row{}, false, nil
	}
	// Logs that were joined repeat their header.
	if isHeader, _ := l.table.readHeader(); isHeader {
		return row{}, false, nil
	}
	return row{}, false, err
}

// isTorn tells a last line that was cut from one that merely lacks its line end. It is given what the
// parser made of the line.
func (l *assetLog) isTorn(r row, parseErr error) bool {
	switch {
	case parseErr != nil:
		return !errors.Is(parseErr, errBlankRow) && l.table.lacksCells()
	case l.table.isLast(coreTime):
		// A core is never behind its asset, nor between two of its steps.
		return r.core < r.asset || (r.core*l.scale.perMicrosecond)%l.core().Step != 0
	case l.table.isLast(assetTime):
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
	if !l.table.hasWhole(coreTime) {
		return row{}, false
	}
	core, err := l.table.microseconds(coreTime)
	if err != nil {
		return row{}, false
	}

	r := row{core: core, wall: noWallTime}
	if core >= l.scale.inMicroseconds(l.last.core) {
		r.asset = l.scale.inMicroseconds(l.last.asset)
	}
	return r, true
}
