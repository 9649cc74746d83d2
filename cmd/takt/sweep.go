package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/internal/sweep"
	"github.com/taktsim/takt/spec/scenario"
)

const sweepHelp = `Map where a scenario hangs, and how fast it runs, over one or two parameters.

KEY is one of the file's: NAME.step for a member or flow, assets.step for all
assets, max_delay for the root, SECTION.KEY for a section, or jitter and others
at the top. VALUES are a list such as 1ms,2ms,5ms or a range such as
10ms..50ms:5ms.`

type sweepFlags struct {
	cli.CommonFlags
	options sweep.Options
	vary    []string
	client  broker.Client
}

func sweepCommand(p *cli.Program) *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep FILE --vary KEY=VALUES [--vary KEY=VALUES]",
		Short: "Map where a scenario hangs, and how fast it runs, over one or two parameters",
		Long:  sweepHelp,
		Example: `  takt sweep scenario.yaml --vary max_delay=10ms..50ms:5ms
  takt sweep scenario.yaml --vary camera.step=5..40ms --vary max_delay=10..60ms --html map.html`,
		Args: cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(f.vary) < 1 || len(f.vary) > 2 {
				return cli.UsageError(cmd, errors.New("give --vary once or twice"))
			}
			if f.options.Runs < 0 || f.options.Workers < 0 {
				return cli.UsageError(cmd, errors.New("--runs and --workers cannot be negative"))
			}
			return runSweep(p, &f, args[0])
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "a parameter and its values, as `KEY=VALUES`")
	flags.IntVar(&f.options.Runs, "runs", 3, "`number` of seeded runs at each live point; 0 only decides")
	flags.StringVar(&f.options.Until, "until", "",
		"simulated `time` of each run (default: the scenario's, or up to 1,000 of the longest step)")
	f.AddWithTable(cmd)
	cli.AddThreads(cmd, &f.options.Workers)
	cli.AddSeed(cmd, &f.options.Seed, "seeds the first run at each point")
	addClientFlags(p, cmd, &f.client, "whose workers do the points")
	return cmd
}

func runSweep(p *cli.Program, f *sweepFlags, path string) error {
	opts := f.options
	for _, text := range f.vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return err
		}
		opts.Axes = append(opts.Axes, axis)
	}
	if err := cli.ValidateOutputs([]string{path}, f.CSV, f.HTML); err != nil {
		return err
	}
	sc, err := readScenario(p, path)
	if err != nil {
		return err
	}

	opts.Workers = cmp.Or(opts.Workers, runtime.GOMAXPROCS(0))
	if f.client.URL != "" {
		opts.Spread = func(ctx context.Context, job sweep.Job, points int) iter.Seq2[sweep.Point, error] {
			return spread[sweep.Point](ctx, f.client, sweepKind, job, points)
		}
	}
	ctx, stop := cli.Interruptible(f.Timeout)
	defer stop()
	meter := cli.NewMeter(p.Stderr)
	opts.Progress = func(done, all int) {
		meter.Show(func() string { return fmt.Sprintf("sweeping: %d of %d points", done, all) })
	}
	summary, err := sweep.Run(ctx, openForSweep, cli.InputName(path), sc, opts)
	meter.Clear()
	if err != nil {
		return err
	}
	subject.Qualify(summary, sc.Origin)
	return p.ConcludeWith(summary, f.CommonFlags)
}

// openForSweep is a [sweep.Opener].
func openForSweep(sc *scenario.Scenario) (sweep.Subject, error) {
	sweeper, canSweep := protocols.Find[protocol.Sweeper](sc.Protocol)
	if !canSweep {
		return sweep.Subject{}, errors.New("this protocol cannot be swept")
	}
	return sweeper.Sweep(sc.Setup)
}
