package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
)

// release is set by make dist. Otherwise the version is the one that Go derives from the checkout.
var release string

func version() string {
	var derived string
	if info, ok := debug.ReadBuildInfo(); ok {
		derived = strings.Trim(info.Main.Version, "()")
	}
	return cmp.Or(release, derived, "devel")
}

func versionCommand(p *cli.Program) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and what it was built with",
		Example: "  takt version",
		Args:    cli.Takes(),
		RunE: func(*cobra.Command, []string) error {
			platform := runtime.GOOS + "/" + runtime.GOARCH
			if asJSON {
				fields := map[string]string{"version": version(), "go": runtime.Version(), "platform": platform}
				return json.NewEncoder(p.Stdout).Encode(fields)
			}
			_, err := fmt.Fprintf(p.Stdout, "takt version %s (%s, %s)\n", version(), runtime.Version(), platform)
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}
