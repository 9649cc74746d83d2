package fuzz_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/tracefile"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func setupOf(source string) setups.Setup {
	return must.Get(scenario.Read("scenario", strings.NewReader(source))).Setup
}

func setupIn(path string) setups.Setup { return setupOf(string(must.Get(os.ReadFile(path)))) }

// leastLabels has how many things each protocol's report must count. Its own test file sets that.
var leastLabels = map[string]int{}

func TestOwnImplementationsConformAndEveryBoundaryIsExercised(t *testing.T) {
	for _, protocol := range fuzz.Protocols() {
		want := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: protocol, Seed: 1}))
		if want.Verdict != spec.Holds || want.Cases != 400 || len(want.Coverage) < max(leastLabels[protocol], 1) {
			t.Fatalf("%s: %+v", protocol, want)
		}
		for label, times := range want.Coverage {
			if times == 0 {
				t.Errorf("%s never exercises %q", protocol, label)
			}
		}
		got := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: protocol, Seed: 1, Workers: 3}))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s depends on the workers: %s", protocol, diff)
		}
	}
}

// wrapped changes the replies of takt's own implementation.
type wrapped struct {
	fuzz.Adapter
	change func(fuzz.Request, *fuzz.Reply)
}

func (w wrapped) Handle(r fuzz.Request) fuzz.Reply {
	reply := w.Adapter.Handle(r)
	w.change(r, &reply)
	return reply
}

func TestRefusedShapesAreSkippedAndCounted(t *testing.T) {
	for most, want := range map[int]spec.Status{3: spec.Holds, 0: spec.Inconclusive} {
		choosy := wrapped{must.Get(fuzz.Own("countup")), func(r fuzz.Request, reply *fuzz.Reply) {
			reply.OK = reply.OK && (r.Op != "init" || len(r.Members) <= most)
		}}
		r := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: "countup", Cases: 40, Adapter: choosy}))
		if r.Verdict != want || r.Skipped == 0 || r.Cases+r.Skipped != 40 {
			t.Errorf("up to %d members: %+v", most, r)
		}
	}
}

func TestAnEditedFailureIsRejected(t *testing.T) {
	setup := setupOf("{protocol: countup, core: {step: 1, max_delay: 3, assets: [{name: a, step: 1}]}}")
	panicking := wrapped{must.Get(fuzz.Own("countup")), func(r fuzz.Request, reply *fuzz.Reply) {
		if r.Name == "core" && reply.Time == 3 {
			panic("at three")
		}
	}}
	r := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: "countup", Setup: setup, Adapter: panicking}))
	var stored bytes.Buffer
	must.Do(r.Failure.WriteTrace(&stored))
	for _, c := range [][3]string{
		{"", "", ""},
		{`"time":2`, `"time":5`, "trace:9: call 2 is impossible: only the last may deviate"},
		{`"error":"panic: at three"`, `"time":3`, "shows no deviation"},
		{`"max_delay":3`, `"max_delay":4`, "trace:7: call 0 is impossible: its request should be"},
		{`"tick","name":"core"`, `"tick","name":"b"`, "trace:8: call 1 is impossible"},
		{`{"time":1}`, `{}`, `trace:8: call 1 is malformed: its reply has no "time"`},
	} {
		edited := strings.Replace(stored.String(), c[0], c[1], 1)
		f, err := fuzz.Replay(t.Context(), must.Get(tracefile.Read("trace", strings.NewReader(edited))), setup)
		asWanted := strings.Contains(fmt.Sprint(err), c[2])
		if c[2] == "" {
			asWanted = err == nil && f.Steps() == 3 && f.Actual == "panic: at three"
		}
		if !asWanted {
			t.Errorf("%s to %s: got %v, want %s\n%s", c[0], c[1], err, c[2], &stored)
		}
	}
}

func TestServeAnswersEachLine(t *testing.T) {
	var out strings.Builder
	in := `{"op":"init","members":[{"name":"core","step":10,"max_delay":20},{"name":"a","step":1,"parent":"core"}]}` +
		"\n" + `{"op":"tick","name":"a"}`
	must.Do(fuzz.Serve(must.Get(fuzz.Own("countup")), io.MultiReader(strings.NewReader(in)), &out))
	want := `{"ok":true,"supports":["options","membership","snapshot"]}` + "\n" + `{"time":0}` + "\n"
	if out.String() != want {
		t.Errorf("got %s", &out)
	}
}

// holdToOracle runs a protocol's first suite on rapid's cases against takt's own implementation, and
// requires that they went through these things.
func holdToOracle(t *testing.T, protocol *suite.Protocol, exercised ...string) {
	s := protocol.Suites(nil)[0]
	target := wire.Local{Adapter: protocol.NewOwn()}
	tally := seeded.Tally{}
	seeded.Check(t, 300, func(t *rapid.T) {
		src := seeded.Draws{T: t}
		setup := s.Setup(src, nil)
		out := must.Get(s.Run(t.Context(), suite.Case{Setup: setup, Ops: s.Schedule(src, setup, 200)}, target))
		if out.Deviation != nil {
			t.Fatalf("%s%+v", setup.YAML(), out.Deviation)
		}
		for label, n := range out.Coverage {
			tally[label] += min(n, 1)
		}
	})
	tally.Require(t, exercised...)
}
