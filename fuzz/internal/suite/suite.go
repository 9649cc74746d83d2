// Package suite is what the fuzz suites of all protocols share: the interfaces that they implement,
// the loop that steps an implementation beside a model, and the shrinking of a case that fails.
//
// Each protocol has a package of its own beside this one, which describes itself in a [Protocol].
package suite

import (
	"context"
	"iter"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

// Suite is one way to hold an implementation to a model.
type Suite interface {
	// Setup draws a set-up. If the user pinned one, it is that or a part of it.
	Setup(src draw.Source, pinned setups.Setup) setups.Setup
	// Schedule draws about this many operations for a set-up.
	Schedule(src draw.Source, setup setups.Setup, length int) []Op
	// Run executes a case. An error means that the target could not be spoken to.
	Run(ctx context.Context, c Case, target wire.Target) (Outcome, error)

	// Simpler yields set-ups that are a little smaller. Some may be ill formed, or no smaller.
	Simpler(setup setups.Setup) iter.Seq[setups.Setup]
	// Size measures a well-formed set-up, so that shrinking can tell which of two is smaller.
	Size(setup setups.Setup) Size

	// OwnOnly reports that the suite asks more than the adapter protocol offers, so that only takt's
	// own implementation can take it.
	OwnOnly() bool
}

// HistoryJudge is a [Suite] whose calls overlap in time. They cannot be played back one by one, so a
// stored trace is judged as a whole. Its calls start with init.
type HistoryJudge interface {
	// FirstMalformed returns the index of the first call that no run could have recorded, or -1.
	FirstMalformed(setup setups.Setup, calls []wire.Call) int
	// JudgeHistory decides whether the model allows calls that are not malformed.
	JudgeHistory(setup setups.Setup, calls []wire.Call) Outcome
}

// Case is a set-up and a schedule. Operations that do not fit the set-up are left out when the case
// is run, so shrinking may change either without regard for the other.
type Case struct {
	Setup setups.Setup
	Ops   []Op
}

// Op is one operation of a schedule.
type Op struct {
	wire.Request
	// Client is who makes the request in a concurrent case, from 1.
	Client int
}

// OpsOf returns the schedule that makes these calls, which start with init.
func OpsOf(calls []wire.Call) []Op {
	ops := make([]Op, len(calls)-1)
	for i, c := range calls[1:] {
		ops[i] = Op{Request: c.Request, Client: c.Client}
	}
	return ops
}

// Outcome is what came of a case.
type Outcome struct {
	// Calls start with init. If there is a Deviation, they end where it shows. A long case
	// that passes has none.
	Calls     []wire.Call
	Deviation *Deviation
	// Steps counts the requests after init or, in a concurrent case, those that were planned.
	Steps    int
	Coverage Coverage

	// Skipped reports a set-up that the implementation does not support.
	Skipped bool
	// Undecided reports a history that could not be judged in time.
	Undecided bool
	// Varies reports that another run of the case may come out differently.
	Varies bool
	// Cost is the work that was done beyond the calls, as a number of calls that would take as long.
	Cost int
}

// Deviation is an answer that the model does not allow.
type Deviation struct {
	Expected string
	Actual   string
	// Rule is the label of what is broken.
	Rule string
	// Why says how it is broken, with numbers.
	Why string
	// Page, if set, draws an illegal history in HTML.
	Page func() ([]byte, error)
}
