package main

import (
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/foreign/tools"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

const importHelp = `Print another tool's files as a scenario, with where each value came from.

PATH is a file of one of %s, or a folder of them. The scenario is
the one that check uses for the same files, and gets the same verdict. It lists
what takt assumes, and what it does not model. No command in a file is executed.`

func importCommand(p *cli.Program) *cobra.Command {
	var f foreignFlags
	cmd := &cobra.Command{
		Use:   "import PATH...",
		Short: "Print another tool's files as a commented scenario",
		Long:  fmt.Sprintf(importHelp, strings.Join(tools.Names(), ", ")),
		Example: `  takt import federates/ > scenario.yaml
  takt import eu-input.json --step camera=33333us`,
		Args: func(cmd *cobra.Command, args []string) error {
			// Any number of paths may follow the first.
			return cli.Takes("PATH")(cmd, args[:min(len(args), 1)])
		},
		RunE: func(_ *cobra.Command, args []string) error {
			text, err := f.importPaths(args)
			if err != nil {
				return err
			}
			// What is printed must be a scenario that check can read.
			if _, err := readImported(args[0], text); err != nil && !cli.IsNoSetup(err) && !cli.IsOverflow(err) {
				return err
			}
			_, err = io.WriteString(p.Stdout, text)
			return err
		},
	}
	f.addTo(cmd)
	return cmd
}

// foreignFlags are those of the commands that read other tools' files.
type foreignFlags struct{ steps []string }

func (f *foreignFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.steps, "step", nil,
		"a simulator's step that is not in the other tool's files, as `NAME=TIME`; can be repeated")
}

func (f *foreignFlags) importPaths(paths []string) (string, error) {
	opts := foreign.Options{Steps: map[string]*big.Rat{}}
	for _, text := range f.steps {
		// A name may contain "=", and a time cannot.
		at := strings.LastIndexByte(text, '=')
		if at <= 0 {
			return "", fmt.Errorf("--step %.60q is not like camera=20ms", text)
		}
		seconds, err := parseStep(text[at+1:])
		if err != nil {
			return "", fmt.Errorf("--step %w", err)
		}
		name := text[:at]
		if opts.Steps[name] != nil {
			return "", fmt.Errorf("--step is given twice for %.60q", name)
		}
		opts.Steps[name] = seconds
	}
	return tools.Import(paths, opts)
}

// readImported reads the text that was made of the files at path. Its lines are not theirs, and
// messages say so.
func readImported(path, text string) (*scenario.Scenario, error) {
	return scenario.Read(path+" (as imported)", strings.NewReader(text))
}

// readScenario is for the commands that take only scenarios. It tells one who gives them another tool's
// file what to do.
func readScenario(p *cli.Program, path string) (*scenario.Scenario, error) {
	sc, err := cli.ReadInput(p, path, scenario.Read)
	if err == nil || path == "-" {
		return sc, err
	}
	if tool := tools.Of(path); tool != nil {
		cause := "this is a set-up of " + tool.Name() + ", and no scenario; takt import makes one of it"
		return nil, &spec.InputError{File: path, Cause: cause}
	}
	return nil, err
}

// defineCheckInput lets check take another tool's file or folder in place of a scenario.
func defineCheckInput(p *cli.Program, cmd *cobra.Command) cli.ScenarioReader {
	cmd.Long += "\n\nFILE may also be a file or folder of one of " + strings.Join(tools.Names(), ", ") + "; see import."
	var f foreignFlags
	f.addTo(cmd)
	return func(path string) (*scenario.Scenario, error) {
		if path == "-" || (tools.Of(path) == nil && !foreign.IsFolder(path)) {
			if len(f.steps) > 0 {
				return nil, fmt.Errorf("--step is for other tools' files, and %s is none", cli.InputName(path))
			}
			return cli.ReadInput(p, path, scenario.Read)
		}
		if err := spareToolsFiles(cmd); err != nil {
			return nil, err
		}
		text, err := f.importPaths([]string{path})
		if err != nil {
			return nil, err
		}
		return readImported(path, text)
	}
}

// parseStep reads a positive time that has a unit, in seconds.
func parseStep(text string) (*big.Rat, error) {
	seconds, err := spec.ParseSeconds(text)
	if err != nil {
		return nil, err
	}
	if seconds.Sign() == 0 {
		return nil, fmt.Errorf("%s is no step: it must be greater than zero", text)
	}
	return seconds, nil
}

// spareToolsFiles refuses an output of check that would replace another tool's file. A folder or a runner
// file leads to inputs that the command line does not name.
func spareToolsFiles(cmd *cobra.Command) error {
	for _, flag := range []string{"trace", "itf", "html"} {
		path := cmd.Flag(flag).Value.String()
		if tool := tools.Of(path); tool != nil {
			return fmt.Errorf("cannot write %s: it is a file of %s", path, tool.Name())
		}
	}
	return nil
}
