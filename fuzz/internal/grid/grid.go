// Package grid fuzzes takt's sharded grid, on the built-in swarm.
//
// A case steps a run beside the model, under the same partitions and losses. After each step their
// entities, marks and history must agree. After a step without faults, the run must also equal the
// model's on a single shard. The protocol has no adapters, so only takt's own implementation is fuzzed.
package grid

import (
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

// Protocol describes the grid to the fuzzer.
var Protocol = &suite.Protocol{
	Name:     "grid",
	Fits:     suite.Is[*setups.Grid],
	Weight:   weight,
	NewOwn:   func() wire.Adapter { return &own{} },
	Suites:   func([]string) []suite.Suite { return []suite.Suite{faults{}} },
	SuiteOf:  func([]wire.Call) suite.Suite { return faults{} },
	Describe: describe,
}

// faults is the protocol's one [suite.Suite].
type faults struct{}

// OwnOnly implements [suite.Suite].
func (faults) OwnOnly() bool { return true }

func weight(setup setups.Setup) int {
	const perEntityAndStep = 10
	g := setup.(*setups.Grid)
	return perEntityAndStep * g.Entities * min(g.Until, mostSteps)
}

func describe(c wire.Call) suite.Description {
	d := suite.Describe(c)
	switch r := c.Request; r.Op {
	case "seed":
		d.Request = fmt.Sprint("start with the seed ", r.Value)
	case "run":
		d.Request = fmt.Sprint("run, until ", r.Time)
		d.Reply = suite.DescribeDigest(c.Reply.Value)
	}
	return d
}

func countShards(g *setups.Grid) int { return g.Shards.X * g.Shards.Y }
