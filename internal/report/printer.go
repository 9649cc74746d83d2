package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/taktsim/takt/spec"
)

const screenWidth = 80

// Style is how text is laid out.
type Style struct {
	Color bool
	// Full lists everything that is otherwise cut short.
	Full bool
}

// printer writes lines of text. Its writer keeps the first error.
type printer struct {
	*bufio.Writer
	Style
	time spec.Timebase
}

func newPrinter(w io.Writer, style Style, h Header) *printer {
	p := &printer{Writer: bufio.NewWriter(w), Style: style, time: h.Time}
	title := h.Model
	if h.Summary != "" {
		title += ", " + h.Summary
	}
	if h.File != "" {
		title = Printable(h.File) + ": " + title
	}
	p.line("%s", title)
	for _, note := range h.Notes {
		p.line("note: %s", Printable(note))
	}
	return p
}

func (p *printer) line(format string, args ...any) {
	_, _ = p.WriteString(strings.TrimRight(fmt.Sprintf(format, args...), " ") + "\n")
}

// paint colours text by status. The words always say the same as the colour.
func (p *printer) paint(status spec.Status, text string) string {
	if !p.Color {
		return text
	}
	codes := map[spec.Status]string{spec.Holds: "32", spec.Violated: "1;31", spec.Inconclusive: "33"}
	return "\x1b[" + codes[status] + "m" + text + "\x1b[0m"
}

// shown returns how many of n items to list, where up to most read well.
func (p *printer) shown(n, most int) int {
	if p.Full || n <= most+1 {
		return n
	}
	return most
}

// list joins the first few of n items.
func (p *printer) list(n, most int, item func(i int) string) string {
	var items []string
	for i := range p.shown(n, most) {
		items = append(items, item(i))
	}
	if len(items) < n {
		items = append(items, "and "+Number(n-len(items))+" more")
	}
	return strings.Join(items, ", ")
}

// Value writes the value of a variable.
func Value(base spec.Timebase, value any) string { return (&printer{time: base}).value(value) }

func (p *printer) value(value any) string {
	switch v := value.(type) {
	case spec.Ticks:
		return p.time.Format(v)
	case []spec.Ticks:
		return "[" + p.list(len(v), 8, func(i int) string { return p.time.Format(v[i]) }) + "]"
	}
	return fmt.Sprint(value)
}

// Number writes a count with its thousands grouped.
func Number(count any) string {
	digits := fmt.Sprint(count)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes a count with its noun: "1 step", "20,002 steps".
func Count(count any, noun string) string {
	number := Number(count)
	if number != "1" {
		noun += "s"
	}
	return number + " " + noun
}

// Wrap breaks a long reason between what is needed and the numbers that fail it.
func Wrap(reason string) string {
	if needs, numbers, ok := strings.Cut(reason, ", but "); ok && len([]rune(reason)) > screenWidth-2 {
		return needs + ",\n    but " + numbers
	}
	return reason
}

// Printable replaces the characters that would act on a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
