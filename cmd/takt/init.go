package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/spec/scenario"
)

func initCommand(p *cli.Program) *cobra.Command {
	names := strings.Join(protocols.Names(), ", ")
	return &cobra.Command{
		Use:   "init [PROTOCOL] [FILE]",
		Short: "Write a commented scenario to start from",
		Long: `Write a commented scenario to start from. It never replaces a file.

PROTOCOL is one of ` + names + `, and by default countup.
FILE is by default scenario.yaml, and - is standard output.`,
		Example:           "  takt init\n  takt init dsaam robot.yaml",
		ValidArgsFunction: cli.FirstOf(protocols.Names()...),
		RunE: func(cmd *cobra.Command, args []string) error {
			protocol, path := "countup", "scenario.yaml"
			// A lone word is more likely a mistyped protocol than the name of a file.
			if len(args) > 1 || (len(args) == 1 && args[0] != "-" && !strings.ContainsAny(args[0], `./\`)) {
				protocol, args = args[0], args[1:]
			}
			switch {
			case !slices.Contains(protocols.Names(), protocol):
				return cli.UsageError(cmd, fmt.Errorf("unknown protocol %.40q; choose from %s", protocol, names))
			case len(args) > 1:
				return cli.UsageError(cmd, fmt.Errorf("unexpected argument %q", args[1]))
			case len(args) == 1:
				path = args[0]
			}
			return writeStarter(p, protocols.Starter(protocol), path)
		},
	}
}

func writeStarter(p *cli.Program, text, path string) error {
	if path == "-" {
		_, err := io.WriteString(p.Stdout, text)
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s is already there; name another file", path)
	} else if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	if err = errors.Join(err, f.Close()); err == nil {
		p.Say("wrote %s; next: %s", path, shellWords("takt", "check", path))
	}
	return err
}

func schemaCommand(p *cli.Program) *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the JSON Schema of scenario files, for editors",
		Example: "  takt schema > takt.schema.json",
		Args:    cli.Takes(),
		RunE: func(*cobra.Command, []string) error {
			_, err := io.WriteString(p.Stdout, scenario.Schema)
			return err
		},
	}
}
