// Takt checks the time synchronization of coupled simulators. Run "takt help".
package main

import (
	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocols"
)

var source = cli.Source{
	Name:           "takt",
	About:          "Check that coupled simulators stay in sync and never hang.",
	ReadsScenarios: true,
	Open:           protocols.Open,
	ReplayCalls:    replayCalls,
	Commands: func(p *cli.Program) []*cobra.Command {
		return []*cobra.Command{tuneCommand(p), sweepCommand(p), runCommand(p), fuzzCommand(p), auditCommand(p), adapterCommand(p), serveCommand(p), workCommand(p), exportCommand(p), schemaCommand(p)}
	},
}

func main() { cli.Main(source) }
