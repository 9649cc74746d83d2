// Package logs is what the audits of all protocols share: reading a log by lines, parsing events,
// merging several event logs into one run, watching for stalls, and keeping what was found.
//
// A protocol takes part by way of a [Support]. Package fuzz/audit is the public face of both.
package logs

import (
	"context"
	"fmt"
	"time"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Support is what a protocol provides to have its logs audited.
type Support struct {
	// NewAuditor returns an auditor of event logs, at the start of a run. sameLog reports whether
	// the events of two actors come from one log, so that the order between them is known.
	NewAuditor func(audit *Audit, setup setups.Setup, sameLog func(a, b int) bool) Auditor
	// InitRequest returns the request with which the trace of an offence starts.
	InitRequest func(setup setups.Setup) wire.Request
	// Foreign, if set, reads the logs that are no event logs.
	Foreign *Format
}

// Format is the kind of log that some outside tool writes.
type Format struct {
	// Tool is the name of the tool, for messages.
	Tool string
	// Audit reads and judges all the logs of a run.
	Audit func(ctx context.Context, audit *Audit, setup setups.Setup, logs []*Lines) error
}

// MostCalls is the length of the longest trace. An auditor keeps one call more, which tells that
// the trace is too long.
const MostCalls = 200_000

const (
	mostNotes         = 20
	rowsBetweenChecks = 1 << 14
)

// Audit is an audit under way. Its options and findings are those that package fuzz/audit documents.
type Audit struct {
	KeepTrace  bool
	Observe    func(log string, step wire.Call)
	Progress   func(rows int64)
	StallLimit time.Duration

	Rows       int64
	MaxLag     spec.Ticks
	Offence    *Offence
	Stall      *Stall
	Variant    string
	Stalls     []string
	Notes      []string
	Incomplete string

	// Calls lead to the offence in Traced, which is the set-up or a part of it.
	Calls  []wire.Call
	Traced setups.Setup
}

// Offence is a row that breaks a rule, or the row after which the run is deadlocked or stalled. It
// converts to the type of that name in package fuzz/audit, which documents the fields.
type Offence struct {
	File           string
	Line, LastGood int
	Rule           string
	Why            []string
	Deadlock       bool
	Waits          [][2]string
}

// Notef adds a note for the user, unless there are too many.
func (a *Audit) Notef(format string, args ...any) {
	switch {
	case len(a.Notes) < mostNotes:
		a.Notes = append(a.Notes, fmt.Sprintf(format, args...))
	case len(a.Notes) == mostNotes:
		a.Notes = append(a.Notes, "further notes are left out")
	}
}

// Doubt adds to what could not be checked.
func (a *Audit) Doubt(what string) {
	if a.Incomplete != "" {
		a.Incomplete += "; "
	}
	a.Incomplete += what
}

// NoteTorn tells the user that a log stops in the middle of its current line.
func (a *Audit) NoteTorn(l *Lines) {
	a.Notef("%s:%d: the last line is torn, as when a process is killed; what is missing of it was not checked",
		l.Name, l.Number)
}

// CountRow counts a row. From time to time it reports progress, and returns an error if ctx has
// ended.
func (a *Audit) CountRow(ctx context.Context) error {
	a.Rows++
	if a.Rows%rowsBetweenChecks != 0 {
		return nil
	}

	if a.Progress != nil {
		a.Progress(a.Rows)
	}
	return context.Cause(ctx)
}

// Finish is called when a log has no more lines. It returns the error, if any, at which they ended.
func (a *Audit) Finish(l *Lines) error {
	if l.cutShort {
		a.Incomplete = l.Name + " is compressed and cut short, so its end was not checked"
	}
	return l.Err()
}
