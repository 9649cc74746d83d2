package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

type auditFlags struct {
	trace   string
	timeout time.Duration
	output  cli.OutputFlags
}

func auditCommand(p *cli.Program) *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit FILE LOG...",
		Short: "Check the logs of a real run against its scenario",
		Long: `Check the logs of a real run against its scenario.

A LOG is one of Hakoniwa's ASSET-measure.csv files, a directory of them, or an
event log in JSON lines such as run --log writes. Write ASSET=LOG for a Hakoniwa
log with another name. Logs that hold no row are inconclusive.`,
		Example: "  takt audit scenario.yaml logs/*-measure.csv\n  takt audit scenario.yaml events.jsonl.gz --trace offence.json",
		Args: func(cmd *cobra.Command, args []string) error {
			return cli.Takes("FILE", "LOG")(cmd, args[:min(len(args), 2)])
		},
		RunE: func(_ *cobra.Command, args []string) error { return runAudit(p, &f, args) },
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVar(&f.trace, "trace", "", "save the way to the offence to this `file`, for replay")
	f.output.AddTo(cmd)
	cli.AddTimeout(cmd, &f.timeout)
	return cmd
}

func runAudit(p *cli.Program, f *auditFlags, args []string) error {
	logs, err := findLogs(args[1:])
	if err != nil {
		return err
	}
	inputs := []string{args[0]}
	for i := range logs {
		if inputs = append(inputs, logs[i].Name); logs[i].Name == "-" {
			logs[i].Name, logs[i].Reader = cli.InputName("-"), p.Stdin
			continue
		}
		file, err := os.Open(logs[i].Name)
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			return &spec.InputError{File: logs[i].Name, Cause: cause.Err.Error()}
		}
		defer file.Close()
		logs[i].Reader = file
	}
	if first := slices.Index(inputs, "-"); first >= 0 && slices.Contains(inputs[first+1:], "-") {
		return errors.New("only one file can come from standard input")
	}
	if err := cli.ValidateOutputs(inputs, f.trace, f.output.HTML); err != nil {
		return err
	}
	sc, err := cli.ReadInput(p, args[0], scenario.Read)
	if err != nil {
		return err
	}
	ctx, stop := cli.Interruptible(f.timeout)
	defer stop()
	meter := cli.NewMeter(p.Stderr)
	pictures := logPictures{setup: sc.Setup}
	opts := audit.Options{
		KeepTrace: f.trace != "",
		Progress:  func(rows int64) { meter.Show(func() string { return "auditing: " + report.Count(rows, "row") }) },
	}
	if f.output.HTML != "" {
		opts.Observe = pictures.observe
	}
	result, err := audit.Run(ctx, sc.Setup, logs, opts)
	if meter.Clear(); err != nil {
		return err
	}
	s := summarizeAudit(sc, len(logs), result, f.output.Full)
	s.File, s.Stories = cli.InputName(args[0]), pictures.finish(result.Offence)
	if err := p.ConcludeWith(s, f.output); err != nil || f.trace == "" {
		return err
	}
	// The verdict stands even without a trace.
	if err := saveOffence(ctx, f.trace, sc, result); err != nil {
		p.Say("%v", err)
	} else {
		p.Say("wrote the trace to %s", f.trace)
	}
	return nil
}

// findLogs expands directories and ASSET=LOG.
func findLogs(args []string) (logs []audit.Log, err error) {
	for _, arg := range args {
		info, missing := os.Stat(arg)
		if asset, path, named := strings.Cut(arg, "="); named && missing != nil {
			logs = append(logs, audit.Log{Name: path, Asset: asset})
			continue
		}
		if missing != nil || !info.IsDir() {
			logs = append(logs, audit.Log{Name: arg})
			continue
		}
		entries, err := os.ReadDir(arg)
		if err != nil {
			return nil, err
		}
		before := len(logs)
		for _, entry := range entries {
			name := strings.TrimSuffix(strings.ToLower(entry.Name()), ".gz")
			if !strings.HasPrefix(name, ".") && (strings.HasSuffix(name, "-measure.csv") || strings.HasSuffix(name, ".jsonl")) {
				logs = append(logs, audit.Log{Name: filepath.Join(arg, entry.Name())})
			}
		}
		if len(logs) == before {
			return nil, &spec.InputError{File: arg, Cause: "the directory has no *-measure.csv or *.jsonl file"}
		}
	}
	return logs, nil
}

func summarizeAudit(sc *scenario.Scenario, logs int, r *audit.Report, full bool) *report.Summary {
	s := &report.Summary{
		Header:  report.Header{Model: sc.Protocol, Summary: report.Count(logs, "log"), Notes: slices.Concat(sc.Notes, r.Notes), Time: sc.Setup.Timebase()},
		Verdict: r.Verdict, Incomplete: r.Incomplete, How: report.Count(r.Rows, "row"), Fields: map[string]any{"rows": r.Rows},
	}
	if sc.Protocol == "countup" {
		s.Fields["max_lag"], s.Lines = r.MaxLag, []string{"  largest lag behind a core: " + s.Time.Format(r.MaxLag)}
	}
	for _, stall := range r.Stalls {
		s.Fields["stalls"], s.Lines = r.Stalls, append(s.Lines, "  stall: "+stall)
	}
	o := r.Offence
	if o == nil {
		return s
	}
	s.Fields["file"], s.Fields["line"], s.Fields["last_good_line"], s.Fields["rule"], s.Fields["why"] = o.File, o.Line, o.LastGood, o.Rule, strings.Join(o.Why, "\n")
	s.Lines = append(s.Lines, "", fmt.Sprintf("%s:%d: %s is violated", o.File, o.Line, o.Rule))
	const mostShown = 8
	for i, why := range o.Why {
		if i == mostShown && !full {
			s.Lines = append(s.Lines, "  and "+report.Number(len(o.Why)-i)+" more")
			break
		}
		s.Lines = append(s.Lines, "  "+report.Wrap(why))
	}
	if !o.Deadlock && o.LastGood > 0 {
		s.Lines = append(s.Lines, fmt.Sprintf("  the last good line is %d", o.LastGood))
	}
	if r.Variant != "" {
		s.Fields["variant"], s.Lines = r.Variant, append(s.Lines, fmt.Sprintf("  every row fits %q, the rule of the shipped Hakoniwa core", r.Variant))
	}
	return s
}

func saveOffence(ctx context.Context, path string, sc *scenario.Scenario, r *audit.Report) error {
	if r.Offence == nil {
		return fmt.Errorf("there is no offence, so %s was not written", path)
	}
	if !r.Offence.Deadlock {
		return cli.WriteFile(path, r.WriteTrace)
	}
	// The logs keep to the model, so the model has the trace.
	s, err := protocols.Open(sc)
	if err != nil {
		return err
	}
	checked, err := s.Check(ctx, subject.Request{Engine: "auto", Only: []string{"deadlock-free", "progress"}})
	if err != nil || checked.Counterexample() == nil {
		return errors.Join(err, errors.New("no trace of the deadlock could be made"))
	}
	return cli.WriteFile(path, func(w io.Writer) error { return s.WriteTrace(ctx, w, checked.Counterexample()) })
}
