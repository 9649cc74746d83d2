// Package pdes is all that the commands need of parallel discrete-event simulation, in which logical
// processes (LPs) send each other events. The models of the kernels are in model/pdes, and the
// kernels themselves in impl/pdes.
package pdes

import (
	_ "embed"
	"fmt"

	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec/setups"
)

// Protocol is event-driven simulation, with the abilities below.
type Protocol struct{}

var (
	_ protocol.Runner  = Protocol{}
	_ protocol.Sweeper = Protocol{}
)

const protocolName = "pdes"

//go:embed starter.yaml
var starter string

// Name implements [protocol.Protocol].
func (Protocol) Name() string { return protocolName }

// Starter implements [protocol.Protocol].
func (Protocol) Starter() string { return starter }

// describe sums a set-up up in a few words, for the first line of a report.
func describe(setup *setups.PDES) string {
	lps := report.Count(setup.LPs(), "LP")
	switch {
	case setup.PHOLD != nil:
		return "PHOLD on " + lps
	case setup.Banyan != nil:
		return fmt.Sprintf("a Banyan switch of %s in %s", lps, report.Count(setup.Banyan.Stages, "stage"))
	case setup.MM1 != nil:
		return fmt.Sprint("an M/M/1 queue at load ", setup.MM1.Load)
	}
	return "a relay of " + lps
}
