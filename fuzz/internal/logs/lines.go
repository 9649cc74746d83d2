package logs

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

// longestLine is the limit on a line of a log, in bytes.
const longestLine = 64 << 10

// Log is one file of a run. It converts from the type of that name in package fuzz/audit.
type Log struct {
	Name   string
	Reader io.Reader
	Asset  string
}

// Lines reads the lines of a log that are not blank, in any common encoding, and through gzip.
type Lines struct {
	Log
	// Text is the current line without the spaces around it. It is valid until the next is read.
	Text []byte
	// Number is that of the current line, from 1.
	Number int
	// Unended reports that the file stops within the current line.
	Unended bool

	scanner *bufio.Scanner
	peeked  bool
	// cutShort reports compressed data that stops early.
	cutShort bool
	err      error
}

// Open returns the lines of a log, before the first.
func Open(log Log) (*Lines, error) {
	r, err := textfile.Open(log.Reader)
	if err != nil {
		return nil, &spec.InputError{File: log.Name, Cause: err.Error()}
	}

	l := &Lines{Log: log, scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, longestLine), longestLine)
	l.scanner.Split(l.split)
	return l, nil
}

// split is a [bufio.SplitFunc] that ends a line at LF, CR or both.
func (l *Lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := indexLineEnd(data)
	if end < 0 {
		if !atEOF || len(data) == 0 {
			return 0, nil, nil
		}
		l.Unended = true
		return len(data), data, nil
	}

	advance = end + 1
	if data[end] == '\r' {
		if advance == len(data) && !atEOF {
			return 0, nil, nil // An LF may be the next thing to arrive.
		}
		if advance < len(data) && data[advance] == '\n' {
			advance++
		}
	}
	return advance, data[:end], nil
}

// indexLineEnd returns the index of the first CR or LF, or -1.
func indexLineEnd(data []byte) int {
	// Looking for one byte is much faster than for either of two. The search for an LF is bounded,
	// since a file with CRs alone would have it go through the whole buffer for each line.
	const usualLine = 256
	lf := bytes.IndexByte(data[:min(len(data), usualLine)], '\n')
	if lf < 0 {
		return bytes.IndexAny(data, "\r\n")
	}
	if cr := bytes.IndexByte(data[:lf], '\r'); cr >= 0 {
		return cr
	}
	return lf
}

// Next moves to the next line. It returns false at the end, or at an error.
func (l *Lines) Next() bool {
	if l.peeked {
		l.peeked = false
		return true
	}

	for l.scanner.Scan() {
		l.Number++
		l.Text = l.scanner.Bytes()
		if l.Unended {
			// A crash can leave NULs where data was to go, and DOS tools add Ctrl-Z.
			l.Text = bytes.TrimRight(l.Text, "\x00\x1a")
		}
		if len(bytes.TrimSpace(l.Text)) > 0 {
			l.Text = bytes.Trim(l.Text, " ")
			return true
		}
	}

	switch err := l.scanner.Err(); {
	case errors.Is(err, io.ErrUnexpectedEOF):
		l.cutShort = true
	case errors.Is(err, bufio.ErrTooLong):
		l.Number++
		l.err = l.Errorf("the line is longer than the limit of %d KiB, so this is hardly a log", longestLine>>10)
	case err != nil:
		l.err = l.Errorf("cannot read on: %v", err)
	}
	return false
}

// Peek is like Next, but the following call of Next stays at the same line.
func (l *Lines) Peek() bool {
	l.peeked = l.Next()
	return l.peeked
}

// Err returns the error at which the lines ended, if any.
func (l *Lines) Err() error { return l.err }

// Errorf returns a [*spec.InputError] at the current line.
func (l *Lines) Errorf(format string, args ...any) error {
	return &spec.InputError{File: l.Name, Line: l.Number, Cause: fmt.Sprintf(format, args...)}
}

// wholeNumber reads text that is nothing but digits, and few enough of them to fit an int64.
func wholeNumber(text []byte) (n int64, ok bool) {
	const mostDigits = 18
	for _, b := range text {
		digit := b - '0' // A byte below '0' wraps around to a large one.
		if digit > 9 {
			return 0, false
		}
		n = 10*n + int64(digit)
	}
	return n, 0 < len(text) && len(text) <= mostDigits
}
