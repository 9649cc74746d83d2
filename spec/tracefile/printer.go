package tracefile

import (
	"bufio"
	"fmt"
	"io"
)

// printer writes JSON piece by piece, so that a long trace is never held in memory. It keeps the
// first error and prints nothing after it. Passing maxSize is an error too, since [Read] would
// refuse the file.
type printer struct {
	w       *bufio.Writer
	written int
	err     error
}

func newPrinter(w io.Writer) *printer {
	return &printer{w: bufio.NewWriter(w)}
}

func (p *printer) printf(format string, args ...any) {
	if p.err != nil {
		return
	}

	n, err := fmt.Fprintf(p.w, format, args...)
	p.written += n
	if p.written > maxSize {
		err = fmt.Errorf("the trace is larger than the limit of %d MiB", maxSize/mebibyte)
	}
	p.err = err
}

// field prints a top-level key and its value on a line. Another key must follow.
func (p *printer) field(key string, value any) {
	p.printf("%q: %s,\n", key, encode(value))
}

// finish closes the list that every file ends with, and the file's object. It returns the first
// error of all the printing.
func (p *printer) finish() error {
	p.printf("\n]\n}\n")
	if p.err != nil {
		return p.err
	}
	return p.w.Flush()
}

// comma returns what goes before the item of a list that has this index.
func comma(index int) string {
	if index == 0 {
		return ""
	}
	return ","
}
