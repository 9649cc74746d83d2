package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

type runFlags struct {
	run.Options
	until, csv, log string
	seed            uint64
	timeout         time.Duration
	output          cli.OutputFlags
	nats            transportFlags
}

func runCommand(p *cli.Program) *cobra.Command {
	f := runFlags{Options: run.Options{Every: time.Second}}
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a scenario on takt's own implementation",
		Long: `Run a scenario on takt's own implementation.

A countup tree runs on a virtual wall clock, and reports its speed, its lags and
who held the others back. DSAAM nodes compute the scenario's workload. An
event-driven one runs on any of three kernels. A grid runs through its faults,
and reports how far it strayed. The digest is equal whenever the results are.
A run that hangs exits with 1.`,
		Example: `  takt run scenario.yaml --until 60s --csv members.csv
  takt run scenario.yaml --checkpoint run.snap     # Ctrl-C, and later:
  takt run scenario.yaml --checkpoint run.snap --resume run.snap
  takt run phold.yaml --kernel optimistic --effort
  takt run scenario.yaml --transport nats
  takt run scenario.yaml --server nats://127.0.0.1:4222 --part camera`,
		Args: cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.Every < time.Millisecond || f.Workers < 0 {
				return cli.UsageError(cmd, errors.New("--every must be at least 1ms, and --workers cannot be negative"))
			}
			if f.log != "" && f.Resume != "" {
				return cli.UsageError(cmd, errors.New("a log must begin at the start of a run, so --log cannot go with --resume"))
			}
			if err := f.nats.validate(cmd); err != nil {
				return cli.UsageError(cmd, err)
			}
			if cmd.Flags().Changed("seed") {
				f.Seed = &f.seed
			}
			return runScenario(p, &f, cmd, args)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.until, "until", "", "simulated `time` at which to stop (default: the checkpoint's, the scenario's, or up to 10,000 of the longest step)")
	flags.StringVar(&f.Checkpoint, "checkpoint", "", "save the run to this `file` as it goes, at Ctrl-C and at its end")
	cli.AddDuration(cmd, &f.Every, "every", "wall `time` between checkpoints (default 1s)")
	flags.StringVar(&f.Resume, "resume", "", "go on from this checkpoint `file`")
	flags.StringVar(&f.csv, "csv", "", "save the table to this `file`")
	flags.StringVar(&f.log, "log", "", "write every event to this `file`, as JSON lines for audit")
	f.output.AddTo(cmd)
	cli.AddTimeout(cmd, &f.timeout)
	flags.IntVar(&f.Workers, "workers", 0, "`number` of threads, which never changes the result (default: 1 for dsaam, otherwise all cores)")
	flags.Uint64Var(&f.seed, "seed", 1, "`number` that chooses jitter, periods, events and losses")
	flags.StringVar(&f.PDES.Kernel, "kernel", "", "pdes: `name` of the kernel: sequential, conservative or optimistic (default: the scenario's)")
	flags.BoolVar(&f.PDES.Verify, "verify-rollback", false, "pdes: roll back every event once, and require that this restores its LP; slow, so give a short --until")
	flags.BoolVar(&f.PDES.Effort, "effort", false, "pdes: also report rollbacks, null messages and migrations, which vary from run to run")
	flags.BoolVar(&f.NoFaults, "no-faults", false, "grid: run without the scenario's partitions and loss")
	f.nats.addTo(p, cmd)
	cli.Offer(cmd, "kernel", scenario.KernelNames()...)
	cli.Offer(cmd, "transport", "local", "nats")
	cli.Offer(cmd, "on-lost", "stop", "wait")
	return cmd
}

// requireFlagsFit refuses a flag that the scenario's protocol would ignore.
func requireFlagsFit(cmd *cobra.Command, protocol string) (err error) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if owners := protocols.WithRunFlag(f.Name); owners != nil && !slices.Contains(owners, protocol) {
			err = fmt.Errorf("--%s is for %s scenarios, and this one is %s", f.Name, strings.Join(owners, " and "), protocol)
		}
	})
	return err
}

func runScenario(p *cli.Program, f *runFlags, cmd *cobra.Command, args []string) error {
	outputs := []string{f.csv, f.log, f.output.HTML}
	if err := cmp.Or(cli.ValidateOutputs(args, append(outputs, f.Checkpoint)...), cli.ValidateOutputs([]string{f.Resume}, outputs...)); err != nil {
		return err
	}
	sc, err := cli.ReadInput(p, args[0], scenario.Read)
	if err != nil {
		return err
	}
	if err := requireFlagsFit(cmd, sc.Protocol); err != nil {
		return err
	}
	runnable := protocols.Runnable(sc)
	if f.until != "" {
		f.Until = new(spec.Ticks)
		if *f.Until, err = sc.Setup.Timebase().Parse(f.until); err != nil {
			return fmt.Errorf("--until %w", err)
		}
	}
	if f.nats.isNATS() {
		if !runnable.IsRemote() {
			return fmt.Errorf("a %s scenario runs in one process, and not over NATS", sc.Protocol)
		}
		var closeServer func()
		if f.Remote, closeServer, err = f.nats.open(sc.Setup); err != nil {
			return err
		}
		defer closeServer()
	}
	if f.log != "" {
		// A log grows in place, so that a run that is killed leaves what it had.
		log, err := os.Create(f.log)
		if err != nil {
			return err
		}
		defer log.Close()
		f.Log = log
	}
	f.Picture = f.output.HTML != ""
	ctx, stop := cli.Interruptible(f.timeout)
	defer stop()
	meter := cli.NewMeter(p.Stderr)
	f.Progress = func(reached, until spec.Ticks) {
		meter.Show(func() string { return fmt.Sprintf("running: %.0f%%", 100*float64(reached)/float64(until)) })
	}
	summary, err := runnable.Run(ctx, f.Options)
	if meter.Clear(); summary == nil {
		return err
	}
	summary.File, summary.Notes = cli.InputName(args[0]), sc.Notes
	if tree, ok := sc.Setup.(*scenario.Countup); ok && f.Remote != nil && f.log != "" && tree.Advance == scenario.CatchUp && tree.Links == scenario.Instant {
		summary.Notes = append(summary.Notes, `assets caught up with copies of their cores' clocks, so audit the log with "links: delayed" in the scenario`)
	}
	if err == nil && ctx.Err() != nil && summary.Verdict == spec.Inconclusive && f.Checkpoint != "" {
		p.Say("go on with --resume %s", shellWords(f.Checkpoint))
	}
	if err = errors.Join(err, p.ConcludeWith(summary, f.output)); f.csv != "" {
		err = errors.Join(err, cli.WriteFile(f.csv, summary.WriteCSV))
	}
	return err
}
