// Package dsaam fuzzes implementations of the DSAAM protocol, and audits the logs of their runs.
//
// There are two suites. [Node] drives one node, and any adapter can take it. [System] steps all the
// nodes of takt's own system. Both, and the auditor of logs, leave the judging of a step to the
// referee.
//
// The names of actions (be, snd, ee, bc, ec) and of rules are those of package model/dsaam.
package dsaam

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Protocol describes DSAAM to the fuzzer and the audit.
var Protocol = &suite.Protocol{
	Name:   "dsaam",
	Fits:   suite.Is[*setups.DSAAM],
	NewOwn: func() wire.Adapter { return &own{} },
	Hello: &wire.Request{
		Op:      "init",
		Inputs:  []wire.Port{{Flow: "in0", Periods: []spec.Ticks{1}, Buffer: 1}},
		Outputs: []wire.Port{{Flow: "out0", Kind: "state", Periods: []spec.Ticks{1}}},
	},
	Suites:   suitesFor,
	SuiteOf:  suiteOf,
	Describe: describe,
	Logs:     &logs.Support{NewAuditor: newAuditor, InitRequest: loggedInitRequest},
}

func suitesFor(features []string) []suite.Suite {
	node := Node{
		Events:    slices.Contains(features, "event"),
		Snapshots: slices.Contains(features, "snapshot"),
	}
	return []suite.Suite{System{}, node}
}

func suiteOf(calls []wire.Call) suite.Suite {
	if first := calls[0].Request; first.Scenario != "" {
		return System{logged: first.Logged}
	}
	return Node{}
}

func describe(c wire.Call) suite.Description {
	d := suite.Describe(c)
	switch r := c.Request; r.Op {
	case "recv":
		d.Request = fmt.Sprintf("recv %s at %d (next %d, value %d)", r.Flow, r.Time, r.Next, r.Value)
	case "step":
		d.Reply = describeStep(c.Reply)
	}
	return d
}

func describeStep(step wire.Reply) string {
	switch step.Did {
	case "emit":
		return fmt.Sprintf("emit %s at %d (next %d)", step.Flow, step.Time, step.Next)
	case "consume":
		return fmt.Sprintf("consume %s at %d (value %d)", step.Flow, step.Time, step.Value)
	}
	return "wait"
}
