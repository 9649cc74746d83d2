// Takt checks the time synchronization of coupled simulators. Run "takt help".
package main

import (
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocols"
)

func main() {
	cli.Main(cli.Source{
		Name:           "takt",
		About:          "Check that coupled simulators stay in sync and never hang.",
		ReadsScenarios: true,
		Open:           protocols.Open,
	})
}
