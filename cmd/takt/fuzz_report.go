package main

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// summarizeFuzz reports on a campaign against an adapter's command, or against takt's own
// implementation if that is nil.
func summarizeFuzz(protocolName string, command []string, r *fuzz.Report, full bool) *report.Summary {
	implementation := "takt's own implementation"
	if command != nil {
		implementation = report.Printable(shellWords(command...))
	}
	s := &report.Summary{
		Header:     report.Header{Model: protocolName, Summary: implementation},
		Verdict:    r.Verdict,
		Incomplete: r.Incomplete,
		How:        report.Count(r.Cases, "case") + ", " + report.Count(r.Steps, "step"),
		Fields:     map[string]any{"cases": r.Cases, "skipped": r.Skipped, "requests": r.Steps},
	}
	if r.Implementation != "" {
		s.Summary += ", held to the rules of " + r.Implementation
		s.Fields["implementation"] = r.Implementation
	}
	if r.Habit != "" {
		s.Lines = append(s.Lines, "in every case that could show it, "+r.Habit, "")
		s.Fields["habit"] = r.Habit
	}
	if r.Skipped > 0 {
		s.How += fmt.Sprintf(", %s skipped as unsupported", report.Number(r.Skipped))
	}
	if r.Verdict == spec.Holds {
		s.How = "no deviation in " + s.How
	}
	if r.Failure != nil {
		describeFailure(s, r.Failure, full)
		s.Stories = failureStories(protocolName, r.Failure)
	}
	return s
}

func describeFailure(s *report.Summary, f *fuzz.Failure, full bool) {
	s.Lines = append(s.Lines, "deviates after "+report.Count(f.Steps(), "step"), "")
	s.Lines = append(s.Lines, f.Describe(full)...)
	s.Fields["steps"] = f.Steps()
	s.Fields["scenario"] = f.Setup.YAML()
	s.Fields["expected"] = f.Expected
	s.Fields["actual"] = f.Actual
	s.Fields["rule"] = f.Rule
	s.Fields["why"] = f.Why
	if f.Variant != "" {
		s.Fields["variant"] = f.Variant
	}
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

// saveFailure writes the trace of a failure, and the page of its concurrent history if it has one. It
// adds to s where they are.
func saveFailure(f *fuzz.Failure, path string, command []string, s *report.Summary) error {
	if err := cli.WriteFile(path, f.WriteTrace); err != nil {
		return err
	}
	repeat := repeatCommand(path, command)
	s.Fields["trace"] = path
	s.Fields["repeat"] = repeat
	s.Lines = append(s.Lines, "", "saved "+path+"; repeat it with:", "  "+repeat)

	history, err := f.HistoryPage()
	if history == nil {
		return err
	}
	historyPath := strings.TrimSuffix(path, ".json") + ".history.html"
	s.Fields["history"] = historyPath
	s.Lines = append(s.Lines, "the history is drawn in "+filepath.Clean(historyPath))
	return errors.Join(err, cli.WriteText(historyPath, string(history)))
}

// repeatCommand returns the command line that repeats a saved trace on the same implementation.
func repeatCommand(path string, command []string) string {
	if strings.HasPrefix(path, "-") {
		// It would be taken for a flag.
		path = "./" + path
	}
	if command == nil {
		return shellWords("takt", "replay", path, "--own")
	}
	return shellWords("takt", "replay", path, "--") + " " + shellWords(command...)
}
