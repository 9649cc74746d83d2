package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/cli"
)

func adapterCommand(p *cli.Program) *cobra.Command {
	names := adapterProtocols()
	var implementation string
	cmd := &cobra.Command{
		Use:               "adapter PROTOCOL",
		Short:             "Answer the adapter protocol with takt's own implementation",
		Long:              "Answer the adapter protocol with takt's own implementation, as a reference for yours.",
		Example:           fmt.Sprintf("  takt adapter %s < requests.jsonl", exampleProtocol()),
		Args:              cli.Takes("PROTOCOL"),
		ValidArgsFunction: cli.CompleteFirst(names...),
		RunE: func(_ *cobra.Command, args []string) error {
			adapter, err := fuzz.OwnAs(args[0], implementation)
			if err != nil {
				return err
			}
			return fuzz.Serve(adapter, p.Stdin, p.Stdout)
		},
	}
	cmd.Flags().StringVar(&implementation, "implementation", "", "follow the rules of this real `software`, as in fuzz")
	return cmd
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
