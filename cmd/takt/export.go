package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/spec/scenario"
)

func exportCommand(p *cli.Program) *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "export FORMAT FILE",
		Short: "Write a scenario's model as TLA+, or its diagrams as Graphviz DOT",
		Long: `Write a scenario's model for another tool.

Formats:
  tla  MC.tla, MC.cfg and the modules that they need, in the directory --out
  dot  the transition diagrams of a DSAAM scenario, to standard output or the file --out`,
		Example: `  takt export tla scenario.yaml --out model && java -cp tla2tools.jar tlc2.TLC model/MC
  takt export dot scenario.yaml | dot -Tsvg > diagrams.svg`,
		Args:      cli.Takes("FORMAT", "FILE"),
		ValidArgs: []string{"tla", "dot"},
		RunE: func(cmd *cobra.Command, args []string) error {
			switch format := args[0]; {
			case !slices.Contains(cmd.ValidArgs, format):
				return cli.UsageError(cmd, fmt.Errorf("unknown format %q; choose from %s", format, strings.Join(cmd.ValidArgs, ", ")))
			case format == "tla" && (out == "" || out == "-"):
				return cli.UsageError(cmd, errors.New("TLA+ takes several files, so --out must name a directory"))
			default:
				return export(p, format, args[1:], out)
			}
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "`path` to write to")
	return cmd
}

func export(p *cli.Program, format string, inputs []string, out string) error {
	s, name, err := p.Open(inputs)
	if err != nil {
		return err
	}
	files, err := s.Export(format)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	names := slices.Sorted(maps.Keys(files))
	if len(files) == 1 && (out == "" || out == "-") {
		_, err := io.WriteString(p.Stdout, files[names[0]])
		return err
	}
	if len(files) == 1 {
		return writeText(out, files[names[0]], inputs)
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	for _, name := range names {
		if err := writeText(filepath.Join(out, name), files[name], inputs); err != nil {
			return err
		}
	}
	p.Say("wrote %s to %s", strings.Join(names, ", "), out)
	return nil
}

func writeText(path, text string, inputs []string) error {
	if err := cli.ValidateOutputs(inputs, path); err != nil {
		return err
	}
	return cli.WriteText(path, text)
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
