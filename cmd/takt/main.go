// Takt checks the time synchronization of coupled simulators. Run "takt help".
package main

import (
	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocols"
)

var source = cli.Source{
	Name:             "takt",
	About:            "Check that coupled simulators stay in sync and never hang.",
	Example:          "  takt init\n  takt check scenario.yaml --html report.html",
	Version:          version(),
	ReadsScenarios:   true,
	Open:             protocols.Open,
	OpenOverflow:     protocols.OpenOverflow,
	Figures:          figureAssets(),
	DefineCheckInput: defineCheckInput,
	ReplayCalls:      replayCalls,
	Groups:           groups,
}

// groups has the commands that package cli does not.
func groups(p *cli.Program) []cli.Group {
	return []cli.Group{
		{
			Title: "Will a set-up stay in sync?",
			Commands: []*cobra.Command{
				initCommand(p), importCommand(p), tuneCommand(p), sweepCommand(p), exportCommand(p),
			},
		},
		{
			Title:    "Does an implementation obey the protocol?",
			Commands: []*cobra.Command{fuzzCommand(p), auditCommand(p), watchCommand(p), adapterCommand(p)},
		},
		{
			Title:    "Run it, here or on several machines:",
			Commands: []*cobra.Command{runCommand(p), serveCommand(p), workCommand(p)},
		},
		{
			Commands: []*cobra.Command{schemaCommand(p), versionCommand(p)},
		},
	}
}

func main() { cli.Main(source) }
