// Package audit checks the logs of a real run against its scenario.
//
// It reads the <asset>-measure.csv files of Hakoniwa, and the JSON-lines event log
// that the manual describes. It streams them, in memory that does not grow with
// their length. A log that cannot be read beyond doubt is a [*spec.InputError].
package audit

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Log is one file of a run.
type Log struct {
	Name   string
	Reader io.Reader
	// Asset says whose Hakoniwa log this is. By default its Name does.
	Asset string
}

// Options tune an audit. The zero value is ready to use.
type Options struct {
	// KeepTrace keeps up to 200,000 events, for [Report.WriteTrace].
	KeepTrace bool
	// Observe, if set, is shown each step up to the first offence, as the call that
	// would have made it. Each Hakoniwa log is a run of its own, and is named.
	Observe func(log string, step fuzz.Call)
	// Progress, if set, is called from time to time.
	Progress func(rows int64)
}

// Report is the result of an audit.
type Report struct {
	// Verdict is Holds if there are rows, and all of them obey the protocol.
	Verdict spec.Status
	Rows    int64
	// MaxLag is the most that a countup member trailed its core, rounded up to ticks.
	MaxLag spec.Ticks
	// Offence is the first thing that is wrong.
	Offence *Offence
	// Variant names other rules that every row does fit.
	Variant string
	// Stalls are long waits that ended, and Notes what else the user should know.
	Stalls, Notes []string
	Incomplete    string

	protocol string
	// calls lead to the offence in traced, which is the set-up or a part of it.
	calls  []wire.Call
	traced scenario.Setup
}

// Offence is a row that breaks a rule, or the row after which the run is deadlocked.
type Offence struct {
	File string
	// Line counts from 1. LastGood is the row of that file before it, or 0.
	Line, LastGood int
	Rule           string
	// Why has the failed inequalities, with their numbers.
	Why      []string
	Deadlock bool
	// Waits has, in a deadlock, pairs of one who waits and the one it waits for.
	Waits [][2]string
}

// Run audits logs, which must all be of one kind. When ctx ends, the report says
// what was covered.
func Run(ctx context.Context, setup scenario.Setup, logs []Log, opts Options) (*Report, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	switch setup.(type) {
	case *scenario.Countup, *scenario.DSAAM:
	default:
		return nil, errors.New("only countup and dsaam runs have logs to audit")
	}
	a := &audit{Options: opts, report: &Report{}}
	var tables, events []*lines
	for _, log := range logs {
		l, err := openLines(log)
		switch {
		case err != nil:
			return nil, err
		case !l.peek():
			a.notef("%s is empty", log.Name)
		case l.text[0] == '{':
			events = append(events, l)
		default:
			tables = append(tables, l)
		}
		if l.err != nil {
			return nil, l.err
		}
	}
	var err error
	switch tree, isCountup := setup.(*scenario.Countup); {
	case len(tables) > 0 && (len(events) > 0 || !isCountup):
		return nil, tables[0].errorf("this is no event log, whose lines are JSON objects; a Hakoniwa log needs a countup scenario, and only its like beside it")
	case len(tables) > 0:
		err = a.hakoniwa(ctx, tree, tables)
	case len(events) > 0:
		err = a.events(ctx, setup, events, len(logs) == 1)
	}
	switch r := a.report; {
	case r.Offence != nil:
		if r.Verdict = spec.Violated; err != nil {
			r.Variant, r.Incomplete = "", fmt.Sprint("the rest was not read: ", err)
		}
	case ctx.Err() != nil:
		r.Incomplete = context.Cause(ctx).Error()
	case err != nil:
		return nil, err
	case r.Rows == 0:
		r.Incomplete = "the logs hold no row, so they prove nothing"
	case r.Incomplete == "":
		r.Verdict = spec.Holds
	}
	return a.report, nil
}

type audit struct {
	Options
	report *Report
}

func (a *audit) notef(format string, args ...any) {
	const mostNotes = 20
	if notes := &a.report.Notes; len(*notes) < mostNotes {
		*notes = append(*notes, fmt.Sprintf(format, args...))
	} else if len(*notes) == mostNotes {
		*notes = append(*notes, "further notes are left out")
	}
}

// count counts a row, and now and then looks whether to go on.
func (a *audit) count(ctx context.Context) error {
	if a.report.Rows++; a.report.Rows%(1<<14) != 0 {
		return nil
	}
	if a.Progress != nil {
		a.Progress(a.report.Rows)
	}
	return context.Cause(ctx)
}

const mostCalls = 200_000

// WriteTrace stores the way to a row that breaks a rule, in the form of a fuzzing
// failure. For Hakoniwa's logs, which do not order the assets, it is a run of the
// core and the one asset. A deadlock has none: check the scenario for its trace.
func (r *Report) WriteTrace(w io.Writer) error {
	if r.Offence == nil || r.Offence.Deadlock || len(r.calls) == 0 || len(r.calls) > mostCalls {
		return errors.New("no trace could be made: the offence is too far into the run, or no run of the model leads to it")
	}
	calls := append([]wire.Call{{Request: suite.InitFor(r.traced), Reply: wire.Reply{OK: true}}}, r.calls...)
	return tracefile.WriteCalls(w, tracefile.Origin{Model: r.protocol, Scenario: r.traced.YAML()}, calls)
}
