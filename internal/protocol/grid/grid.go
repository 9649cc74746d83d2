// Package grid is all that the commands need of the available grid, whose shards go on through a
// partition and correct themselves afterwards. The rules are in model/grid, and the runtime in impl/grid.
package grid

import (
	_ "embed"
	"fmt"

	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec/setups"
)

// Protocol is the grid, with the abilities below.
type Protocol struct{}

var (
	_ protocol.Runner  = Protocol{}
	_ protocol.Sweeper = Protocol{}
)

const protocolName = "grid"

//go:embed starter.yaml
var starter string

// Name implements [protocol.Protocol].
func (Protocol) Name() string { return protocolName }

// Starter implements [protocol.Protocol].
func (Protocol) Starter() string { return starter }

// describe sums a set-up up in a few words, for the first line of a report.
func describe(setup *setups.Grid) string {
	entities := report.Number(setup.Entities) + " entities"
	if setup.Entities == 1 {
		entities = "1 entity"
	}
	return fmt.Sprintf("%s on %d×%d shards", entities, setup.Shards.X, setup.Shards.Y)
}
