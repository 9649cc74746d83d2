package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/tune"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

func tuneCommand(p *cli.Program) *cobra.Command {
	var opts tune.Options
	var output cli.OutputFlags
	var skew string
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "tune FILE",
		Short: "Find the least delays, the nearest steps, or the buffers worth having",
		Long: `Print the scenario with better parameters, and the reasons as its comments.

A countup tree gets the least max_delay for each core that cannot hang. DSAAM flows
get the buffers beyond which speed no longer improves.`,
		Example: `  takt tune scenario.yaml > tuned.yaml
  takt tune scenario.yaml --skew 40ms`,
		Args: cli.Takes("FILE"),
		RunE: func(_ *cobra.Command, args []string) error {
			sc, err := cli.ReadInput(p, args[0], scenario.Read)
			if err == nil && skew != "" {
				opts.Skew, err = parseSkew(sc.Setup.Timebase(), skew)
			}
			if err != nil {
				return err
			}
			ctx, stop := cli.Interruptible(timeout)
			defer stop()
			result, err := tune.Run(ctx, sc.Setup, opts)
			if err != nil {
				return err
			}
			result.File, result.Notes = cli.InputName(args[0]), sc.Notes
			return p.Conclude(result, result.Verdict, output)
		},
	}
	cmd.Flags().StringVar(&skew, "skew", "", "change steps to nearby ones that keep all clocks within this `time`")
	cmd.Flags().Uint64Var(&opts.Seed, "seed", 1, "`number` that chooses among the periods of a flow")
	output.AddPrintingTo(cmd)
	cli.AddTimeout(cmd, &timeout)
	return cmd
}

// parseSkew rounds down to a whole tick, since a budget must not be exceeded.
func parseSkew(base spec.Timebase, text string) (spec.Ticks, error) {
	skew, err := base.ParseDown(text)
	if err != nil {
		return 0, fmt.Errorf("--skew %w", err)
	}
	if skew == 0 {
		return 0, errors.New("--skew must be at least the scenario's tick, " + base.Format(1) + "; a finer unit in the file makes that finer")
	}
	return skew, nil
}
