package fuzz

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/suites"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/tracefile"
)

// Failure is a case in which an implementation deviates from the model.
type Failure struct {
	Setup setups.Setup
	// Expected is what the model allows as the last reply, and Actual is what came.
	Expected, Actual string
	// Rule is the label of what that breaks.
	Rule string
	// Why says how it is broken.
	Why string
	// Variant names other rules that the implementation does follow, if any is known.
	Variant string

	protocol string
	// calls start with init.
	calls []wire.Call
	page  func() ([]byte, error)
	// remark explains the Variant.
	remark string
	// habit, if set, is the one that other cases have shown, and without which this would be no failure.
	habit string
}

func newFailure(protocol string, setup setups.Setup, out suite.Outcome) *Failure {
	d := out.Deviation
	return &Failure{
		Setup:    setup,
		Expected: d.Expected,
		Actual:   d.Actual,
		Rule:     d.Rule,
		Why:      d.Why,
		protocol: protocol,
		calls:    out.Calls,
		page:     d.Page,
	}
}

// Steps returns the number of requests after init.
func (f *Failure) Steps() int { return len(f.calls) - 1 }

// Calls returns the requests after init, with their replies.
func (f *Failure) Calls() []Call { return f.calls[1:] }

// WriteTrace stores the failure for [Replay] and [Repeat].
func (f *Failure) WriteTrace(w io.Writer) error {
	origin := tracefile.Origin{Model: f.protocol, Scenario: f.Setup.YAML()}
	calls := []json.Marshaler{wire.Opening{Init: f.calls[0], Habit: f.habit}}
	for i := range f.Calls() {
		calls = append(calls, &f.Calls()[i])
	}
	return tracefile.WriteCalls(w, origin, calls)
}

// HistoryPage returns porcupine's HTML page for a concurrent history, and nil for any other failure.
func (f *Failure) HistoryPage() ([]byte, error) {
	if f.page == nil {
		return nil, nil
	}
	return f.page()
}

// Describe tells the failure in lines of text. Unless full, the middle of a long set-up or a long run
// is folded.
func (f *Failure) Describe(full bool) []string {
	// The first line of a scenario only names the protocol.
	setupLines := strings.Split(strings.TrimSpace(f.Setup.YAML()), "\n")[1:]

	lines := slices.Concat(
		section("set-up:", setupLines, full),
		section("requests and replies, in ticks:", f.describeCalls(), full),
	)
	lines = append(lines,
		"expected: "+f.Expected,
		"actual:   "+f.Actual,
		"broken:   "+f.Rule,
		"          "+f.Why,
	)
	if f.Variant != "" {
		lines = append(lines, fmt.Sprintf("The implementation behaves like %q in every case tried.", f.Variant))
	}
	if f.remark != "" {
		lines = append(lines, f.remark)
	}
	return lines
}

// describeCalls returns a numbered line for each call.
func (f *Failure) describeCalls() []string {
	protocol, _ := suites.Named(f.protocol) // The calls were made by one of its suites.
	width := len(strconv.Itoa(f.Steps()))

	var lines []string
	for i, c := range f.Calls() {
		line := fmt.Sprintf("%*d  %s", width, i+1, protocol.Describe(c))
		if c.Client > 0 {
			line += fmt.Sprintf("  (goroutine %d, during %d-%d)", c.Client, c.Start, c.End)
		}
		lines = append(lines, line)
	}
	return lines
}

// section returns a heading with its items indented below it.
func section(heading string, items []string, full bool) []string {
	const head, tail = 6, 14
	if hidden := len(items) - head - tail; !full && hidden > 1 {
		fold := []string{fmt.Sprintf("... %d more", hidden)}
		items = slices.Concat(items[:head], fold, items[head+hidden:])
	}

	lines := []string{heading}
	for _, item := range items {
		lines = append(lines, "  "+item)
	}
	return lines
}
