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
)

func exportCommand(p *cli.Program) *cobra.Command {
	var out string
	formats := []string{"tla", "dot"}
	cmd := &cobra.Command{
		Use:   "export FORMAT FILE",
		Short: "Write a scenario's model as TLA+, or its diagrams as Graphviz DOT",
		Long: `Write a scenario's model for another tool.

Formats:
  tla  MC.tla, MC.cfg and their modules for a countup or DSAAM scenario, in the directory --out
  dot  the transition diagrams of a DSAAM scenario, to standard output or the file --out`,
		Example: `  takt export tla scenario.yaml --out model && java -cp tla2tools.jar tlc2.TLC model/MC
  takt export dot scenario.yaml | dot -Tsvg > diagrams.svg`,
		Args:              cli.Takes("FORMAT", "FILE"),
		ValidArgsFunction: cli.FirstOf(formats...),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !slices.Contains(formats, args[0]) {
				return cli.UsageError(cmd, fmt.Errorf("unknown format %q; choose from %s", args[0], strings.Join(formats, ", ")))
			}
			return export(p, args[0], args[1:], out)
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
	if out == "" || out == "-" {
		return errors.New("TLA+ takes several files, so --out must name a directory")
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
