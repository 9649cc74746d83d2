//go:build peers

package crosscheck

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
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
	var paths []string
	for _, path := range filepath.SplitList(os.Getenv("TLA2TOOLS")) {
		// The test runs in its own folder, but the path was given at the project's root.
		if !filepath.IsAbs(path) {
			path = must.Get(filepath.Abs(filepath.Join("../..", path)))
		}
		paths = append(paths, path)
	}
	if paths == nil {
		t.Fatal("set TLA2TOOLS to TLC's jar or class path")
	}
	classPath := strings.Join(paths, string(filepath.ListSeparator))

	for _, e := range exports(t) {
		t.Run(e.name, func(t *testing.T) {
			ask := func(config string) answer { return runTLC(t, classPath, e, config) }
			got := ask(e.files["MC.cfg"])
			want := e.result.Verdict()
			if got.violated != (want == spec.Violated) || (!got.violated && got.states != e.result.States) {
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
	cmd := exec.CommandContext(t.Context(), "java", "-XX:+UseParallelGC", "-Djava.io.tmpdir="+t.TempDir(),
		"-cp", classPath, "tlc2.TLC", "-workers", "1", "-lncheck", "final", "MC")
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()

	if tlcViolation.Match(output) {
		statesInTrace := len(tlcState.FindAll(output, -1))
		return answer{violated: true, steps: int64(max(statesInTrace-1, 0))}
	}
	count := tlcStates.FindSubmatch(output)
	if err != nil || count == nil || !tlcSuccess.Match(output) {
		t.Fatalf("TLC gave no answer (%v):\n%s", err, output)
	}
	return answer{states: must.Get(strconv.ParseInt(string(count[1]), 10, 64))}
}
