//go:build release && linux

package main

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// shell runs a script that stops at its first failure, and returns the output.
func shell(t *testing.T, dir, script string, env ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s\n%v\n%s", script, err, output)
	}
	return string(output)
}

// requireSelfContained uses all that takt embeds, in an empty directory.
func requireSelfContained(t *testing.T, takt string) {
	t.Helper()
	output := shell(t, t.TempDir(), `
		"$TAKT" init
		"$TAKT" check scenario.yaml --html report.html
		grep -q TreeFigure report.html
		"$TAKT" export tla scenario.yaml --out model
		grep -q MODULE model/Countup.tla
		"$TAKT" schema | grep -q max_delay`, "TAKT="+takt)
	if !strings.Contains(output, "holds (engine: proof)") {
		t.Error(output)
	}
}

func TestAnArchiveRunsOutsideTheCheckout(t *testing.T) {
	t.Chdir("../..")
	out := t.TempDir()
	if err := release("v9.9.9", out, []string{"linux/" + runtime.GOARCH}); err != nil {
		t.Fatal(err)
	}
	output := shell(t, out, `
		sha256sum -c SHA256SUMS
		tar xzf takt_*.tar.gz
		cd takt_*/
		./takt version
		./takt check examples/hakoniwa/drone.yaml
		grep -q nats.go THIRD-PARTY-LICENSES
		test -f docs/tutorial.md`)
	if !strings.Contains(output, "takt version v9.9.9") {
		t.Errorf("it has another version:\n%s", output)
	}

	takt := filepath.Join(out, "takt_v9.9.9_linux_"+runtime.GOARCH, "takt")
	program, err := elf.Open(takt)
	if err != nil {
		t.Fatal(err)
	}
	if slices.ContainsFunc(program.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP }) {
		t.Error("it is not static")
	}
	requireSelfContained(t, takt)
}

func TestACloneInstallsAndCanBeImported(t *testing.T) {
	checkout, _ := filepath.Abs("../..")
	if _, err := os.Stat(filepath.Join(checkout, ".git")); err != nil {
		t.Skip("this is no git checkout")
	}
	dir := t.TempDir()
	// With -trimpath, the build cache serves although the clone is elsewhere.
	env := []string{
		"URL=file://" + checkout, "GOBIN=" + filepath.Join(dir, "bin"), "CGO_ENABLED=0", "GOFLAGS=-trimpath",
	}
	shell(t, dir, `git clone -q "$URL" takt && cd takt && go install ./cmd/takt`, env...)
	output := shell(t, dir, `
		mkdir user
		cd user
		cp ../takt/examples/ownmodel/main.go .
		go mod init example.com/user
		go mod edit -replace github.com/taktsim/takt=../takt
		go mod tidy
		go build -o user .
		rm -rf ../takt
		./user check || test $? = 1`, env...)
	if !strings.Contains(output, "(engine: exhaustive") {
		t.Error(output)
	}
	requireSelfContained(t, filepath.Join(dir, "bin", "takt"))
}
