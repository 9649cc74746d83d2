package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

const runHelp = `Run a scenario on takt's own implementation. The digest is equal whenever the
results are. A run that hangs exits with 1.

`

type runFlags struct {
	cli.CommonFlags
	options   run.Options
	until     string
	log       string
	seed      uint64
	transport transportFlags
	planners  planners
}

func runCommand(p *cli.Program) *cobra.Command {
	f := runFlags{options: run.Options{Every: time.Second}}
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a scenario on takt's own implementation",
		Long:  runHelp + helpByProtocol(func(r protocol.Runner) string { return r.AboutRun().Help }),
		Example: `  takt run scenario.yaml --until 60s --csv members.csv
  takt run scenario.yaml --checkpoint run.snap     # Ctrl-C, and later:
  takt run scenario.yaml --checkpoint run.snap --resume run.snap
  takt run scenario.yaml --transport nats
  takt run scenario.yaml --server nats://127.0.0.1:4222 --part camera`,
		Args: cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.validate(cmd); err != nil {
				return cli.UsageError(cmd, err)
			}
			if cmd.Flags().Changed("seed") {
				f.options.Seed = &f.seed
			}
			return runScenario(p, &f, cmd, args[0])
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.until, "until", "", "simulated `time` at which to stop "+
		"(default: the checkpoint's, the scenario's, or up to 10,000 of the longest step)")
	flags.StringVar(&f.options.Checkpoint, "checkpoint", "",
		"save the run to this `file` as it goes, at Ctrl-C and at its end")
	cli.AddDuration(cmd, &f.options.Every, "every", "wall `time` between checkpoints (default 1s)")
	flags.StringVar(&f.options.Resume, "resume", "", "go on from this checkpoint `file`")
	flags.StringVar(&f.log, "log", "", "write every event to this `file`, as JSON lines for audit")
	f.AddWithTable(cmd)
	flags.IntVar(&f.options.Workers, "workers", 0,
		"`number` of threads, which never changes the result (default: all cores, unless said above)")
	cli.AddSeed(cmd, &f.seed, "chooses jitter, periods, events and losses")
	f.planners = definePlanners(cmd)
	f.transport.addTo(p, cmd)
	return cmd
}

func (f *runFlags) validate(cmd *cobra.Command) error {
	if f.options.Every < time.Millisecond || f.options.Workers < 0 {
		return errors.New("--every must be at least 1ms, and --workers cannot be negative")
	}
	if f.log != "" && f.options.Resume != "" {
		return errors.New("a log must begin at the start of a run, so --log cannot go with --resume")
	}
	return f.transport.validate(cmd)
}

// validateOutputs lets a checkpoint replace the one that is resumed, and nothing else replace an input.
func (f *runFlags) validateOutputs(path string) error {
	if err := cli.ValidateOutputs([]string{path}, f.CSV, f.log, f.HTML, f.options.Checkpoint); err != nil {
		return err
	}
	return cli.ValidateOutputs([]string{f.options.Resume}, f.CSV, f.log, f.HTML)
}

func runScenario(p *cli.Program, f *runFlags, cmd *cobra.Command, path string) error {
	if err := f.validateOutputs(path); err != nil {
		return err
	}
	sc, err := readScenario(p, path)
	if err != nil {
		return err
	}
	runnable, err := f.planners.plan(cmd, sc)
	if err != nil {
		return err
	}

	opts := f.options
	opts.Picture = f.HTML != ""
	if f.until != "" {
		until, err := sc.Setup.Timebase().Parse(f.until)
		if err != nil {
			// A note may say which of the file's times makes the tick so fine.
			return fmt.Errorf("--until %w%s", err, noteLines(sc))
		}
		opts.Until = &until
	}
	if f.transport.isNATS() {
		if runnable.Distribution() == nil {
			return fmt.Errorf("a %s scenario runs in one process, and not over NATS", sc.Protocol)
		}
		remote, closeServer, err := f.transport.open(runnable.Distribution())
		if err != nil {
			return err
		}
		defer closeServer()
		opts.Remote = remote
	}
	if f.log != "" {
		// A log grows in place, so that a run that is killed leaves what it had.
		log, err := os.Create(f.log)
		if err != nil {
			return err
		}
		defer log.Close()
		opts.Log = log
	}
	return runAndReport(p, runnable, opts, f.CommonFlags, cli.InputName(path), sc)
}

func runAndReport(
	p *cli.Program, runnable run.Runnable, opts run.Options, flags cli.CommonFlags, file string, sc *scenario.Scenario,
) error {
	ctx, stop := cli.Interruptible(flags.Timeout)
	defer stop()
	meter := cli.NewMeter(p.Stderr)
	opts.Progress = func(reached, until spec.Ticks) {
		meter.Show(func() string { return fmt.Sprintf("running: %.0f%%", 100*float64(reached)/float64(until)) })
	}
	// A run whose files could not be written still has a summary.
	summary, err := runnable.Run(ctx, opts)
	meter.Clear()
	if summary == nil {
		return err
	}

	summary.File = file
	summary.Notes = slices.Concat(sc.Notes, summary.Notes)
	wasStopped := ctx.Err() != nil && summary.Verdict == spec.Inconclusive
	if err == nil && wasStopped && opts.Checkpoint != "" {
		p.Say("go on with --resume %s", shellWords(opts.Checkpoint))
	}
	subject.Qualify(summary, sc.Origin)
	return errors.Join(err, p.ConcludeWith(summary, flags))
}

// noteLines returns a scenario's notes, to follow the first line of an error.
func noteLines(sc *scenario.Scenario) string {
	var lines strings.Builder
	for _, note := range sc.Notes {
		lines.WriteString("\nnote: " + report.Printable(note))
	}
	return lines.String()
}
