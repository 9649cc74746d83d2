package watch

import (
	"io"
	"slices"
	"time"

	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// Reporter makes reports on one source.
type Reporter struct {
	Source *hakoniwa.Source
	// Stall is the limit on waits.
	Stall time.Duration
	// Notes come before those of each status.
	Notes []string
}

// Report is a status as takt watch prints it.
type Report struct {
	text   report.Summary
	status *hakoniwa.Status
	isLive bool
}

// Report returns the report on a status.
func (r Reporter) Report(s *hakoniwa.Status) *Report {
	notes := slices.Concat(r.Notes, s.Notes)
	if !r.Source.IsLive {
		notes = append(notes, "no run is using this memory, so it shows one instant: that of its newest heartbeat")
	}
	return &Report{status: s, isLive: r.Source.IsLive, text: report.Summary{
		Header: report.Header{
			File:    r.Source.Name,
			Model:   "hakoniwa",
			Summary: report.Count(len(s.Members)-1, "asset") + ", max_delay " + microseconds.Format(s.MaxDelay),
			Notes:   notes,
			Time:    microseconds,
		},
		Table:      table(s),
		Lines:      explain(s, r.Stall),
		Verdict:    s.Verdict(),
		Word:       word(s),
		How:        progress(s),
		Incomplete: leftOpen(s),
	}}
}

func table(s *hakoniwa.Status) report.Table {
	t := report.Table{Columns: []string{"name", "clock", "lag", "step", "waits_for"}}
	for i, m := range s.Members {
		var lag, step any
		if i > 0 {
			lag = s.Members[0].Clock - m.Clock
		}
		if m.Step != 0 {
			step = m.Step
		}
		t.Rows = append(t.Rows, []any{shown(m.Name), m.Clock, lag, step, shownList(m.WaitsFor)})
	}
	return t
}

// leftOpen says why a verdict is inconclusive.
func leftOpen(s *hakoniwa.Status) string {
	switch {
	case s.Verdict() != spec.Inconclusive:
		return ""
	case s.Condition == hakoniwa.Unclear:
		return "one instant does not show whether the asset can step; give its step with --scenario"
	case s.Condition == hakoniwa.Ended:
		return "whether the run was ended on purpose"
	case s.Condition == hakoniwa.NotReset:
		return "for an instant, a sound start looks the same"
	case s.Condition == hakoniwa.Held:
		return "the wait has not ended, and has not passed --stall"
	case s.State == hakoniwa.Failed:
		return "Hakoniwa is in its error state"
	}
	return "nothing has gone wrong yet, but " + hangAhead(s)
}

// WriteText lists every member, since there are never many.
func (r *Report) WriteText(w io.Writer, style report.Style) error {
	style.Full = true
	return r.text.WriteText(w, style)
}

type memberJSON struct {
	Name     string     `json:"name"`
	Clock    spec.Ticks `json:"clock"`
	Lag      spec.Ticks `json:"lag"`
	Step     spec.Ticks `json:"step,omitempty"`
	Inferred bool       `json:"step_inferred,omitempty"`
	WaitsFor []string   `json:"waits_for,omitempty"`
	// Cause is set for a member that keeps the others waiting.
	Cause hakoniwa.Cause `json:"cause,omitempty"`
}

type hangJSON struct {
	// Time is left out if no clock can show it.
	Time     *spec.Ticks   `json:"time,omitempty"`
	Asset    string        `json:"asset"`
	Inferred bool          `json:"inferred"`
	Cure     report.Advice `json:"cure"`
}

// WriteJSON writes one object. Names in it are as the memory has them.
func (r *Report) WriteJSON(w io.Writer) error {
	s := r.status
	heldBy := []string{}
	causes := map[string]hakoniwa.Cause{}
	for _, holder := range s.HeldBy {
		heldBy = append(heldBy, holder.Name)
		causes[holder.Name] = holder.Cause
	}
	var members []memberJSON
	for _, m := range s.Members {
		members = append(members, memberJSON{
			Name:     m.Name,
			Clock:    m.Clock,
			Lag:      s.Members[0].Clock - m.Clock,
			Step:     m.Step,
			Inferred: m.IsInferred,
			WaitsFor: m.WaitsFor,
			Cause:    causes[m.Name],
		})
	}

	summary := r.text
	summary.Fields = map[string]any{
		"live":        r.isLive,
		"state":       s.State.String(),
		"condition":   s.Condition,
		"time":        s.Members[0].Clock,
		"max_delay":   s.MaxDelay,
		"members":     members,
		"held_by":     heldBy,
		"cannot_hang": s.CannotHang,
	}
	if s.Waited > 0 {
		summary.Fields["waited_seconds"] = s.Waited.Seconds()
	}
	if s.Speed != nil {
		summary.Fields["speed"] = *s.Speed
	}
	if s.Hang != nil {
		summary.Fields["hang"] = describeHang(s)
	}
	return summary.WriteJSON(w)
}

func describeHang(s *hakoniwa.Status) hangJSON {
	hang := hangJSON{
		Asset:    s.Hang.Asset,
		Inferred: s.Hang.IsInferred,
		Cure:     report.Advice{Text: cureText(s), Of: s.Members[0].Name, Key: "max_delay"},
	}
	if s.Hang.At != spec.MaxTicks {
		hang.Time = &s.Hang.At
	}
	if s.Hang.Cure != 0 {
		hang.Cure.Value = s.Hang.Cure
	}
	return hang
}
