package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/watch"
)

const watchHelp = `Watch a running Hakoniwa: its clocks, its speed, and who waits for whom.

It reads the run's shared memory, which it finds as Hakoniwa does, by $` + hakoniwa.ConfigVariable + `.
PATH names that file or its folder instead, or a saved copy, which may be gzipped.
It never writes there, and takes no lock.

It warns of a hang that lies ahead. For that it takes the assets' steps from
--scenario, or else infers them from their clocks.

It ends with 1 at a deadlock, or when a member has kept the others waiting past
--stall. Otherwise it goes on until Ctrl-C.`

type watchFlags struct {
	cli.CommonFlags
	options  watch.Options
	scenario string
	save     string
}

func watchCommand(p *cli.Program) *cobra.Command {
	f := watchFlags{options: watch.Options{Stall: 10 * time.Second}}
	cmd := &cobra.Command{
		Use:   "watch [PATH]",
		Short: "Watch a running Hakoniwa, and say who holds it up or when it will hang",
		Long:  watchHelp,
		Example: `  takt watch
  takt watch --once --save scenario.yaml
  takt watch frozen.mmap.gz --scenario scenario.yaml`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			return cli.Takes("PATH")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.options.Stall == 0 {
				return cli.UsageError(cmd, errors.New("--stall must be greater than zero"))
			}
			return runWatch(p, &f, args)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.scenario, "scenario", "", "take the assets' steps from this `file`")
	flags.BoolVar(&f.options.Once, "once", false, "look for a moment, report, and end")
	cli.AddDuration(cmd, &f.options.Stall, "stall",
		"wall `time` for which a member may keep the others waiting (default 10s)")
	flags.StringVar(&f.save, "save", "", "at the end, save what was learned as a scenario to this `file`")
	f.Add(cmd)
	return cmd
}

func runWatch(p *cli.Program, f *watchFlags, args []string) error {
	notes, err := f.readScenario(p, args)
	if err != nil {
		return err
	}
	source, err := openMemory(p, args)
	if err != nil {
		return err
	}
	if err := cli.ValidateOutputs([]string{source.Name, f.scenario}, f.save); err != nil {
		return err
	}

	reporter := watch.Reporter{Source: source, Stall: f.options.Stall, Notes: notes}
	display := newDisplay(p, reporter, f.CommonFlags)
	opts := f.options
	opts.AwaitsSteps = f.save != ""
	if !opts.Once {
		opts.Show = func(s *hakoniwa.Status) { display.Show(s, time.Now()) }
	}
	ctx, stop := cli.Interruptible(f.Timeout)
	defer stop()
	status, err := watch.Run(ctx, source, opts)
	display.Close()
	if err != nil {
		return err
	}

	if err := p.Conclude(reporter.Report(status), status.Verdict(), f.CommonFlags); err != nil {
		return err
	}
	if f.save != "" {
		saveWatched(p, status, f.save)
	}
	return nil
}

// readScenario puts the scenario into the options, if there is one, and returns its notes.
func (f *watchFlags) readScenario(p *cli.Program, args []string) ([]string, error) {
	if f.scenario == "" {
		return nil, nil
	}
	if f.scenario == "-" && len(args) > 0 && args[0] == "-" {
		return nil, errors.New("only one file can come from standard input")
	}
	sc, err := readScenario(p, f.scenario)
	if err != nil {
		return nil, err
	}
	f.options.Scenario, err = hakoniwa.NewScenario(sc.Setup)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cli.InputName(f.scenario), err)
	}
	return sc.Notes, nil
}

func openMemory(p *cli.Program, args []string) (*hakoniwa.Source, error) {
	switch {
	case len(args) == 0:
		return hakoniwa.Find()
	case args[0] == "-":
		return hakoniwa.ReadCopy(cli.InputName("-"), p.Stdin)
	}
	return hakoniwa.Open(args[0])
}

// newDisplay draws a table on a terminal, and writes lines elsewhere. With --json, standard output is
// kept for the one object at the end.
func newDisplay(p *cli.Program, reporter watch.Reporter, flags cli.CommonFlags) watch.Display {
	switch {
	case flags.JSON:
		return watch.NewLineDisplay(p.Stderr, reporter)
	case p.TerminalHeight() > 0:
		return watch.NewTableDisplay(p.Stdout, reporter, p.Style(flags), p.TerminalHeight)
	}
	return watch.NewLineDisplay(p.Stdout, reporter)
}

// saveWatched says what became of the file. The verdict stands even without it.
func saveWatched(p *cli.Program, status *hakoniwa.Status, path string) {
	text, err := status.ScenarioFile()
	if err == nil {
		err = cli.WriteText(path, text)
	}
	if err != nil {
		p.Say("%s was not written: %v", path, err)
		return
	}
	p.Say("wrote %s; next: %s", path, shellWords("takt", "check", path))
}
