package watch

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/report"
)

// Display shows a live run while it is watched.
type Display interface {
	// Show is given every status, and shows those that are due or that bring news.
	Show(s *hakoniwa.Status, now time.Time)
	// Close makes room for the last report.
	Close()
}

// pacer decides which statuses a display shows: each that has news, and otherwise one in a while.
type pacer struct {
	pause time.Duration
	due   time.Time
	// news is what was last shown, without the figures that change all the time.
	news string
}

func (p *pacer) next(s *hakoniwa.Status, now time.Time) (isDue, hasNews bool) {
	news := fmt.Sprint(s.State, s.Condition, s.HeldBy, s.Hang, s.CannotHang, s.Notes, len(s.Members))
	hasNews = news != p.news
	if !hasNews && now.Before(p.due) {
		return false, false
	}
	p.news = news
	p.due = now.Add(p.pause)
	return true, hasNews
}

// lineDisplay writes a log.
type lineDisplay struct {
	w        io.Writer
	reporter Reporter
	pacer    pacer
	// explanation is the last that was written.
	explanation string
}

// NewLineDisplay returns a display that writes a line every few seconds, and at every change. It
// explains each change once.
func NewLineDisplay(w io.Writer, reporter Reporter) Display {
	return &lineDisplay{w: w, reporter: reporter, pacer: pacer{pause: 5 * time.Second}}
}

func (d *lineDisplay) Show(s *hakoniwa.Status, now time.Time) {
	isDue, hasNews := d.pacer.next(s, now)
	if !isDue {
		return
	}
	_, _ = fmt.Fprintf(d.w, "%s %s %s\n", now.Format(time.TimeOnly), word(s), progress(s))
	if !hasNews {
		return
	}
	var explanation strings.Builder
	for _, note := range s.Notes {
		explanation.WriteString("  note: " + note + "\n")
	}
	for _, line := range explain(s, d.reporter.Stall) {
		explanation.WriteString("  " + strings.ReplaceAll(line, "\n", "\n  ") + "\n")
	}
	if explanation.String() != d.explanation {
		d.explanation = explanation.String()
		_, _ = io.WriteString(d.w, d.explanation)
	}
}

func (*lineDisplay) Close() {}

// A terminal's control sequences. With wrapping off, a line takes one row however long it is.
const (
	wrapOff    = "\x1b[?7l"
	wrapOn     = "\x1b[?7h"
	upOneRow   = "\x1b[A"
	eraseToEnd = "\r\x1b[J"
)

// tableDisplay draws the whole report again and again, in place.
type tableDisplay struct {
	w        io.Writer
	reporter Reporter
	style    report.Style
	height   func() int
	pacer    pacer
	// rows is how many the last drawing took.
	rows int
}

// NewTableDisplay returns a display for a terminal, which has as many rows as height says.
func NewTableDisplay(w io.Writer, reporter Reporter, style report.Style, height func() int) Display {
	return &tableDisplay{w: w, reporter: reporter, style: style, height: height, pacer: pacer{pause: time.Second / 2}}
}

func (d *tableDisplay) Show(s *hakoniwa.Status, now time.Time) {
	if isDue, _ := d.pacer.next(s, now); !isDue {
		return
	}
	var text strings.Builder
	_ = d.reporter.Report(s).WriteText(&text, d.style) // A builder cannot fail.

	// What has scrolled off the top could not be erased. The end of the report matters most.
	lines := strings.Split(strings.TrimSuffix(text.String(), "\n"), "\n")
	room := max(d.height()-1, 1)
	lines = lines[max(len(lines)-room, 0):]

	_, _ = io.WriteString(d.w, d.erase()+wrapOff+strings.Join(lines, "\n")+"\n"+wrapOn)
	d.rows = len(lines)
}

func (d *tableDisplay) erase() string { return strings.Repeat(upOneRow, d.rows) + eraseToEnd }

func (d *tableDisplay) Close() {
	if d.rows > 0 {
		_, _ = io.WriteString(d.w, d.erase())
	}
}
