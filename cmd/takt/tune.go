package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/internal/tune"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

type tuneFlags struct {
	cli.CommonFlags
	skew string
	seed uint64
}

func tuneCommand(p *cli.Program) *cobra.Command {
	var f tuneFlags
	cmd := &cobra.Command{
		Use:   "tune FILE",
		Short: "Find the least delays, the nearest steps, or the buffers worth having",
		Long: "Print the scenario with better parameters, and the reasons as its comments.\n\n" +
			helpByProtocol(protocol.Tuner.TuneHelp),
		Example: `  takt tune scenario.yaml > tuned.yaml
  takt tune scenario.yaml --skew 40ms`,
		Args: cli.Takes("FILE"),
		RunE: func(_ *cobra.Command, args []string) error { return runTune(p, &f, args[0]) },
	}
	cmd.Flags().StringVar(&f.skew, "skew", "", "change steps to nearby ones that keep all clocks within this `time`")
	cli.AddSeed(cmd, &f.seed, "chooses among the periods of a flow")
	f.Add(cmd)
	return cmd
}

func runTune(p *cli.Program, f *tuneFlags, path string) error {
	sc, err := readScenario(p, path)
	if err != nil {
		return err
	}
	skew, err := parseSkew(sc.Setup.Timebase(), f.skew)
	if err != nil {
		return err
	}
	ctx, stop := cli.Interruptible(f.Timeout)
	defer stop()
	result, err := tuneScenario(ctx, sc, skew, f.seed)
	if err != nil {
		return err
	}
	result.File = cli.InputName(path)
	result.AddNotes(sc)
	result.Origin = sc.Origin
	subject.Qualify(&result.Summary, sc.Origin)
	return p.Conclude(result, result.Verdict, f.CommonFlags)
}

// tuneScenario takes a skew of 0 for none.
func tuneScenario(ctx context.Context, sc *scenario.Scenario, skew spec.Ticks, seed uint64) (*tune.Result, error) {
	tuner, canTune := protocols.Find[protocol.Tuner](sc.Protocol)
	if !canTune {
		return nil, errors.New("this protocol has nothing to tune")
	}
	if skew == 0 {
		return tuner.Tune(ctx, sc.Setup, seed)
	}
	skewTuner, canFit := tuner.(protocol.SkewTuner)
	if !canFit {
		return nil, fmt.Errorf("--skew is for %s scenarios", joinAnd(protocols.Names[protocol.SkewTuner]()))
	}
	return skewTuner.TuneWithin(ctx, sc.Setup, skew)
}

// parseSkew returns 0 for an empty text. It rounds down to a whole tick, since a budget must not be exceeded.
func parseSkew(base spec.Timebase, text string) (spec.Ticks, error) {
	if text == "" {
		return 0, nil
	}
	skew, err := base.ParseDown(text)
	if err != nil {
		return 0, fmt.Errorf("--skew %w", err)
	}
	if skew == 0 {
		return 0, fmt.Errorf("--skew must be at least the scenario's tick, %s; "+
			"a finer unit in the file makes that finer", base.Format(1))
	}
	return skew, nil
}
