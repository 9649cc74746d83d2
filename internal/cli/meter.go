package cli

import (
	"fmt"
	"io"
	"time"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/report"
)

// meter shows the progress of work that lasts longer than a second: in place on
// a terminal, and line by line in a log. A search has no known total to draw a bar of.
type meter struct {
	w          io.Writer
	inPlace    bool
	shown      bool
	start, due time.Time
}

func newMeter(w io.Writer) *meter {
	now := time.Now()
	return &meter{w: w, inPlace: isTerminal(w), start: now, due: now.Add(time.Second)}
}

func (m *meter) update(p check.Progress) {
	now := time.Now()
	if now.Before(m.due) {
		return
	}
	text := fmt.Sprintf("searching: %s, depth %s", report.Count(p.States, "state"), report.Number(p.Depth))
	switch p.Phase {
	case "cycles":
		text = "looking for cycles among " + report.Count(p.States, "state")
	case "walks":
		text = fmt.Sprintf("walking: %s, %s", report.Count(p.Walks, "walk"), report.Count(p.Transitions, "step"))
	}
	format, pause := "%s (%v)\n", 5*time.Second
	if m.inPlace {
		format, pause = "\r\x1b[K%s (%v)", 200*time.Millisecond
	}
	_, _ = fmt.Fprintf(m.w, format, text, now.Sub(m.start).Round(time.Second))
	m.shown, m.due = true, now.Add(pause)
}

func (m *meter) clear() {
	if m.inPlace && m.shown {
		_, _ = io.WriteString(m.w, "\r\x1b[K")
	}
}
