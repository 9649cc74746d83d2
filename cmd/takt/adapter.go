package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/cli"
)

func adapterCommand(p *cli.Program) *cobra.Command {
	names := adapterProtocols()
	return &cobra.Command{
		Use:               "adapter PROTOCOL",
		Short:             "Answer the adapter protocol with takt's own implementation",
		Long:              "Answer the adapter protocol with takt's own implementation, as a reference for yours.",
		Example:           fmt.Sprintf("  takt adapter %s < requests.jsonl", exampleProtocol()),
		Args:              cli.Takes("PROTOCOL"),
		ValidArgsFunction: cli.CompleteFirst(names...),
		RunE: func(_ *cobra.Command, args []string) error {
			adapter, err := fuzz.Own(args[0])
			if err != nil {
				return err
			}
			return fuzz.Serve(adapter, p.Stdin, p.Stdout)
		},
	}
}

// adapterProtocols returns the names of the protocols whose implementations can be fuzzed from outside.
func adapterProtocols() []string {
	var names []string
	for _, name := range fuzz.Protocols() {
		if _, err := fuzz.Own(name); err == nil {
			names = append(names, name)
		}
	}
	return names
}

// exampleProtocol is the one that the help uses in its examples of adapters.
func exampleProtocol() string { return adapterProtocols()[0] }
