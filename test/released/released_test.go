// Package released_test checks that a program which was written against the first release still
// compiles, and prints what it printed then. The program is a module of its own, in testdata.
package released_test

import (
	"encoding/json"
	"go/build"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/promise"
)

const (
	module   = "github.com/taktsim/takt"
	checkout = "../.."
	program  = "testdata/program"
)

func TestAProgramForTheFirstReleaseRunsUnchanged(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles a program that uses every package")
	}
	promise.DependOnSources(t, checkout)

	binary := filepath.Join(t.TempDir(), "program.exe")
	goCommand(t, "build", "-modfile", currentModFile(t), "-buildvcs=false", "-o", binary, ".")

	recordings := must.Get(filepath.Glob(program + "/*.out"))
	if len(recordings) == 0 {
		t.Fatal("no output is recorded")
	}
	for _, recording := range recordings {
		part := strings.TrimSuffix(filepath.Base(recording), ".out")
		t.Run(part, func(t *testing.T) {
			want := string(must.Get(os.ReadFile(recording)))
			got := output(t, exec.CommandContext(t.Context(), binary, part))
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("the output differs (-recorded +now):\n%s", diff)
			}
		})
	}
}

func TestTheProgramImportsEachPackageOfTheFirstRelease(t *testing.T) {
	released := releasedPackages(t)
	if len(released) == 0 {
		t.Fatal("api/go.txt has no package of the first release")
	}

	imports := must.Get(build.ImportDir(program, 0)).Imports
	for _, name := range released {
		if !slices.Contains(imports, name) {
			t.Errorf("the program does not import %s", name)
		}
	}
}

// releasedPackages returns the public packages of the first release. Lines are only ever appended
// to api/go.txt, so they are the ones before the first package that came later.
func releasedPackages(t *testing.T) []string {
	const firstLaterPackage = "spec/setups"

	var released []string
	for _, line := range promise.Read(t, checkout+"/api/go.txt") {
		name, _, _ := strings.Cut(line, ": ")
		if name == firstLaterPackage {
			break
		}
		if name != module {
			name = path.Join(module, name)
		}
		released = append(released, name)
	}
	return slices.Compact(released)
}

// currentModFile returns a copy of the program's go.mod that requires what takt's own requires.
//
// The program's own file lists the dependencies of the first release. A user would run go mod tidy
// after an upgrade, but that needs the network. This way needs only the modules that takt is built
// with, whichever those are by now.
func currentModFile(t *testing.T) string {
	modFile := filepath.Join(t.TempDir(), "go.mod")
	copyFile(program+"/go.mod", modFile)
	copyFile(checkout+"/go.sum", filepath.Join(filepath.Dir(modFile), "go.sum"))

	edits := []string{"mod", "edit"}
	for _, old := range readModFile(t, modFile).Require {
		if old.Path != module {
			edits = append(edits, "-droprequire="+old.Path)
		}
	}
	takt := readModFile(t, checkout+"/go.mod")
	for _, current := range takt.Require {
		edits = append(edits, "-require="+current.Path+"@"+current.Version)
	}
	goCommand(t, append(edits, "-go="+takt.Go, modFile)...)
	return modFile
}

// requirements is a part of what go mod edit -json prints.
type requirements struct {
	Go      string
	Require []struct{ Path, Version string }
}

func readModFile(t *testing.T, name string) requirements {
	var parsed requirements
	text := goCommand(t, "mod", "edit", "-json", must.Get(filepath.Abs(name)))
	must.Do(json.Unmarshal([]byte(text), &parsed))
	return parsed
}

func copyFile(from, to string) {
	must.Do(os.WriteFile(to, must.Get(os.ReadFile(from)), 0o600))
}

// goCommand runs go in the program's folder.
func goCommand(t *testing.T, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = program
	cmd.Env = append(os.Environ(), "GOWORK=off")
	return output(t, cmd)
}

// output returns what a command prints. If the command fails, so does the test.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, stdout, &stderr)
	}
	return string(stdout)
}
