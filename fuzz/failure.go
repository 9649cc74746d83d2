package fuzz

import (
	"fmt"
	"io"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Failure is a case in which an implementation deviates from the model.
type Failure struct {
	Setup scenario.Setup
	// Expected and Actual are the last reply. Rule labels what it breaks, and Why says how.
	Expected, Actual, Rule, Why string
	// Variant names other rules that the implementation does follow, if any is known.
	Variant string

	protocol string
	calls    []wire.Call
	page     func() ([]byte, error)
}

func newFailure(protocol string, setup scenario.Setup, out suite.Outcome) *Failure {
	d := out.Deviation
	return &Failure{Setup: setup, Expected: d.Expected, Actual: d.Actual, Rule: d.Rule, Why: d.Why, protocol: protocol, calls: out.Calls, page: d.Page}
}

// Steps returns the number of requests after init.
func (f *Failure) Steps() int { return len(f.calls) - 1 }

// Calls returns the requests after init, with their replies.
func (f *Failure) Calls() []Call { return f.calls[1:] }

// WriteTrace stores the failure for [Replay] and [Repeat].
func (f *Failure) WriteTrace(w io.Writer) error {
	return tracefile.WriteCalls(w, tracefile.Origin{Model: f.protocol, Scenario: f.Setup.YAML()}, f.calls)
}

// HistoryPage returns porcupine's HTML page for a concurrent history, and nil for
// any other failure.
func (f *Failure) HistoryPage() ([]byte, error) {
	if f.page == nil {
		return nil, nil
	}
	return f.page()
}

// Describe tells the failure in lines of text. Unless full, a long set-up and the
// middle of a long run are folded.
func (f *Failure) Describe(full bool) (lines []string) {
	add := func(heading string, items []string) {
		const head, tail = 6, 14
		if !full && len(items) > head+tail+1 {
			items = append(append(items[:head:head], fmt.Sprintf("... %d more", len(items)-head-tail)), items[len(items)-tail:]...)
		}
		lines = append(lines, heading)
		for _, item := range items {
			lines = append(lines, "  "+item)
		}
	}
	add("set-up:", strings.Split(strings.TrimSpace(f.Setup.YAML()), "\n")[1:])
	var calls []string
	for i, c := range f.calls[1:] {
		text := fmt.Sprintf("%*d  %s", len(fmt.Sprint(f.Steps())), i+1, suite.Describe(c))
		if c.Client > 0 {
			text += fmt.Sprintf("  (goroutine %d, during %d-%d)", c.Client, c.Start, c.End)
		}
		calls = append(calls, text)
	}
	add("requests and replies, in ticks:", calls)
	lines = append(lines, "expected: "+f.Expected, "actual:   "+f.Actual, "broken:   "+f.Rule, "          "+f.Why)
	if f.Variant != "" {
		lines = append(lines, fmt.Sprintf("The implementation behaves like %q in every case tried.", f.Variant))
	}
	return lines
}
