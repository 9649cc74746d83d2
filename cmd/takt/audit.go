package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec/scenario"
)

const auditHelp = `Check the logs of a real run against its scenario.

A LOG is one of Hakoniwa's ASSET-measure.csv files, a directory of them, or an
event log in JSON lines such as run --log writes. Write ASSET=LOG for a Hakoniwa
log with another name. Logs that hold no row are inconclusive.

A member that is free to step, does not, and keeps the others waiting for longer
than --stall is a violation. A pause of the whole run is none.`

type auditFlags struct {
	cli.CommonFlags
	trace string
	stall time.Duration
}

func auditCommand(p *cli.Program) *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit FILE LOG...",
		Short: "Check the logs of a real run against its scenario",
		Long:  auditHelp,
		Example: `  takt audit scenario.yaml logs/*-measure.csv
  takt audit scenario.yaml events.jsonl.gz --trace offence.json`,
		Args: func(cmd *cobra.Command, args []string) error {
			// Any number of logs may follow the first.
			return cli.Takes("FILE", "LOG")(cmd, args[:min(len(args), 2)])
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.stall == 0 && cmd.Flags().Changed("stall") {
				return errors.New("--stall must be more than 0, since members wait for each other in every run")
			}
			return runAudit(p, &f, args[0], args[1:])
		},
	}
	cmd.Flags().StringVar(&f.trace, "trace", "", "save the way to the offence to this `file`, for replay")
	cli.AddDuration(cmd, &f.stall, "stall", "wall `time` for which a member may keep the others waiting (default 10s)")
	f.AddWithPage(cmd)
	return cmd
}

func runAudit(p *cli.Program, f *auditFlags, path string, logArgs []string) error {
	logs, err := findLogs(logArgs)
	if err != nil {
		return err
	}
	inputs := []string{path}
	for _, log := range logs {
		inputs = append(inputs, log.Name)
	}
	closeLogs, err := openLogs(p, logs)
	defer closeLogs()
	if err != nil {
		return err
	}
	if first := slices.Index(inputs, "-"); first >= 0 && slices.Contains(inputs[first+1:], "-") {
		return errors.New("only one file can come from standard input")
	}
	if err := cli.ValidateOutputs(inputs, f.trace, f.HTML); err != nil {
		return err
	}
	sc, err := readScenario(p, path)
	if err != nil {
		return err
	}
	return auditLogs(p, f, cli.InputName(path), sc, logs)
}

func auditLogs(p *cli.Program, f *auditFlags, file string, sc *scenario.Scenario, logs []audit.Log) error {
	ctx, stop := cli.Interruptible(f.Timeout)
	defer stop()
	meter := cli.NewMeter(p.Stderr)
	opts := audit.Options{
		KeepTrace: f.trace != "",
		Stall:     f.stall,
		Progress:  func(rows int64) { meter.Show(func() string { return "auditing: " + report.Count(rows, "row") }) },
	}
	illustrator, canDraw := protocols.Find[protocol.Illustrator](sc.Protocol)
	pictures := &logPictures{illustrator: illustrator, setup: sc.Setup}
	if canDraw && f.HTML != "" {
		opts.Observe = pictures.observe
	}
	result, err := audit.Run(ctx, sc.Setup, logs, opts)
	meter.Clear()
	if err != nil {
		return err
	}

	s := summarizeAudit(sc, len(logs), result, f.Full)
	s.File = file
	subject.Qualify(s, sc.Origin)
	s.Stories = pictures.finish(result.Offence)
	if err := p.ConcludeWith(s, f.CommonFlags); err != nil {
		return err
	}
	if f.trace == "" {
		return nil
	}
	if err := saveOffence(ctx, f.trace, sc, result); err != nil {
		// The verdict stands even without a trace.
		p.Say("%v", err)
		return nil
	}
	p.Say("wrote the trace to %s", f.trace)
	return nil
}

func summarizeAudit(sc *scenario.Scenario, logs int, r *audit.Report, full bool) *report.Summary {
	s := &report.Summary{
		Header: report.Header{
			Model:   sc.Protocol,
			Summary: report.Count(logs, "log"),
			Notes:   slices.Concat(sc.Notes, r.Notes),
			Time:    sc.Setup.Timebase(),
		},
		Verdict:    r.Verdict,
		Incomplete: r.Incomplete,
		How:        report.Count(r.Rows, "row"),
		Fields:     map[string]any{"rows": r.Rows},
	}
	if reporter, measures := protocols.Find[protocol.AuditReporter](sc.Protocol); measures {
		reporter.ReportAudit(r, s)
	}
	if len(r.Stalls) > 0 {
		s.Fields["stalls"] = r.Stalls
	}
	for _, stall := range r.Stalls {
		s.Lines = append(s.Lines, "  stall: "+stall)
	}
	if r.Offence == nil {
		return s
	}
	describeOffence(s, r.Offence, full)
	if r.Stall != nil {
		addStallFields(s, r.Stall)
	}
	if r.Variant != "" {
		s.Fields["variant"] = r.Variant
		s.Lines = append(s.Lines, fmt.Sprintf("  every row fits %q, the rule of the shipped Hakoniwa core", r.Variant))
	}
	return s
}

func addStallFields(s *report.Summary, stall *audit.Stall) {
	s.Fields["held_by"] = stall.HeldBy
	s.Fields["waiting"] = append([]string{}, stall.Waiting...)
	s.Fields["stall_time"] = stall.Time
	s.Fields["stall_ended"] = stall.Ended
	if stall.Wall > 0 {
		s.Fields["stall_wall"] = stall.Wall
	}
	if stall.Length > 0 {
		s.Fields["stall_seconds"] = stall.Length.Seconds()
	} else {
		s.Fields["stall_turns"] = stall.Rounds
	}
}

func offenceHeadline(o *audit.Offence) string {
	return fmt.Sprintf("%s:%d: %s is violated", o.File, o.Line, o.Rule)
}

func describeOffence(s *report.Summary, o *audit.Offence, full bool) {
	s.Fields["file"] = o.File
	s.Fields["line"] = o.Line
	s.Fields["last_good_line"] = o.LastGood
	s.Fields["rule"] = o.Rule
	s.Fields["why"] = strings.Join(o.Why, "\n")

	const mostShown = 8
	s.Lines = append(s.Lines, "", offenceHeadline(o))
	for i, why := range o.Why {
		if i == mostShown && !full {
			s.Lines = append(s.Lines, "  and "+report.Number(len(o.Why)-i)+" more")
			break
		}
		s.Lines = append(s.Lines, "  "+report.Wrap(why))
	}
	if len(o.Waits) == 0 && o.LastGood > 0 {
		s.Lines = append(s.Lines, fmt.Sprintf("  the last good line is %d", o.LastGood))
	}
}

func saveOffence(ctx context.Context, path string, sc *scenario.Scenario, r *audit.Report) error {
	if r.Offence == nil {
		return fmt.Errorf("there is no offence, so %s was not written", path)
	}
	if !r.Offence.Deadlock {
		return cli.WriteFile(path, r.WriteTrace)
	}

	// Logs that end in a deadlock keep to the model, so the model has the trace.
	model, err := protocols.Open(sc)
	if err != nil {
		return err
	}
	checked, err := model.Check(ctx, subject.Request{Engine: "auto", Only: []string{"deadlock-free", "progress"}})
	if err != nil || checked.Counterexample() == nil {
		return errors.Join(err, errors.New("no trace of the deadlock could be made"))
	}
	return cli.WriteFile(path, func(w io.Writer) error { return model.WriteTrace(ctx, w, checked.Counterexample()) })
}
