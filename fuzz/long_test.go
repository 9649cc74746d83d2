package fuzz_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/tracefile"
	"github.com/taktsim/takt/test/must"
)

const (
	longMember = "a member past 2^16 steps"
	longFlow   = "an input or output past 2^16 messages"
)

// requireRegressionTest stores a failure and reads it back. It must then come again on the faulty
// adapter, and on none of the mended ones, among which nil is takt's own.
func requireRegressionTest(t *testing.T, f *fuzz.Failure, faulty fuzz.Adapter, mended ...fuzz.Adapter) {
	t.Helper()
	var stored bytes.Buffer
	must.Do(f.WriteTrace(&stored))
	file := must.Get(tracefile.Read("trace", &stored))
	read := must.Get(fuzz.Replay(t.Context(), file, setupOf(file.Scenario)))
	if read.Steps() != f.Steps() || read.Expected != f.Expected || read.Why != f.Why {
		t.Errorf("it was stored with %q, and is read with %q", f.Why, read.Why)
	}

	if r := must.Get(fuzz.Repeat(t.Context(), read, fuzz.Config{Adapter: faulty})); r.Verdict != spec.Violated {
		t.Errorf("with the fault, it repeats as %+v", r)
	}
	for i, adapter := range mended {
		if r := must.Get(fuzz.Repeat(t.Context(), read, fuzz.Config{Adapter: adapter})); r.Verdict != spec.Holds {
			t.Errorf("mended adapter %d repeats it as %+v", i, r)
		}
	}
}

// failingAtWrap returns takt's own adapter, except that it fails the 65,536th time that a case does
// something. What counts is asked of each reply, along with the last one to the same name.
func failingAtWrap(protocol string, counts func(r fuzz.Request, reply, last fuzz.Reply) bool) fuzz.Adapter {
	var count int
	var last map[string]fuzz.Reply
	return wrapped{must.Get(fuzz.Own(protocol)), func(r fuzz.Request, reply *fuzz.Reply) {
		if r.Op == "init" {
			count = 0
			last = map[string]fuzz.Reply{}
		}
		if counts(r, *reply, last[r.Name]) {
			count++
		}
		last[r.Name] = *reply
		if count == 1<<16 {
			reply.Time = 0
		}
	}}
}

func TestACounterThatWrapsIsFoundAndShrunk(t *testing.T) {
	for _, c := range []struct {
		protocol  string
		counts    func(r fuzz.Request, reply, last fuzz.Reply) bool
		mostSteps int
		why       string
	}{{
		protocol: "countup",
		counts: func(r fuzz.Request, reply, last fuzz.Reply) bool {
			return r.Name == "m1" && reply.Time > last.Time
		},
		mostSteps: 2<<16 + 200, // The rest are snapshots.
		why:       "(after 65535 steps of m1)",
	}, {
		protocol:  "dsaam",
		counts:    func(_ fuzz.Request, reply, _ fuzz.Reply) bool { return reply.Did == "consume" },
		mostSteps: 2<<16 + 7,
		why:       "(after 65535 messages of the busiest flow)",
	}} {
		cfg := fuzz.Config{Protocol: c.protocol, Adapter: failingAtWrap(c.protocol, c.counts)}
		f := must.Get(fuzz.Run(t.Context(), cfg)).Failure
		lines := f.Describe(false)
		if f.Steps() > c.mostSteps || !strings.HasSuffix(f.Why, c.why) || len(lines) > 40 {
			t.Errorf("%s, in %d steps:\n%s", c.protocol, f.Steps(), strings.Join(lines, "\n"))
		}
		requireRegressionTest(t, f, cfg.Adapter, nil)

		cfg.ShortOnly = true
		if r := must.Get(fuzz.Run(t.Context(), cfg)); r.Verdict != spec.Holds {
			t.Errorf("%s, without long cases: %+v", c.protocol, r)
		}
	}
}

func TestCoverageSaysWhetherAScenarioRanLong(t *testing.T) {
	for _, c := range []struct {
		protocol, scenario, label string
		want                      int
	}{
		{"countup", "core: {step: 10, max_delay: 20, assets: [{step: 1}, {step: 20}]}", longMember, 1},
		{"countup", "core: {step: 1, max_delay: 1000000000, assets: [{step: 1}]}", longMember, 2},
		// The first hangs, and the second has too many members.
		{"countup", "core: {step: 16667, max_delay: 40000, assets: [{step: 33333}]}", longMember, 0},
		{"countup", "core: {step: 1, max_delay: 2, assets: [{step: 1, count: 30}]}", longMember, 0},
		// Both ends in the system, and one in the node that is played alone.
		{"dsaam", "flows: [{from: a, to: b, period: [1, 2], buffer: 1}]", longFlow, 3},
		{"dsaam", "flows: [{from: a, to: b, period: 100000000000000}]", longFlow, 0},
	} {
		setup := setupOf("{protocol: " + c.protocol + ", " + c.scenario + "}")
		r := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: c.protocol, Setup: setup}))
		got, isListed := r.Coverage[c.label]
		if r.Verdict != spec.Holds || r.Cases != 400 || !isListed || got != c.want {
			t.Errorf("%s: %+v", c.scenario, r)
		}
	}
}

func TestOnlyCampaignsWithTheOldCasesAreOfTheFirstRevision(t *testing.T) {
	for _, c := range []struct {
		cfg  fuzz.Config
		want int
	}{
		{fuzz.Config{Protocol: "countup", Cases: 399}, 1},
		{fuzz.Config{Protocol: "countup", Cases: 399, Implementation: "paper"}, 1},
		{fuzz.Config{Protocol: "countup", Cases: 1, Implementation: "hakoniwa"}, 2},
		{fuzz.Config{Protocol: "countup"}, 2},
		{fuzz.Config{Protocol: "dsaam", Cases: 399}, 2},
		{fuzz.Config{Protocol: "pdes"}, 1},
	} {
		if got := must.Get(fuzz.Revision(c.cfg)); got != c.want {
			t.Errorf("%+v is of revision %d", c.cfg, got)
		}
	}
}
