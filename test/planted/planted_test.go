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

func TestEachPlantedBugIsCaughtAndShrunk(t *testing.T) {
	if testing.Short() {
		t.Skip("builds takt")
	}
	takt := build(t)

	for _, protocol := range protocols {
		if r := takt.run(t, noBug, "fuzz", protocol); r.Verdict != "holds" {
			t.Fatalf("without a bug, %s is %s", protocol, r.Verdict)
		}
	}

	for _, b := range catalogue {
		t.Run(b.name+"/in process", func(t *testing.T) {
			checkBug(t, takt, b, nil)
		})
		if b.inside {
			continue
		}
		t.Run(b.name+"/through an adapter", func(t *testing.T) {
			checkBug(t, takt, b, []string{"--", takt.path, "adapter", b.protocol})
		})
	}
}

// casesBeforeLong is how many cases come before the first long one.
const casesBeforeLong = "398"

// checkBug requires that fuzzing finds b and shrinks it, and that the trace shows this very bug.
// Adapter has the arguments that start an adapter, or is nil to test the runtime in process.
func checkBug(t *testing.T, takt binary, b bug, adapter []string) {
	found := takt.run(t, b.name, "fuzz", append([]string{b.protocol}, adapter...)...)
	t.Logf("%s in %d steps", found.Rule, found.Steps)
	if found.Verdict != "violated" || found.Steps > b.steps {
		t.Fatalf("%s, in %d steps", found.Verdict, found.Steps)
	}

	if b.long {
		short := append([]string{b.protocol, "--cases", casesBeforeLong}, adapter...)
		if r := takt.run(t, b.name, "fuzz", short...); r.Verdict != "holds" {
			t.Errorf("short cases are enough: %+v", r)
		}
	}

	// A history that is not linearizable comes with a page, and no other violation does.
	isRace := found.History != ""
	_, err := os.Stat(filepath.Join(takt.dir, found.History))
	if err != nil || isRace != (found.Rule == "linearizability") {
		t.Errorf("the history's page is %q: %v", found.History, err)
	}

	opened := takt.run(t, noBug, "replay", found.Trace)
	if opened.Verdict != "violated" || opened.Rule != found.Rule {
		t.Errorf("the trace opens as %+v", opened)
	}

	repeat := append([]string{found.Trace}, adapter...)
	if adapter == nil {
		repeat = append(repeat, "--own")
	}
	if mended := takt.run(t, noBug, "replay", repeat...); mended.Verdict != "holds" {
		t.Errorf("without the bug, the trace repeats as %+v", mended)
	}
	// A race need not show again.
	if again := takt.run(t, b.name, "replay", repeat...); again.Verdict != "violated" && !isRace {
		t.Errorf("with the bug, the trace repeats as %+v", again)
	}
}

// binary is a takt with every bug of the catalogue in it. $PLANTED_BUG names the one that is
// switched on.
type binary struct {
	path string
	// dir is where it runs, and saves its traces.
	dir string
}

// noBug switches all bugs off.
const noBug = ""

// result is what the tests need of takt's JSON output.
type result struct {
	Verdict string
	Rule    string
	// Trace and History are the names of files that it has saved.
	Trace, History string
	Steps          int
}

// run runs one command with the named bug switched on.
func (b binary) run(t *testing.T, bugName, command string, args ...string) result {
	cmd := exec.CommandContext(t.Context(), b.path, append([]string{command, "--json"}, args...)...)
	cmd.Env = append(os.Environ(), "PLANTED_BUG="+bugName)
	cmd.Dir = b.dir
	cmd.Stderr = t.Output()

	// A violation makes takt exit with 1, so only the output counts.
	output, _ := cmd.Output()
	var r result
	must.Do(json.Unmarshal(output, &r))
	return r
}

// build compiles takt with the edited sources laid over the real ones.
func build(t *testing.T) binary {
	dir := t.TempDir()
	replacements := map[string]string{}
	for path, source := range editedSources(t) {
		edited := filepath.Join(dir, fmt.Sprint(len(replacements), ".go"))
		must.Do(os.WriteFile(edited, []byte(source), 0o600))
		replacements[path] = edited
	}
	overlay := filepath.Join(dir, "overlay.json")
	must.Do(os.WriteFile(overlay, must.Get(json.Marshal(map[string]any{"Replace": replacements})), 0o600))

	takt := binary{path: filepath.Join(dir, "takt.exe"), dir: dir}
	cmd := exec.CommandContext(t.Context(), "go", "build", "-overlay", overlay, "-o", takt.path, "../../cmd/takt")
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return takt
}

// switchSource is the file that is added to each package with a bug. It declares what the edits use.
const switchSource = `package %s

import (
	"os"
	"runtime"
)

var (
	plantedBug = os.Getenv("PLANTED_BUG")
	yield      = runtime.Gosched
)
`

// editedSources returns the text of each file that the catalogue changes or adds, by its absolute
// path.
func editedSources(t *testing.T) map[string]string {
	sources := map[string]string{}
	for _, b := range catalogue {
		path := must.Get(filepath.Abs(filepath.Join("../../impl", b.file)))
		source, edited := sources[path]
		if !edited {
			source = strings.ReplaceAll(string(must.Get(os.ReadFile(path))), "\r\n", "\n")
		}
		if n := strings.Count(source, b.old); n != 1 {
			t.Fatalf("%s: its place is in %s %d times; update the catalogue", b.name, b.file, n)
		}

		isOn := fmt.Sprintf("(plantedBug == %q)", b.name)
		edit := strings.NewReplacer("PLANTED", isOn, "OLD", b.old).Replace(b.new)
		sources[path] = strings.Replace(source, b.old, edit, 1)

		pkg := filepath.Dir(path)
		sources[filepath.Join(pkg, "planted.go")] = fmt.Sprintf(switchSource, filepath.Base(pkg))
	}
	return sources
}
