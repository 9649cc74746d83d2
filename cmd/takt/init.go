package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/spec/scenario"
)

const initHelp = `Write a commented scenario to start from. It never replaces a file.

PROTOCOL is one of %s, and by default %s.
FILE is by default scenario.yaml, and - is standard output.`

func initCommand(p *cli.Program) *cobra.Command {
	names := protocols.Names[protocol.Protocol]()
	defaultName := protocols.Default().Name()
	return &cobra.Command{
		Use:               "init [PROTOCOL] [FILE]",
		Short:             "Write a commented scenario to start from",
		Long:              fmt.Sprintf(initHelp, strings.Join(names, ", "), defaultName),
		Example:           "  takt init\n  takt init " + defaultName + " robot.yaml",
		ValidArgsFunction: cli.CompleteFirst(names...),
		RunE: func(cmd *cobra.Command, args []string) error {
			chosen, path, err := parseInitArgs(args)
			if err != nil {
				return cli.UsageError(cmd, err)
			}
			return writeStarter(p, chosen.Starter(), path)
		},
	}
}

func parseInitArgs(args []string) (chosen protocol.Protocol, path string, err error) {
	chosen = protocols.Default()
	// A lone word is more likely a mistyped protocol than the name of a file.
	if len(args) > 1 || (len(args) == 1 && !looksLikePath(args[0])) {
		named, known := protocols.Find[protocol.Protocol](args[0])
		if !known {
			names := strings.Join(protocols.Names[protocol.Protocol](), ", ")
			return nil, "", fmt.Errorf("unknown protocol %.40q; choose from %s", args[0], names)
		}
		chosen = named
		args = args[1:]
	}
	switch len(args) {
	case 0:
		return chosen, "scenario.yaml", nil
	case 1:
		return chosen, args[0], nil
	}
	return nil, "", fmt.Errorf("unexpected argument %q", args[1])
}

func looksLikePath(arg string) bool { return arg == "-" || strings.ContainsAny(arg, `./\`) }

func writeStarter(p *cli.Program, text, path string) error {
	if path == "-" {
		_, err := io.WriteString(p.Stdout, text)
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s is already there; name another file", path)
	}
	if err != nil {
		return err
	}
	_, writeErr := f.WriteString(text)
	if err := errors.Join(writeErr, f.Close()); err != nil {
		return err
	}
	p.Say("wrote %s; next: %s", path, shellWords("takt", "check", path))
	return nil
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
