package fuzz_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func init() { leastLabels["countup"] = 15 }

// examples returns the commands of the example countup adapters whose tools are installed.
func examples(tb testing.TB) map[string][]string {
	commands := map[string][]string{}
	for language, build := range map[string][]string{
		"go": {"go", "build", "-o", "OUT", "../examples/adapters/go"},
		"c":  {"cc", "-O2", "-Wall", "-Wextra", "-Werror", "-o", "OUT", "../examples/adapters/countup.c"},
	} {
		binary := filepath.Join(tb.TempDir(), "adapter.exe")
		if _, err := exec.LookPath(build[0]); err == nil {
			build[len(build)-2] = binary
			commands[language] = []string{binary}
			output, err := exec.CommandContext(tb.Context(), build[0], build[1:]...).CombinedOutput()
			if err != nil {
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
	shipped := setupIn("../examples/findings/shipped-guard.yaml")
	drone := new(*shipped.(*setups.Countup))
	drone.Guard = setups.Projected
	for language, command := range examples(t) {
		run := func(cfg fuzz.Config, flags ...string) *fuzz.Report {
			cfg.Protocol = "countup"
			cfg.Command = slices.Concat(command, flags)
			return must.Get(fuzz.Run(t.Context(), cfg))
		}
		if r := run(fuzz.Config{Workers: 2}); r.Verdict != spec.Holds || r.Skipped > 0 {
			t.Errorf("%s: %+v", language, r)
		}
		for seed := range uint64(3) {
			f := run(fuzz.Config{Seed: seed}, "--hakoniwa").Failure
			isSmall := len(f.Setup.(*setups.Countup).Members) == 2 && f.Steps() <= 5
			if !isSmall || f.Variant != "guard: current" || !strings.Contains(f.Rule, "c.3") {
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
	}
}

func BenchmarkAdapter(b *testing.B) {
	commands := examples(b)
	for _, language := range []string{"c", "go", "python"} {
		b.Run(language, func(b *testing.B) {
			cfg := fuzz.Config{Protocol: "countup", Command: commands[language]}
			steps := 0
			for commands[language] != nil && b.Loop() {
				steps += must.Get(fuzz.Run(b.Context(), cfg)).Steps
			}
			b.ReportMetric(float64(steps)/b.Elapsed().Seconds(), "steps/s")
		})
	}
}
