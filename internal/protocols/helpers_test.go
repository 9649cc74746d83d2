package protocols

import (
	"bytes"
	"context"
	"os"
	"strings"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
	"github.com/taktsim/takt/test/must"
)

// tb is what testing.T and rapid.T have in common.
type tb interface {
	Helper()
	Fatalf(string, ...any)
	Context() context.Context
}

func parse(source string) *scenario.Scenario {
	return must.Get(scenario.Read("test", strings.NewReader(source)))
}

func example(name string) subject.Subject {
	return must.Get(Open(parse(string(must.Get(os.ReadFile("../../examples/" + name + ".yaml"))))))
}

func openSetup(protocol string, setup scenario.Setup) subject.Subject {
	return must.Get(Open(&scenario.Scenario{Protocol: protocol, Setup: setup}))
}

func decide(t tb, s subject.Subject, engine string) *report.Check {
	t.Helper()
	c, err := s.Check(t.Context(), subject.Request{Engine: engine, Options: check.Options{Workers: 1, Walks: 6, Depth: 300}})
	if err != nil {
		t.Fatalf("%s: %v", engine, err)
	}
	return c
}

func stepsOf(f *spec.Finding) int64 { return f.Trace.Len().Int64() }

// requireAgreement fails unless all that got decides is as in the exhaustive want.
func requireAgreement(t tb, got, want *spec.Result) {
	t.Helper()
	for i, f := range got.Findings {
		w := &want.Findings[i]
		switch {
		case f.Status == spec.Inconclusive:
		case f.Status != w.Status:
			t.Fatalf("%s: %s says %v, exhaustive says %v", f.Name, got.Engine, f.Status, w.Status)
		case f.Status == spec.Violated && w.Shortest && (stepsOf(&f) < stepsOf(w) || (f.Shortest && stepsOf(&f) != stepsOf(w))):
			t.Fatalf("%s: %s takes %d steps (shortest: %v), exhaustive %d", f.Name, got.Engine, stepsOf(&f), f.Shortest, stepsOf(w))
		}
	}
	for i, r := range got.Readings {
		if w := want.Readings[i]; r.Value > w.Value || (r.Exact && r.Value != w.Value) {
			t.Fatalf("%s reads %+v, exhaustive %+v", got.Engine, r, w)
		}
	}
}

func requireDecided(t tb, r *spec.Result) {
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

// requireReplays takes every counterexample through a file and back.
func requireReplays(t tb, s subject.Subject, r *spec.Result) {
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

func runSeeded(t tb, s subject.Subject, seed uint64) *report.Check {
	return must.Get(s.Check(t.Context(), subject.Request{Engine: "random", Options: check.Options{Seed: seed, Walks: 3, Depth: 1000}}))
}

func violatedIn(r *spec.Result) string {
	var names []string
	for _, f := range r.Findings {
		if f.Status == spec.Violated {
			names = append(names, f.Name)
		}
	}
	return strings.Join(names, " ")
}
