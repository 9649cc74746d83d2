package audit

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

const longestLine = 64 << 10

// lines reads the lines of a log that are not blank.
type lines struct {
	Log
	scanner *bufio.Scanner
	// text is the current line without the space around it, and number counts from 1.
	text   []byte
	number int
	// unended reports that the file stops within the current line.
	unended bool
	// cutShort reports compressed data that stops early.
	cutShort bool
	peeked   bool
	err      error
}

func openLines(log Log) (*lines, error) {
	r, err := textfile.Open(log.Reader)
	if err != nil {
		return nil, &spec.InputError{File: log.Name, Cause: err.Error()}
	}
	l := &lines{Log: log, scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, longestLine), longestLine)
	l.scanner.Split(l.split)
	return l, nil
}

// split ends a line at LF, CR or both.
func (l *lines) split(data []byte, atEOF bool) (int, []byte, error) {
	const usualLine = 256
	end := bytes.IndexByte(data[:min(len(data), usualLine)], '\n')
	if end < 0 {
		end = bytes.IndexAny(data, "\r\n")
	} else if cr := bytes.IndexByte(data[:end], '\r'); cr >= 0 {
		end = cr
	}
	switch {
	case end < 0 && atEOF && len(data) > 0:
		l.unended = true
		return len(data), data, nil
	case end < 0 || (data[end] == '\r' && end+1 == len(data) && !atEOF):
		return 0, nil, nil
	case data[end] == '\r' && end+1 < len(data) && data[end+1] == '\n':
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// next moves to the next line, and returns false at the end or at an error.
func (l *lines) next() bool {
	if l.peeked {
		l.peeked = false
		return true
	}
	for l.scanner.Scan() {
		l.number++
		if l.text = l.scanner.Bytes(); l.unended {
			// A crash can leave NULs where data was to go, and DOS tools add Ctrl-Z.
			l.text = bytes.TrimRight(l.text, "\x00\x1a")
		}
		if len(bytes.TrimSpace(l.text)) > 0 {
			l.text = bytes.Trim(l.text, " ")
			return true
		}
	}
	switch err := l.scanner.Err(); {
	case errors.Is(err, io.ErrUnexpectedEOF):
		l.cutShort = true
	case errors.Is(err, bufio.ErrTooLong):
		l.number++
		l.err = l.errorf("the line is longer than the limit of %d KiB, so this is hardly a log", longestLine>>10)
	case err != nil:
		l.err = l.errorf("cannot read on: %v", err)
	}
	return false
}

// peek is next, but the next call returns the same line.
func (l *lines) peek() bool {
	l.peeked = l.next()
	return l.peeked
}

func (l *lines) errorf(format string, args ...any) error {
	return &spec.InputError{File: l.Name, Line: l.number, Cause: fmt.Sprintf(format, args...)}
}

func (a *audit) noteTorn(l *lines) {
	a.notef("%s:%d: the last line is torn, as when a process is killed; what is missing of it was not checked", l.Name, l.number)
}

// finish returns the error, if any, at which the lines ended.
func (a *audit) finish(l *lines) error {
	if l.cutShort {
		a.report.Incomplete = l.Name + " is compressed and cut short, so its end was not checked"
	}
	return l.err
}
