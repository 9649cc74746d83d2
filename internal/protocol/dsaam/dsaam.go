// Package dsaam is all that the commands need of DSAAM, in which nodes without a leader exchange
// timestamped messages. The rules are in model/dsaam, and the runtime in impl/dsaam.
package dsaam

import (
	_ "embed"

	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/tla"
)

// Protocol is DSAAM, with the abilities below.
type Protocol struct{}

var (
	_ protocol.OverflowProver = Protocol{}
	_ protocol.Runner         = Protocol{}
	_ protocol.Tuner          = Protocol{}
	_ protocol.Sweeper        = Protocol{}
	_ protocol.Exporter       = Protocol{}
	_ protocol.Illustrator    = Protocol{}
)

const protocolName = "dsaam"

//go:embed starter.yaml
var starter string

// Name implements [protocol.Protocol].
func (Protocol) Name() string { return protocolName }

// Starter implements [protocol.Protocol].
func (Protocol) Starter() string { return starter }

// Formats implements [protocol.Exporter].
func (Protocol) Formats() []string { return []string{"tla", "dot"} }

// Export implements [protocol.Exporter].
func (Protocol) Export(format string, setup setups.Setup) (map[string]string, error) {
	system := setup.(*setups.DSAAM)
	if format == "tla" {
		return tla.DSAAM(system)
	}
	diagrams, err := model.Diagrams(system)
	return map[string]string{"diagrams.dot": diagrams}, err
}

// describe sums a set-up up in a few words, for the first line of a report.
func describe(setup *setups.DSAAM) string {
	return report.Count(len(setup.Nodes), "node") + " and " + report.Count(len(setup.Flows), "flow")
}
