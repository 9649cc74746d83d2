//go:build peers

package crosscheck

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

var (
	tlcStates    = regexp.MustCompile(`(?m)^\d+ states generated, (\d+) distinct states found`)
	tlcState     = regexp.MustCompile(`(?m)^State \d+: `)
	tlcViolation = regexp.MustCompile(`Error: (Deadlock reached|Invariant \w+ is violated|Temporal propert.* violated)`)
	tlcSuccess   = regexp.MustCompile(`Model checking completed. No error has been found`)
)

func TestTLC(t *testing.T) {
	var classPath []byte
	for _, path := range filepath.SplitList(os.Getenv("TLA2TOOLS")) {
		// The test runs in its own folder, but the path was given at the project's root.
		if !filepath.IsAbs(path) {
			path = must.Get(filepath.Abs(filepath.Join("../..", path)))
		}
		classPath = append(append(classPath, path...), filepath.ListSeparator)
	}
	if classPath == nil {
		t.Fatal("set TLA2TOOLS to TLC's jar or class path")
	}
	for _, e := range exports(t) {
		t.Run(e.name, func(t *testing.T) {
			ask := func(config string) answer { return runTLC(t, string(classPath), e, config) }
			if got, want := ask(e.files["MC.cfg"]), e.result.Verdict(); got.violated != (want == spec.Violated) || (!got.violated && got.states != e.result.States) {
				t.Errorf("on the export as it stands TLC says %+v, but takt %v", got, want)
			}
			e.compare(t, true, ask)
		})
	}
}

func runTLC(t *testing.T, classPath string, e export, config string) answer {
	dir := t.TempDir()
	for name, text := range e.files {
		if name == "MC.cfg" {
			text = config
		}
		must.Do(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	// One worker makes TLC's traces shortest.
	cmd := exec.CommandContext(t.Context(), "java", "-XX:+UseParallelGC", "-Djava.io.tmpdir="+t.TempDir(), "-cp", classPath, "tlc2.TLC", "-workers", "1", "-lncheck", "final", "MC")
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	switch count := tlcStates.FindSubmatch(output); {
	case tlcViolation.Match(output):
		return answer{violated: true, steps: max(int64(len(tlcState.FindAll(output, -1)))-1, 0)}
	case err != nil || count == nil || !tlcSuccess.Match(output):
		t.Fatalf("TLC gave no answer (%v):\n%s", err, output)
		return answer{}
	default:
		return answer{states: must.Get(strconv.ParseInt(string(count[1]), 10, 64))}
	}
}
