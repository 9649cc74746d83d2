package fuzz_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
	"github.com/taktsim/takt/test/must"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func setupOf(source string) scenario.Setup {
	return must.Get(scenario.Read("scenario", strings.NewReader(source))).Setup
}

func TestOwnImplementationsConformAndEveryBoundaryIsExercised(t *testing.T) {
	leastLabels := map[string]int{"countup": 15, "dsaam": 15, "pdes": 11, "grid": 9}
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
		if diff := cmp.Diff(want, must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: protocol, Seed: 1, Workers: 3}))); diff != "" {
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
		r := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: "countup", Cases: 40, Adapter: wrapped{must.Get(fuzz.Own("countup")), func(r fuzz.Request, reply *fuzz.Reply) {
			reply.OK = reply.OK && (r.Op != "init" || len(r.Members) <= most)
		}}}))
		if r.Verdict != want || r.Skipped == 0 || r.Cases+r.Skipped != 40 {
			t.Errorf("up to %d members: %+v", most, r)
		}
	}
}

func TestAnEditedFailureIsRejected(t *testing.T) {
	setup := setupOf("{protocol: countup, core: {step: 1, max_delay: 3, assets: [{name: a, step: 1}]}}")
	r := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: "countup", Setup: setup, Adapter: wrapped{must.Get(fuzz.Own("countup")), func(r fuzz.Request, reply *fuzz.Reply) {
		if r.Name == "core" && reply.Time == 3 {
			panic("at three")
		}
	}}}))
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
		f, err := fuzz.Replay(t.Context(), must.Get(tracefile.Read("trace", strings.NewReader(strings.Replace(stored.String(), c[0], c[1], 1)))), setup)
		if (c[2] == "" && (err != nil || f.Steps() != 3 || f.Actual != "panic: at three")) || (c[2] != "" && !strings.Contains(fmt.Sprint(err), c[2])) {
			t.Errorf("%s to %s: got %v, want %s\n%s", c[0], c[1], err, c[2], &stored)
		}
	}
}

// examples returns the commands of the example countup adapters whose tools are installed.
func examples(tb testing.TB) map[string][]string {
	commands := map[string][]string{}
	for language, build := range map[string][]string{
		"go": {"go", "build", "-o", "OUT", "../examples/adapters/go"},
		"c":  {"cc", "-O2", "-Wall", "-Wextra", "-Werror", "-o", "OUT", "../examples/adapters/countup.c"},
	} {
		binary := filepath.Join(tb.TempDir(), "adapter.exe")
		if _, err := exec.LookPath(build[0]); err == nil {
			build[len(build)-2], commands[language] = binary, []string{binary}
			if output, err := exec.CommandContext(tb.Context(), build[0], build[1:]...).CombinedOutput(); err != nil {
				tb.Fatalf("%v\n%s", err, output)
			}
		}
	}
	if _, err := exec.LookPath("python3"); err == nil {
		commands["python"] = []string{"python3", "../examples/adapters/countup.py"}
	}
	if len(commands) < 3 && os.Getenv("CI") != "" {
		tb.Fatal("CI needs cc and python3")
	}
	return commands
}

func TestExampleAdapters(t *testing.T) {
	if testing.Short() {
		t.Skip("builds programs")
	}
	drone := setupOf(string(must.Get(os.ReadFile("../examples/hakoniwa/drone.yaml"))))
	shipped := setupOf(string(must.Get(os.ReadFile("../examples/findings/shipped-guard.yaml"))))
	for language, command := range examples(t) {
		run := func(cfg fuzz.Config, flags ...string) *fuzz.Report {
			cfg.Protocol, cfg.Command = "countup", slices.Concat(command, flags)
			return must.Get(fuzz.Run(t.Context(), cfg))
		}
		if r := run(fuzz.Config{Workers: 2}); r.Verdict != spec.Holds || r.Skipped > 0 {
			t.Errorf("%s: %+v", language, r)
		}
		for seed := range uint64(3) {
			f := run(fuzz.Config{Seed: seed}, "--hakoniwa").Failure
			if len(f.Setup.(*scenario.Countup).Members) != 2 || f.Steps() > 5 || f.Variant != "guard: current" || !strings.Contains(f.Rule, "c.3") {
				t.Errorf("%s, seed %d:\n%s", language, seed, strings.Join(f.Describe(true), "\n"))
			}
		}
		// Five steps are the fewest in which that set-up can break (c.3).
		if f := run(fuzz.Config{Setup: drone}, "--hakoniwa").Failure; f.Setup != drone || f.Steps() != 5 {
			t.Errorf("%s, pinned:\n%s", language, strings.Join(f.Describe(true), "\n"))
		}
		if r := run(fuzz.Config{Setup: shipped, Cases: 20}, "--hakoniwa"); r.Verdict != spec.Holds {
			t.Errorf("%s, under its own guard: %+v", language, r)
		}
		if language == "python" {
			for _, setup := range []scenario.Setup{nil, setupOf(string(must.Get(os.ReadFile("../examples/dsaam/robot.yaml"))))} {
				if r := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: "dsaam", Setup: setup, Cases: 150, Command: []string{"python3", "../examples/adapters/dsaam.py"}})); r.Verdict != spec.Holds || r.Coverage["two inputs tie"]+r.Coverage["a period varies"] == 0 {
					t.Errorf("dsaam: %+v", r)
				}
			}
		}
	}
}

func TestServeAnswersEachLine(t *testing.T) {
	var out strings.Builder
	in := `{"op":"init","members":[{"name":"core","step":10,"max_delay":20},{"name":"a","step":1,"parent":"core"}]}` + "\n" + `{"op":"tick","name":"a"}`
	must.Do(fuzz.Serve(must.Get(fuzz.Own("countup")), io.MultiReader(strings.NewReader(in)), &out))
	if want := `{"ok":true,"supports":["options","membership","snapshot"]}` + "\n" + `{"time":0}` + "\n"; out.String() != want {
		t.Errorf("got %s", &out)
	}
}

func BenchmarkAdapter(b *testing.B) {
	commands := examples(b)
	for _, language := range []string{"c", "go", "python"} {
		b.Run(language, func(b *testing.B) {
			steps := 0
			for commands[language] != nil && b.Loop() {
				steps += must.Get(fuzz.Run(b.Context(), fuzz.Config{Protocol: "countup", Command: commands[language]})).Steps
			}
			b.ReportMetric(float64(steps)/b.Elapsed().Seconds(), "steps/s")
		})
	}
}
