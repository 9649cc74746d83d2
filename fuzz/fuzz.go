package fuzz

import (
	"context"
	"time"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Config says what to fuzz, and how much.
type Config struct {
	// Protocol is one of [Protocols].
	Protocol string
	// Implementation, if set, holds to the rules of some real software in place of the paper's. It
	// takes the values of the scenario key of that name. A Setup implies its own, and must not differ.
	Implementation string

	// The implementation is the program Command, or else Adapter, or else takt's own.
	Command []string
	Adapter Adapter
	// ReplyTimeout is how long a Command may take over one reply. The default is 5 s.
	ReplyTimeout time.Duration

	// Setup, if set, is used in every case, and is not shrunk.
	Setup setups.Setup
	// Seed chooses the cases.
	Seed uint64
	// Cases is how many to try. The default is 400, or fewer for a large Setup.
	Cases int
	// ShortOnly leaves out the long cases. Without it, the last of every 400 cases, or of a default
	// campaign, takes a member or a flow past 2^16 steps.
	ShortOnly bool
	// Workers is how many cases run at once, each with its own process if there is a Command. The
	// default is 1, which an Adapter always gets. It changes no result.
	Workers int
	// Spread, if set, has the cases run elsewhere, on the same implementation.
	//
	// Deprecated: Only takt's own commands need this, for their --server. Use Workers.
	Spread Spread
	// Progress, if set, is called after each round of cases.
	Progress func(cases, steps int)
}

// Report is the result of a campaign.
type Report struct {
	// Verdict is Holds if every case was tried and none deviated.
	Verdict spec.Status
	// Implementation names the rules that were held to, unless they are the paper's.
	Implementation string
	// Habit says, in a clause, which way the implementation has gone where those rules give it a
	// choice. It is empty if there is none, if no case showed it, or if there is a Failure.
	Habit string
	// Cases counts those that were run.
	Cases int
	// Steps counts their requests.
	Steps int
	// Skipped counts the cases whose set-up the implementation refused. They are not among Cases.
	Skipped int
	// Coverage counts how often each rule and boundary was exercised.
	Coverage map[string]int
	// Incomplete says why the verdict is Inconclusive.
	Incomplete string
	// Failure is the first deviation, shrunk, if the verdict is Violated.
	Failure *Failure
}

// Run fuzzes an implementation. An error means that it could not be spoken to. When ctx ends, the
// report says what was covered.
func Run(ctx context.Context, cfg Config) (*Report, error) {
	c, err := newCampaign(cfg)
	if err != nil {
		return nil, err
	}
	defer c.close()

	err = c.run(ctx)
	report := c.report
	switch {
	case report.Failure != nil:
		report.Verdict = spec.Violated
		report.Incomplete = ""
	case ctx.Err() != nil:
		report.Incomplete = context.Cause(ctx).Error()
	case err != nil:
		return nil, err
	case report.Cases == 0:
		report.Incomplete = "the implementation refused every set-up"
	case report.Incomplete == "":
		report.Verdict = spec.Holds
	}
	return report, nil
}
