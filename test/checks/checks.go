// Package checks has what the tests of every protocol need: ways to open a model, to check it, and to
// hold the engines' results and the model's declarations to their contracts.
package checks

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/tracefile"
	"github.com/taktsim/takt/test/must"
)

// TB is what testing.T and rapid.T have in common.
type TB interface {
	Helper()
	Fatalf(string, ...any)
	Context() context.Context
}

// Parse reads a scenario that is known to be valid.
func Parse(source string) *scenario.Scenario {
	return must.Get(scenario.Read("test", strings.NewReader(source)))
}

// ReadFile returns a file of the checkout, for a test in a folder of internal/protocol.
func ReadFile(path string) string {
	return string(must.Get(os.ReadFile(filepath.Join("../../..", path))))
}

// Opener opens the models of one protocol.
type Opener struct{ Protocol protocol.Protocol }

// Text opens a scenario.
func (o Opener) Text(source string) subject.Subject { return must.Get(o.Protocol.Open(Parse(source))) }

// Example opens examples/NAME.yaml.
func (o Opener) Example(name string) subject.Subject {
	return o.Text(ReadFile("examples/" + name + ".yaml"))
}

// Setup opens a set-up that was built in code.
func (o Opener) Setup(setup setups.Setup) subject.Subject {
	return must.Get(o.Protocol.Open(&scenario.Scenario{Protocol: o.Protocol.Name(), Setup: setup}))
}

// Decide checks a subject with one engine, on one thread and with few random walks.
func Decide(t TB, s subject.Subject, engine string) *report.Check {
	t.Helper()
	opts := check.Options{Workers: 1, Walks: 6, Depth: 300}
	c, err := s.Check(t.Context(), subject.Request{Engine: engine, Options: opts})
	if err != nil {
		t.Fatalf("%s: %v", engine, err)
	}
	return c
}

// Text returns a report as a terminal shows it.
func Text(c *report.Check) string {
	var out strings.Builder
	must.Do(c.WriteText(&out, report.Style{}))
	return out.String()
}

// Steps returns the length of a finding's trace.
func Steps(f *spec.Finding) int64 { return f.Trace.Len().Int64() }

// Violated returns the names of the violated properties, joined by spaces.
func Violated(r *spec.Result) string {
	var names []string
	for _, f := range r.Findings {
		if f.Status == spec.Violated {
			names = append(names, f.Name)
		}
	}
	return strings.Join(names, " ")
}

// RequireAgreement fails unless all that got decides is as in the exhaustive result.
func RequireAgreement(t TB, got, exhaustive *spec.Result) {
	t.Helper()
	for i := range got.Findings {
		f, want := &got.Findings[i], &exhaustive.Findings[i]
		if f.Status == spec.Inconclusive {
			continue
		}
		if f.Status != want.Status {
			t.Fatalf("%s: %s says %v, exhaustive says %v", f.Name, got.Engine, f.Status, want.Status)
		}
		if f.Status != spec.Violated || !want.Shortest {
			continue
		}
		if Steps(f) < Steps(want) || (f.Shortest && Steps(f) != Steps(want)) {
			t.Fatalf("%s: %s takes %d steps (shortest: %v), exhaustive %d",
				f.Name, got.Engine, Steps(f), f.Shortest, Steps(want))
		}
	}
	for i, reading := range got.Readings {
		want := exhaustive.Readings[i]
		if reading.Value > want.Value || (reading.Exact && reading.Value != want.Value) {
			t.Fatalf("%s reads %+v, exhaustive %+v", got.Engine, reading, want)
		}
	}
}

// RequireDecided fails if a property or a measure is left open.
func RequireDecided(t TB, r *spec.Result) {
	t.Helper()
	for _, f := range r.Findings {
		if f.Status == spec.Inconclusive {
			t.Fatalf("%s leaves %s open: %s", r.Engine, f.Name, r.Incomplete)
		}
	}
	for _, reading := range r.Readings {
		if !reading.Exact {
			t.Fatalf("%s leaves %s open", r.Engine, reading.Name)
		}
	}
}

// RequireReplays takes every counterexample through a file and back.
func RequireReplays(t TB, s subject.Subject, r *spec.Result) {
	t.Helper()
	for _, f := range r.Findings {
		if f.Status != spec.Violated {
			continue
		}
		var stored bytes.Buffer
		if err := s.WriteTrace(t.Context(), &stored, f.Trace); err != nil {
			t.Fatalf("%s: %v", f.Name, err)
		}
		replay, err := s.Replay(t.Context(), must.Get(tracefile.Read("stored", &stored)), false)
		if err != nil || replay.Status != spec.Violated || replay.Trace.Len().Cmp(f.Trace.Len()) != 0 {
			t.Fatalf("the trace of %s for %s does not replay: %v", r.Engine, f.Name, err)
		}
	}
}

// TimeSearch searches bench/NAME.yaml for these properties, with one worker and with two. It is for
// profiles. The comparison with other checkers is in the folder bench.
func (o Opener) TimeSearch(b *testing.B, name string, only ...string) {
	for workers := 1; workers <= 2; workers++ {
		request := subject.Request{Engine: "exhaustive", Only: only, Options: check.Options{Workers: workers}}
		b.Run(fmt.Sprint(name, "/", workers), func(b *testing.B) {
			for b.Loop() {
				c := must.Get(o.Text(ReadFile("bench/"+name+".yaml")).Check(b.Context(), request))
				b.ReportMetric(float64(c.Result.States), "states")
			}
		})
	}
}
