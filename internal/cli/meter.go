package cli

import (
	"fmt"
	"io"
	"time"
)

// How long a meter waits before it shows anything, and then between two updates.
const (
	meterDelay    = time.Second
	terminalPause = 200 * time.Millisecond
	logPause      = 5 * time.Second
)

// eraseLine moves a terminal's cursor to the start of its line, and clears that.
const eraseLine = "\r\x1b[K"

// Meter shows the progress of work that takes a while: in place on a terminal, and line by line in a
// log. It draws no bar, because a search has no known total.
type Meter struct {
	w       io.Writer
	inPlace bool
	shown   bool
	start   time.Time
	// due is the time of the next update.
	due time.Time
}

// NewMeter returns a meter for work that starts now.
func NewMeter(w io.Writer) *Meter {
	now := time.Now()
	return &Meter{w: w, inPlace: isTerminal(w), start: now, due: now.Add(meterDelay)}
}

// Show calls text and shows its result, if an update is due.
func (m *Meter) Show(text func() string) {
	now := time.Now()
	if now.Before(m.due) {
		return
	}
	line := fmt.Sprintf("%s (%v)", text(), now.Sub(m.start).Round(time.Second))
	m.shown = true
	if m.inPlace {
		_, _ = io.WriteString(m.w, eraseLine+line)
		m.due = now.Add(terminalPause)
		return
	}
	_, _ = io.WriteString(m.w, line+"\n")
	m.due = now.Add(logPause)
}

// Clear removes what a terminal still shows.
func (m *Meter) Clear() {
	if m.inPlace && m.shown {
		_, _ = io.WriteString(m.w, eraseLine)
	}
}
