package audit_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/tracefile"
	"github.com/taktsim/takt/test/must"
)

const (
	pair   = "{protocol: countup, core: {step: 10us, max_delay: 20us, assets: [{name: a, step: 10us}]}}"
	header = "real-time, core-time, asset-time\n"

	triangle = `{protocol: dsaam, flows: [
		{name: f, from: a, to: c, period: 2},
		{name: g, from: b, to: c, period: [2, 3]},
		{name: h, from: c, to: a, period: 4, start: 1}]}`
)

func setupOf(source string) setups.Setup {
	return must.Get(scenario.Read("scenario", strings.NewReader(source))).Setup
}

func text(path string) string { return string(must.Get(os.ReadFile(path))) }

// logsOf returns logs, given as a name and a text each.
func logsOf(namesAndTexts ...string) []audit.Log {
	var logs []audit.Log
	for i := 0; i < len(namesAndTexts); i += 2 {
		logs = append(logs, audit.Log{Name: namesAndTexts[i], Reader: strings.NewReader(namesAndTexts[i+1])})
	}
	return logs
}

func run(tb testing.TB, source string, namesAndTexts ...string) (*audit.Report, error) {
	return audit.Run(tb.Context(), setupOf(source), logsOf(namesAndTexts...), audit.Options{KeepTrace: true})
}

// brief puts a result on one line.
func brief(r *audit.Report, err error) string {
	if _, placed := errors.AsType[*spec.InputError](err); placed {
		return "error: " + err.Error()
	}
	words := []any{must.Get(r, err).Verdict, "lag", r.MaxLag}
	if o := r.Offence; o != nil {
		words = append(words, o.Rule, fmt.Sprintf("%s:%d", o.File, o.Line), "after", o.LastGood, r.Variant, o.Why)
	}
	return fmt.Sprintln(append(words, r.Notes, r.Stalls, r.Incomplete)...)
}

func requireBrief(t *testing.T, what, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", what, got, want)
		}
	}
}

func requireTraceReplays(t *testing.T, r *audit.Report) {
	t.Helper()
	var stored bytes.Buffer
	if err := r.WriteTrace(&stored); err != nil {
		t.Fatalf("%v: %+v", err, r.Offence)
	}
	file := must.Get(tracefile.Read("trace", &stored))
	if _, err := fuzz.Replay(t.Context(), file, setupOf(file.Scenario)); err != nil {
		t.Errorf("%v: %+v", err, r.Offence)
	}
}

var stepSigns = strings.NewReplacer(
	">", `","did":"emit","flow":"`,
	"<", `", "did": "consume", "flow": "`,
	"@", `","time":`,
	"+", `,"next":`,
)

// lines turns "core:10 a:10" into a countup log, and "a>f@0+2 b<f@0" into a DSAAM log.
func lines(events string) string {
	var log strings.Builder
	for event := range strings.FieldsSeq(events) {
		line := `{"member":"` + strings.Replace(event, ":", `","time":`, 1)
		if !strings.Contains(event, ":") {
			line = `{"node":"` + stepSigns.Replace(event)
		}
		log.WriteString(line + "}\n")
	}
	return log.String()
}

// requireEvents audits one event log, and requires that the trace of a broken rule replays.
func requireEvents(t *testing.T, source, log, want string) {
	t.Helper()
	r, err := run(t, source, "log", log)
	requireBrief(t, log, brief(r, err), want)
	if err == nil && r.Offence != nil && !r.Offence.Deadlock {
		requireTraceReplays(t, r)
	}
}

func TestLogsOfSeveralProcessesAreMerged(t *testing.T) {
	const catchUp = `{protocol: countup, advance: catch-up,
		core: {step: 10, max_delay: 20, assets: [{name: a, step: 20}, {name: b, step: 20}]}}`
	for _, c := range [][4]string{
		{catchUp, "core:10 core:20 a:10", "b:20", "a.1 one:3"},
		{catchUp, "core:10 core:20 b:20", "a:10", "holds"},
		{pair, "core:10 core:20 core:30", "", "inconclusive"},
		{pair, "core:10 core:20 core:30 core:40", "a:0 a:10 a:20 a:30", "holds"},
		{
			pair, "core:10 core:20 core:30 core:40", "a:10",
			"inconclusive lag 20 [] [] one:4: this event needs an earlier one",
		},
		{pair, "core:10", "a:10 a:30", "violated"},
		{pair, "core:10", "core:20", "error: two:1: its actor is in one too"},
		{triangle, "c<f@0 c<g@0 c>h@1+5 c<f@2", "a>f@0+2 b>g@0+3 a<h@1 a>f@2+4", "holds"},
		{triangle, "c<f@0 c<g@0 c>h@1+5", "a<h@1 a>f@0+2", "violated"},
	} {
		requireBrief(t, c[1]+" / "+c[2], brief(run(t, c[0], "one", lines(c[1]), "two", lines(c[2]))), c[3])
	}
}
