package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/sweep"
	"github.com/taktsim/takt/spec/scenario"
)

type sweepFlags struct {
	sweep.Options
	vary    []string
	csv     string
	timeout time.Duration
	output  cli.OutputFlags
	client  broker.Client
}

func sweepCommand(p *cli.Program) *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep FILE --vary KEY=VALUES [--vary KEY=VALUES]",
		Short: "Map where a scenario hangs, and how fast it runs, over one or two parameters",
		Long: `Map where a scenario hangs, and how fast it runs, over one or two parameters.

KEY is one of the file's: NAME.step for a member or flow, assets.step for all
assets, max_delay for the root, mm1.load or loss.rate for a section, or jitter and
others at the top. VALUES are a list such as 1ms,2ms,5ms or a range such as
10ms..50ms:5ms.`,
		Example: `  takt sweep scenario.yaml --vary max_delay=10ms..50ms:5ms
  takt sweep scenario.yaml --vary camera.step=5..40ms --vary max_delay=10..60ms --html map.html`,
		Args: cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(f.vary) < 1 || len(f.vary) > 2 {
				return cli.UsageError(cmd, errors.New("give --vary once or twice"))
			}
			if f.Runs < 0 || f.Workers < 0 {
				return cli.UsageError(cmd, errors.New("--runs and --workers cannot be negative"))
			}
			return sweepScenario(p, &f, args)
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "a parameter and its values, as `KEY=VALUES`")
	flags.IntVar(&f.Runs, "runs", 3, "`number` of seeded runs at each live point; 0 only decides")
	flags.StringVar(&f.Until, "until", "", "simulated `time` of each run (default: the scenario's, or up to 1,000 of the longest step)")
	flags.StringVar(&f.csv, "csv", "", "save the table to this `file`")
	f.output.AddTo(cmd)
	cli.AddTimeout(cmd, &f.timeout)
	flags.IntVar(&f.Workers, "workers", 0, "`number` of threads, which never changes the result (default: all cores)")
	flags.Uint64Var(&f.Seed, "seed", 1, "`number` that seeds the first run at each point")
	addClientFlags(p, cmd, &f.client, "whose workers do the points")
	return cmd
}

func sweepScenario(p *cli.Program, f *sweepFlags, args []string) error {
	for _, text := range f.vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return err
		}
		f.Axes = append(f.Axes, axis)
	}
	if err := cli.ValidateOutputs(args, f.csv, f.output.HTML); err != nil {
		return err
	}
	sc, err := cli.ReadInput(p, args[0], scenario.Read)
	if err != nil {
		return err
	}
	if f.client.URL != "" {
		f.Spread = func(ctx context.Context, job sweep.Job, points int) iter.Seq2[sweep.Point, error] {
			return spread[sweep.Point](ctx, f.client, sweepKind, job, points)
		}
	}
	ctx, stop := cli.Interruptible(f.timeout)
	defer stop()
	meter := cli.NewMeter(p.Stderr)
	f.Workers, f.Progress = cmp.Or(f.Workers, runtime.GOMAXPROCS(0)), func(done, all int) {
		meter.Show(func() string { return fmt.Sprintf("sweeping: %d of %d points", done, all) })
	}
	summary, err := sweep.Run(ctx, cli.InputName(args[0]), sc, f.Options)
	if meter.Clear(); err != nil {
		return err
	}
	if err = p.ConcludeWith(summary, f.output); f.csv != "" {
		err = errors.Join(err, cli.WriteFile(f.csv, summary.WriteCSV))
	}
	return err
}
