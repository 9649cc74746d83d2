package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

type fuzzFlags struct {
	fuzz.Config
	scenario, trace string
	timeout         time.Duration
	output          cli.OutputFlags
	client          broker.Client
}

func fuzzCommand(p *cli.Program) *cobra.Command {
	var f fuzzFlags
	cmd := &cobra.Command{
		Use:   "fuzz PROTOCOL [-- COMMAND...]",
		Short: "Test an implementation against the model",
		Long: `Test an implementation against the model, on generated set-ups and schedules.

COMMAND is a program that speaks the adapter protocol, in JSON lines on standard
input and output. Without one, takt tests its own implementation. A deviation is
shrunk, and saved as a trace that replay repeats.

Protocols: ` + strings.Join(fuzz.Protocols(), ", ") + `. Only countup and dsaam have adapters.`,
		Example: `  takt fuzz countup -- python3 examples/adapters/countup.py
  takt fuzz dsaam --scenario robot.yaml --cases 10000 -- ./my-adapter`,
		ValidArgsFunction: cli.FirstOf(fuzz.Protocols()...),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if args, f.Command, err = cli.SplitCommand(cmd, args, "PROTOCOL"); err != nil {
				return err
			}
			if f.Protocol = args[0]; f.Cases < 0 || f.Workers < 0 {
				return cli.UsageError(cmd, errors.New("--cases and --workers cannot be negative"))
			}
			return runFuzz(p, &f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.scenario, "scenario", "", "use only the set-up in this `file`")
	flags.IntVar(&f.Cases, "cases", 0, "`number` of cases (default 400)")
	flags.StringVar(&f.trace, "trace", "", "save a deviation to this `file` (default takt-PROTOCOL-SEED.json)")
	cli.AddDuration(cmd, &f.ReplyTimeout, "reply-timeout", "how much `time` the adapter may take over one reply (default 5s)")
	f.output.AddTo(cmd)
	cli.AddTimeout(cmd, &f.timeout)
	flags.IntVar(&f.Workers, "workers", 1, "`number` of cases at once, each in its own process, which never changes the result")
	flags.Uint64Var(&f.Seed, "seed", 1, "`number` that chooses the cases")
	addClientFlags(p, cmd, &f.client, "whose workers run the cases")
	return cmd
}

func runFuzz(p *cli.Program, f *fuzzFlags) error {
	if err := cli.ValidateOutputs([]string{f.scenario}, f.trace, f.output.HTML); err != nil {
		return err
	}
	job := fuzzJob{ID: rand.Text(), Protocol: f.Protocol, Seed: f.Seed, Cases: f.Cases, ReplyTimeout: f.ReplyTimeout}
	if f.scenario != "" {
		sc, err := cli.ReadInput(p, f.scenario, scenario.Read)
		if err != nil {
			return err
		}
		f.Setup, job.Scenario = sc.Setup, sc.Source
	}
	if f.client.URL != "" {
		f.Spread = func(ctx context.Context, batches int) iter.Seq2[fuzz.Batch, error] {
			return spread[fuzz.Batch](ctx, f.client, fuzzKind(f.Command), job, batches)
		}
	}
	ctx, stop := cli.Interruptible(f.timeout)
	defer stop()
	meter := cli.NewMeter(p.Stderr)
	f.Progress = func(cases, steps int) {
		meter.Show(func() string { return "fuzzing: " + report.Count(cases, "case") + ", " + report.Count(steps, "step") })
	}
	result, err := fuzz.Run(ctx, f.Config)
	if meter.Clear(); err != nil {
		return err
	}
	s := summarizeFuzz(f.Protocol, f.Command, result, f.output.Full)
	s.Fields["seed"], s.Fields["coverage"], s.How = f.Seed, result.Coverage, fmt.Sprintf("%s, seed %d", s.How, f.Seed)
	if result.Failure == nil {
		s.Lines = describeCoverage(result.Coverage)
	} else {
		err = saveFailure(result.Failure, cmp.Or(f.trace, fmt.Sprintf("takt-%s-%d.json", f.Protocol, f.Seed)), f.Command, s)
	}
	// A deviation stands even if it could not be saved.
	if err != nil {
		p.Say("%v", err)
	}
	return p.ConcludeWith(s, f.output)
}

func summarizeFuzz(protocol string, command []string, r *fuzz.Report, full bool) *report.Summary {
	s := &report.Summary{
		Header:  report.Header{Model: protocol, Summary: cmp.Or(report.Printable(shellWords(command...)), "takt's own implementation")},
		Verdict: r.Verdict, Incomplete: r.Incomplete,
		How:    report.Count(r.Cases, "case") + ", " + report.Count(r.Steps, "step"),
		Fields: map[string]any{"cases": r.Cases, "skipped": r.Skipped, "requests": r.Steps},
	}
	if r.Skipped > 0 {
		s.How += fmt.Sprintf(", %s skipped as unsupported", report.Number(r.Skipped))
	}
	if f := r.Failure; f != nil {
		s.Lines = append([]string{"deviates after " + report.Count(f.Steps(), "step"), ""}, f.Describe(full)...)
		maps.Copy(s.Fields, map[string]any{"steps": f.Steps(), "scenario": f.Setup.YAML(), "expected": f.Expected, "actual": f.Actual, "rule": f.Rule, "why": f.Why})
		if s.Stories = failureStories(f); f.Variant != "" {
			s.Fields["variant"] = f.Variant
		}
	} else if r.Verdict == spec.Holds {
		s.How = "no deviation in " + s.How
	}
	return s
}

func describeCoverage(coverage map[string]int) []string {
	lines := []string{"exercised:"}
	for _, label := range slices.Sorted(maps.Keys(coverage)) {
		times := report.Number(coverage[label])
		if coverage[label] == 0 {
			times = "never"
		}
		lines = append(lines, fmt.Sprintf("  %9s  %s", times, label))
	}
	return lines
}

func saveFailure(f *fuzz.Failure, path string, command []string, s *report.Summary) error {
	if err := cli.WriteFile(path, f.WriteTrace); err != nil {
		return err
	}
	repeat := []string{"takt", "replay", path, "--own"}
	if strings.HasPrefix(path, "-") {
		repeat[2] = "./" + path
	}
	if command != nil {
		repeat = append(append(repeat[:3], "--"), command...)
	}
	s.Fields["trace"], s.Fields["repeat"] = path, shellWords(repeat...)
	s.Lines = append(s.Lines, "", "saved "+path+"; repeat it with:", "  "+shellWords(repeat...))
	history, err := f.HistoryPage()
	if history == nil {
		return err
	}
	pagePath := strings.TrimSuffix(path, ".json") + ".history.html"
	s.Fields["history"], s.Lines = pagePath, append(s.Lines, "the history is drawn in "+filepath.Clean(pagePath))
	return errors.Join(err, cli.WriteText(pagePath, string(history)))
}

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
	result := &fuzz.Report{Verdict: spec.Violated, Cases: 1, Steps: failure.Steps(), Failure: failure}
	repeats := r.Own || r.Command != nil
	if repeats {
		if result, err = fuzz.Repeat(ctx, failure, fuzz.Config{Command: r.Command}); err != nil {
			return err
		}
	}
	s := summarizeFuzz(r.Scenario.Protocol, r.Command, result, r.Output.Full)
	if s.File = r.Name; !repeats {
		s.Summary, s.How = "a recorded deviation", "the model judged every recorded reply again"
	}
	return p.ConcludeWith(s, r.Output)
}

func adapterCommand(p *cli.Program) *cobra.Command {
	return &cobra.Command{
		Use:               "adapter PROTOCOL",
		Short:             "Answer the adapter protocol with takt's own implementation",
		Long:              "Answer the adapter protocol with takt's own implementation, as a reference for yours.",
		Example:           `  echo '{"op":"init","members":[{"name":"core","step":1,"max_delay":2}]}' | takt adapter countup`,
		Args:              cli.Takes("PROTOCOL"),
		ValidArgsFunction: cli.FirstOf("countup", "dsaam"),
		RunE: func(_ *cobra.Command, args []string) error {
			adapter, err := fuzz.Own(args[0])
			if err != nil {
				return err
			}
			return fuzz.Serve(adapter, p.Stdin, p.Stdout)
		},
	}
}

var plainWord = regexp.MustCompile(`^[\w./:=@%+,-]+$`)

// shellWords writes a command line that a POSIX shell splits into just these words.
func shellWords(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
