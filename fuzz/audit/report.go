package audit

import (
	"errors"
	"io"
	"time"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/tracefile"
)

// Report is the result of an audit.
type Report struct {
	// Verdict is Holds if there are rows, and all of them obey the protocol.
	Verdict spec.Status
	// Rows counts the rows or events that were checked.
	Rows int64
	// MaxLag is the most that a member of a tree trailed its core, rounded up to ticks.
	MaxLag spec.Ticks
	// Offence is the first thing that is wrong.
	Offence *Offence
	// Stall has the details of an Offence that is a stall.
	Stall *Stall
	// Variant names other rules that every row does fit.
	Variant string
	// Stalls are long waits that ended, whether or not they pass the limit.
	Stalls []string
	// Notes are what else the user should know.
	Notes []string
	// Incomplete says what could not be checked.
	Incomplete string

	protocol *suite.Protocol
	// calls lead to the offence in traced, which is the set-up or a part of it.
	calls  []wire.Call
	traced setups.Setup
}

// Offence is a row that breaks a rule, or the row after which the run is deadlocked or stalled.
type Offence struct {
	File string
	// Line counts from 1.
	Line int
	// LastGood is the line of the last row of that file that was right, or 0.
	LastGood int
	// Rule is the label of what is broken.
	Rule string
	// Why has the failed inequalities, with their numbers.
	Why []string
	// Deadlock reports that no row is wrong, but the run cannot go on.
	Deadlock bool
	// Waits has, in a deadlock or a stall, pairs of one who waits and the one it waits for.
	Waits [][2]string
}

// Stall is a time in which actors were free to step, did not, and kept others waiting past the limit.
type Stall struct {
	// HeldBy names those actors, from the one that had done so for longest.
	HeldBy []string
	// Waiting names those that waited for them, directly or through others.
	Waiting []string
	// Time is the simulated time at which the first of HeldBy stood.
	Time spec.Ticks
	// Wall is when the wait began, as the logs write a wall time, or 0 if they have none.
	Wall float64
	// Length is how long the logs show it to last. If they have no usable wall time it is 0, and
	// Rounds counts the turns that those who waited took meanwhile.
	Length time.Duration
	Rounds int64
	// Ended reports that the run went on afterwards.
	Ended bool
}

// newReport returns what an audit has found, without a verdict.
func newReport(protocol *suite.Protocol, audit *logs.Audit) *Report {
	return &Report{
		Rows:       audit.Rows,
		MaxLag:     audit.MaxLag,
		Offence:    (*Offence)(audit.Offence),
		Stall:      (*Stall)(audit.Stall),
		Variant:    audit.Variant,
		Stalls:     audit.Stalls,
		Notes:      audit.Notes,
		Incomplete: audit.Incomplete,
		protocol:   protocol,
		calls:      audit.Calls,
		traced:     audit.Traced,
	}
}

// WriteTrace stores the way to a row that breaks a rule, in the form of a fuzzing failure. For
// Hakoniwa's logs, which do not order the assets, it is a run of the core and the one asset. That of a
// stall ends with a turn in which the actor should step, and does not. A deadlock has no trace: check the
// scenario to get one.
func (r *Report) WriteTrace(w io.Writer) error {
	if r.Offence == nil || r.Offence.Deadlock || len(r.calls) == 0 || len(r.calls) > logs.MostCalls {
		return errors.New(
			"no trace could be made: the offence is too far into the run, or no run of the model leads to it")
	}

	initCall := wire.Call{Request: r.protocol.Logs.InitRequest(r.traced), Reply: wire.Reply{OK: true}}
	origin := tracefile.Origin{Model: r.protocol.Name, Scenario: r.traced.YAML()}
	return tracefile.WriteCalls(w, origin, append([]wire.Call{initCall}, r.calls...))
}
