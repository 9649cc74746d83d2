package cli

import (
	"fmt"
	"io"
	"time"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/report"
)

// Meter shows the progress of work that lasts longer than a second: in place on
// a terminal, and line by line in a log. A search has no known total to draw a bar of.
type Meter struct {
	w          io.Writer
	inPlace    bool
	shown      bool
	start, due time.Time
}

// NewMeter returns a meter for work that starts now.
func NewMeter(w io.Writer) *Meter {
	now := time.Now()
	return &Meter{w: w, inPlace: isTerminal(w), start: now, due: now.Add(time.Second)}
}

// Show shows the text if an update is due.
func (m *Meter) Show(text func() string) {
	now := time.Now()
	if now.Before(m.due) {
		return
	}
	format, pause := "%s (%v)\n", 5*time.Second
	if m.inPlace {
		format, pause = "\r\x1b[K%s (%v)", 200*time.Millisecond
	}
	_, _ = fmt.Fprintf(m.w, format, text(), now.Sub(m.start).Round(time.Second))
	m.shown, m.due = true, now.Add(pause)
}

// Clear removes what a terminal still shows.
func (m *Meter) Clear() {
	if m.inPlace && m.shown {
		_, _ = io.WriteString(m.w, "\r\x1b[K")
	}
}

func (m *Meter) showCheck(p check.Progress) {
	m.Show(func() string {
		switch p.Phase {
		case "cycles":
			return "looking for cycles among " + report.Count(p.States, "state")
		case "walks":
			return fmt.Sprintf("walking: %s, %s", report.Count(p.Walks, "walk"), report.Count(p.Transitions, "step"))
		}
		return fmt.Sprintf("searching: %s, depth %s", report.Count(p.States, "state"), report.Number(p.Depth))
	})
}
