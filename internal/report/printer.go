package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/taktsim/takt/spec"
)

// Style is how text is laid out.
type Style struct {
	// Color marks verdicts with a terminal's colours.
	Color bool
	// Full lists everything that is otherwise cut short.
	Full bool
}

// colorCodes has the ANSI code for each status: green, bold red and yellow.
var colorCodes = map[spec.Status]string{spec.Holds: "32", spec.Violated: "1;31", spec.Inconclusive: "33"}

// printer writes the lines of a report. Its methods return no errors: the buffer keeps the first,
// and flush returns it.
type printer struct {
	Style
	out  *bufio.Writer
	time spec.Timebase
}

func newPrinter(w io.Writer, style Style, time spec.Timebase) *printer {
	return &printer{Style: style, out: bufio.NewWriter(w), time: time}
}

func (p *printer) flush() error { return p.out.Flush() }

// line writes one line, without any spaces that padding has left at its end.
func (p *printer) line(format string, args ...any) {
	text := strings.TrimRight(fmt.Sprintf(format, args...), " ")
	_, _ = p.out.WriteString(text + "\n")
}

// header writes the lines with which every report starts.
func (p *printer) header(h Header) {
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
}

// verdict writes the word that sums a report up, and how it was arrived at.
func (p *printer) verdict(status spec.Status, word, how string) {
	p.line("")
	p.line("%s (%s)", p.paint(status, word), how)
}

// paint colours text by status. The words always say the same as the colour.
func (p *printer) paint(status spec.Status, text string) string {
	if !p.Color {
		return text
	}
	return "\x1b[" + colorCodes[status] + "m" + text + "\x1b[0m"
}

// shown returns how many of n items to list, where up to most read well. A single item beyond those
// is listed too, since "and 1 more" would take as much room.
func (s Style) shown(n, most int) int {
	if s.Full || n <= most+1 {
		return n
	}
	return most
}

// list describes the first few items, with commas between them, and counts the rest.
func list[T any](style Style, items []T, most int, describe func(T) string) string {
	shown := style.shown(len(items), most)
	var texts []string
	for _, item := range items[:shown] {
		texts = append(texts, describe(item))
	}
	if shown < len(items) {
		texts = append(texts, "and "+Number(len(items)-shown)+" more")
	}
	return strings.Join(texts, ", ")
}

// names lists the first few of some names.
func (s Style) names(names []string, most int) string {
	return list(s, names, most, func(name string) string { return name })
}

func (p *printer) value(value any) string { return formatValue(p.Style, p.time, value) }
