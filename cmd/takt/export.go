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
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/subject"
)

const exportHelp = `Write a scenario's model for another tool.

Formats:
  tla  MC.tla, MC.cfg and their modules, in the directory --out
  dot  the transition diagrams, to standard output or the file --out

The protocols that have them:
`

var exportFormats = []string{"tla", "dot"}

func exportCommand(p *cli.Program) *cobra.Command {
	var out string
	formatsOf := func(e protocol.Exporter) string { return strings.Join(e.Formats(), ", ") }
	cmd := &cobra.Command{
		Use:   "export FORMAT FILE",
		Short: "Write a scenario's model as TLA+, or its diagrams as Graphviz DOT",
		Long:  exportHelp + helpByProtocol(formatsOf),
		Example: `  takt export tla scenario.yaml --out model && java -cp tla2tools.jar tlc2.TLC model/MC
  takt export dot scenario.yaml | dot -Tsvg > diagrams.svg`,
		Args:              cli.Takes("FORMAT", "FILE"),
		ValidArgsFunction: cli.CompleteFirst(exportFormats...),
		RunE: func(cmd *cobra.Command, args []string) error {
			format, input := args[0], args[1]
			if !slices.Contains(exportFormats, format) {
				err := fmt.Errorf("unknown format %q; choose from %s", format, strings.Join(exportFormats, ", "))
				return cli.UsageError(cmd, err)
			}
			return export(p, format, input, out)
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "`path` to write to")
	return cmd
}

func export(p *cli.Program, format, input, out string) error {
	sc, err := readScenario(p, input)
	if err != nil {
		return err
	}
	// What has no model in takt has none to export either.
	if _, err := protocols.Open(sc); err != nil {
		return err
	}
	files, err := protocols.Export(sc, format)
	if err != nil {
		return fmt.Errorf("%s: %w", cli.InputName(input), err)
	}

	if doubt := subject.Doubt(sc.Origin); doubt != "" {
		p.Say("note: %s; takt check says more", doubt)
	}

	names := slices.Sorted(maps.Keys(files))
	toStdout := out == "" || out == "-"
	switch {
	case len(files) == 1 && toStdout:
		_, err := io.WriteString(p.Stdout, files[names[0]])
		return err
	case len(files) == 1:
		return writeExported(out, files[names[0]], input)
	case toStdout:
		return errors.New("TLA+ takes several files, so --out must name a directory")
	}

	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	for _, name := range names {
		if err := writeExported(filepath.Join(out, name), files[name], input); err != nil {
			return err
		}
	}
	p.Say("wrote %s to %s", strings.Join(names, ", "), out)
	return nil
}

func writeExported(path, text, input string) error {
	if err := cli.ValidateOutputs([]string{input}, path); err != nil {
		return err
	}
	return cli.WriteText(path, text)
}
