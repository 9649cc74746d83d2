// Package pdes fuzzes takt's kernels for parallel discrete-event simulation.
//
// A case takes one run through several legs, each resumed from a checkpoint with another kernel and
// other options. Whatever it goes through, each logical process (LP) must execute the events that it
// would in a sequential run. The protocol has no adapters, so only takt's own implementation is fuzzed.
package pdes

import (
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

// Protocol describes parallel discrete-event simulation to the fuzzer.
var Protocol = &suite.Protocol{
	Name:     "pdes",
	Fits:     suite.Is[*setups.PDES],
	Weight:   func(setup setups.Setup) int { return weightPerLP * setup.(*setups.PDES).LPs() },
	NewOwn:   func() wire.Adapter { return &own{} },
	Suites:   func([]string) []suite.Suite { return []suite.Suite{kernels{}} },
	SuiteOf:  func([]wire.Call) suite.Suite { return kernels{} },
	Describe: describe,
}

const weightPerLP = 100

// kernels is the protocol's one [suite.Suite].
type kernels struct{}

// OwnOnly implements [suite.Suite].
func (kernels) OwnOnly() bool { return true }

func describe(c wire.Call) suite.Description {
	d := suite.Describe(c)
	switch r := c.Request; r.Op {
	case "run":
		d.Request = fmt.Sprint("run, until ", r.Time)
		d.Reply = suite.DescribeDigest(c.Reply.Value)
	case "interrupt":
		d.Request = fmt.Sprint("interrupt, until ", r.Time)
	case "resume":
		k := r.Kernel
		d.Request = fmt.Sprintf("resume as %s (workers %d, window %d, save every %d, interleave %d, migrates %v)",
			k.Name, k.Workers, k.Window, k.SaveEvery, k.Interleave, k.Migrates)
	}
	return d
}
