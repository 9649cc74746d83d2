package planted

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
)

const switchSource = `package %s

import ("os"; "runtime")

var plantedBug, yield = os.Getenv("PLANTED_BUG"), runtime.Gosched
`

// build returns a takt that has the bug named by $PLANTED_BUG.
func build(t *testing.T) string {
	dir, sources := t.TempDir(), map[string]string{}
	for _, b := range catalogue {
		path := must.Get(filepath.Abs(filepath.Join("../../impl", b.file)))
		if sources[path] == "" {
			sources[path] = strings.ReplaceAll(string(must.Get(os.ReadFile(path))), "\r\n", "\n")
			sources[filepath.Join(filepath.Dir(path), "planted.go")] = fmt.Sprintf(switchSource, filepath.Base(filepath.Dir(path)))
		}
		if n := strings.Count(sources[path], b.old); n != 1 {
			t.Fatalf("%s: its place is in %s %d times; update the catalogue", b.name, b.file, n)
		}
		edit := strings.NewReplacer("PLANTED", fmt.Sprintf("(plantedBug == %q)", b.name), "OLD", b.old).Replace(b.new)
		sources[path] = strings.Replace(sources[path], b.old, edit, 1)
	}
	overlay := map[string]string{}
	for path, source := range sources {
		overlay[path] = filepath.Join(dir, fmt.Sprint(len(overlay), ".go"))
		must.Do(os.WriteFile(overlay[path], []byte(source), 0o600))
	}
	must.Do(os.WriteFile(filepath.Join(dir, "overlay.json"), must.Get(json.Marshal(map[string]any{"Replace": overlay})), 0o600))
	takt := filepath.Join(dir, "takt.exe")
	if output, err := exec.CommandContext(t.Context(), "go", "build", "-overlay", filepath.Join(dir, "overlay.json"), "-o", takt, "../../cmd/takt").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return takt
}

type result struct {
	Verdict, Rule, Trace, History string
	Steps                         int
}

func TestEachPlantedBugIsCaughtAndShrunk(t *testing.T) {
	if testing.Short() {
		t.Skip("builds takt")
	}
	binary := build(t)
	takt := func(t *testing.T, bug string, args ...string) (r result) {
		cmd := exec.CommandContext(t.Context(), binary, append([]string{args[0], "--json"}, args[1:]...)...)
		cmd.Env, cmd.Dir, cmd.Stderr = append(os.Environ(), "PLANTED_BUG="+bug), filepath.Dir(binary), t.Output()
		output, _ := cmd.Output()
		must.Do(json.Unmarshal(output, &r))
		return r
	}
	for _, protocol := range protocols {
		if r := takt(t, "", "fuzz", protocol); r.Verdict != "holds" {
			t.Fatalf("without a bug, %s is %s", protocol, r.Verdict)
		}
	}
	for _, b := range catalogue {
		for way, adapter := range map[string][]string{"in process": nil, "through an adapter": {"--", binary, "adapter", b.protocol}} {
			if b.inside && adapter != nil {
				continue
			}
			t.Run(b.name+"/"+way, func(t *testing.T) {
				r := takt(t, b.name, append([]string{"fuzz", b.protocol}, adapter...)...)
				if t.Logf("%s in %d steps", r.Rule, r.Steps); r.Verdict != "violated" || r.Steps > b.steps {
					t.Fatalf("%s, in %d steps", r.Verdict, r.Steps)
				}
				if _, err := os.Stat(filepath.Join(filepath.Dir(binary), r.History)); err != nil || (r.Rule == "linearizability") != (r.History != "") {
					t.Errorf("the history's page is %q: %v", r.History, err)
				}
				if opened := takt(t, "", "replay", r.Trace); opened.Verdict != "violated" || opened.Rule != r.Rule {
					t.Errorf("the trace opens as %+v", opened)
				}
				repeat := append([]string{"replay", r.Trace}, adapter...)
				if adapter == nil {
					repeat = append(repeat, "--own")
				}
				if mended := takt(t, "", repeat...); mended.Verdict != "holds" {
					t.Errorf("without the bug, the trace repeats as %+v", mended)
				}
				// A race need not show again.
				if again := takt(t, b.name, repeat...); again.Verdict != "violated" && r.History == "" {
					t.Errorf("with the bug, the trace repeats as %+v", again)
				}
			})
		}
	}
}
