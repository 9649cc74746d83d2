package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

const fuzzHelp = `Test an implementation against the model, on generated set-ups and schedules.

COMMAND is a program that speaks the adapter protocol, in JSON lines on standard
input and output. Without one, takt tests its own implementation. A deviation is
shrunk, and saved as a trace that replay repeats. The last of every 400 cases is
a long one, which runs past 65,536 steps.

Protocols: %s. Only %s have adapters.`

type fuzzFlags struct {
	cli.CommonFlags
	config   fuzz.Config
	scenario string
	trace    string
	client   broker.Client
}

func fuzzCommand(p *cli.Program) *cobra.Command {
	var f fuzzFlags
	cmd := &cobra.Command{
		Use:   "fuzz PROTOCOL [-- COMMAND...]",
		Short: "Test an implementation against the model",
		Long:  fmt.Sprintf(fuzzHelp, strings.Join(fuzz.Protocols(), ", "), joinAnd(adapterProtocols())),
		Example: fmt.Sprintf(`  takt fuzz %[1]s -- python3 examples/adapters/%[1]s.py
  takt fuzz %[1]s --scenario robot.yaml --cases 10000 -- ./my-adapter`, exampleProtocol()),
		ValidArgsFunction: cli.CompleteFirst(fuzz.Protocols()...),
		RunE: func(cmd *cobra.Command, args []string) error {
			own, command, err := cli.SplitCommand(cmd, args, "PROTOCOL")
			if err != nil {
				return err
			}
			if f.config.Cases < 0 || f.config.Workers < 0 {
				return cli.UsageError(cmd, errors.New("--cases and --workers cannot be negative"))
			}
			f.config.Protocol = own[0]
			f.config.Command = command
			return runFuzz(p, &f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.scenario, "scenario", "", "use only the set-up in this `file`")
	flags.StringVar(&f.config.Implementation, "implementation", "",
		"hold to the rules of this real `software`, as the scenario key does")
	flags.IntVar(&f.config.Cases, "cases", 0, "`number` of cases (default 400)")
	flags.StringVar(&f.trace, "trace", "", "save a deviation to this `file` (default takt-PROTOCOL-SEED.json)")
	cli.AddDuration(cmd, &f.config.ReplyTimeout, "reply-timeout",
		"how much `time` the adapter may take over one reply (default 5s)")
	f.AddWithPage(cmd)
	flags.IntVar(&f.config.Workers, "workers", 1,
		"`number` of cases at once, each in its own process, which never changes the result")
	cli.AddSeed(cmd, &f.config.Seed, "chooses the cases")
	addClientFlags(p, cmd, &f.client, "whose workers run the cases")
	return cmd
}

// campaign returns what to fuzz, with the scenario read, and the workers at a server if there is one.
func (f *fuzzFlags) campaign(p *cli.Program) (fuzz.Config, error) {
	cfg := f.config
	job := fuzzJob{
		ID:             rand.Text(),
		Protocol:       cfg.Protocol,
		Implementation: cfg.Implementation,
		Seed:           cfg.Seed,
		Cases:          cfg.Cases,
		ReplyTimeout:   cfg.ReplyTimeout,
	}
	if f.scenario != "" {
		sc, err := readScenario(p, f.scenario)
		if err != nil {
			return cfg, err
		}
		cfg.Setup = sc.Setup
		job.Scenario = sc.Source
	}
	if f.client.URL == "" {
		return cfg, nil
	}

	revision, err := fuzz.Revision(cfg)
	if err != nil {
		return cfg, err
	}
	cfg.Spread = func(ctx context.Context, batches int) iter.Seq2[fuzz.Batch, error] {
		return spread[fuzz.Batch](ctx, f.client, fuzzKind(revision, cfg.Command), job, batches)
	}
	return cfg, nil
}

func runFuzz(p *cli.Program, f *fuzzFlags) error {
	if err := cli.ValidateOutputs([]string{f.scenario}, f.trace, f.HTML); err != nil {
		return err
	}
	cfg, err := f.campaign(p)
	if err != nil {
		return err
	}

	ctx, stop := cli.Interruptible(f.Timeout)
	defer stop()
	meter := cli.NewMeter(p.Stderr)
	cfg.Progress = func(cases, steps int) {
		meter.Show(func() string {
			return "fuzzing: " + report.Count(cases, "case") + ", " + report.Count(steps, "step")
		})
	}
	result, err := fuzz.Run(ctx, cfg)
	meter.Clear()
	if err != nil {
		return err
	}

	s := summarizeFuzz(cfg.Protocol, cfg.Command, result, f.Full)
	s.How += fmt.Sprintf(", seed %d", cfg.Seed)
	s.Fields["seed"] = cfg.Seed
	s.Fields["coverage"] = result.Coverage
	if result.Failure == nil {
		s.Lines = append(s.Lines, describeCoverage(result.Coverage)...)
		return p.ConcludeWith(s, f.CommonFlags)
	}
	path := cmp.Or(f.trace, fmt.Sprintf("takt-%s-%d.json", cfg.Protocol, cfg.Seed))
	if err := saveFailure(result.Failure, path, cfg.Command, s); err != nil {
		// A deviation stands even if it could not be saved.
		p.Say("%v", err)
	}
	return p.ConcludeWith(s, f.CommonFlags)
}

// replayCalls is takt replay for a trace from fuzz. The model judges the recorded replies again. If the
// user names an implementation, the calls are then repeated on that.
func replayCalls(p *cli.Program, r cli.CallReplay) error {
	if r.Own && r.Command != nil {
		return errors.New("give either --own or a COMMAND")
	}
	ctx, stop := cli.Interruptible(r.Timeout)
	defer stop()
	failure, err := fuzz.Replay(ctx, r.File, r.Scenario.Setup)
	if err != nil {
		return err
	}

	var s *report.Summary
	if r.Own || r.Command != nil {
		repeated, err := fuzz.Repeat(ctx, failure, fuzz.Config{Command: r.Command})
		if err != nil {
			return err
		}
		s = summarizeFuzz(r.Scenario.Protocol, r.Command, repeated, r.Full)
	} else {
		recorded := &fuzz.Report{Verdict: spec.Violated, Cases: 1, Steps: failure.Steps(), Failure: failure}
		s = summarizeFuzz(r.Scenario.Protocol, nil, recorded, r.Full)
		s.Summary = "a recorded deviation"
		s.How = "the model judged every recorded reply again"
	}
	s.File = r.Name
	return p.ConcludeWith(s, r.CommonFlags)
}
