// Package countup fuzzes implementations of the countup protocol, and audits the logs of their runs.
//
// There are three suites. [Sequential] ticks the members of a tree one at a time, and any adapter can
// take it. [Shipped] does the same under the rules of the real Hakoniwa. [Concurrent] has goroutines
// race on takt's own tree.
//
// There are also two kinds of log: event logs are followed in auditor.go, and the CSV files of
// Hakoniwa in hakoniwa*.go.
//
// Labels such as (a.1) are those of package model/countup.
package countup

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

// Protocol describes countup to the fuzzer and the audit.
var Protocol = &suite.Protocol{
	Name:    "countup",
	Fits:    suite.Is[*setups.Countup],
	NewOwn:  func() wire.Adapter { return &own{} },
	Hello:   hello,
	Suites:  suitesFor,
	SuiteOf: suiteOf,
	Variants: []suite.Variant{
		variant(currentGuard, useCurrentGuard),
		variant("advance: catch-up", useCatchUp),
		variant("report: tail", useTailReport),
		variant("guard: current with advance: catch-up", useCurrentGuard, useCatchUp),
		shippedVariant,
	},
	Describe: describe,

	Implementation:   setups.Paper.String(),
	ImplementationOf: implementationOf,
	Others:           []*suite.Protocol{shippedProtocol},

	Logs: &logs.Support{
		NewAuditor:  newAuditor,
		InitRequest: func(setup setups.Setup) wire.Request { return initRequest(setup.(*setups.Countup)) },
		Foreign:     &logs.Format{Tool: "Hakoniwa", Audit: auditHakoniwa},
	},
}

var hello = &wire.Request{
	Op: "init",
	Members: []wire.Member{
		{Name: "core", Step: 1, MaxDelay: 2},
		{Name: "a1", Step: 1, Parent: "core"},
	},
}

func implementationOf(setup setups.Setup) string {
	return setup.(*setups.Countup).Implementation.String()
}

func suitesFor(features []string) []suite.Suite {
	sequential := Sequential{
		Options:    slices.Contains(features, "options"),
		Membership: slices.Contains(features, "membership"),
		Snapshots:  slices.Contains(features, "snapshot"),
	}
	return []suite.Suite{withLongCases{sequential}, Concurrent{Sequential: sequential}}
}

func suiteOf(calls []wire.Call) suite.Suite {
	if calls[len(calls)-1].Client > 0 {
		return Concurrent{}
	}
	return Sequential{}
}

// currentGuard names the variant that the shipped Hakoniwa core follows.
const currentGuard = "guard: current"

// edit changes a set-up in place.
type edit func(*setups.Countup)

func useCurrentGuard(c *setups.Countup) { c.Guard = setups.Current }
func useCatchUp(c *setups.Countup)      { c.Advance = setups.CatchUp }
func useTailReport(c *setups.Countup)   { c.Report = setups.Tail }

func variant(name string, rules ...edit) suite.Variant {
	return suite.Variant{Name: name, Suite: Sequential{assumed: rules}}
}

func describe(c wire.Call) suite.Description {
	d := suite.Describe(c)
	switch op := c.Request.Op; {
	case op == "await" && !c.Reply.OK:
		d.Reply = fmt.Sprint("still parked at ", c.Reply.Time)
	case op == "tick" || op == "time" || op == "await":
		d.Reply = fmt.Sprint(c.Reply.Time)
	}
	return d
}
