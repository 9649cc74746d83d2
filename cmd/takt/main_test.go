package main

import (
	"bufio"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("update", false, "rewrite the output that the scripts expect and the docs show")

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"takt": main}) }

// Each script in testdata is a transcript of using the command.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           "testdata",
		UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			return errors.Join(
				os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS("../../examples")),
				os.CopyFS(filepath.Join(env.WorkDir, "bench"), os.DirFS("../../bench")),
				os.CopyFS(filepath.Join(env.WorkDir, "runs"), os.DirFS("../../test/testdata/hakoniwa-runs")),
			)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "replace": replace},
	})
}

// exits STATUS COMMAND... runs a command, and requires that exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// replace FROM TO OLD NEW copies a file, with the first OLD replaced by NEW.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[2]) {
		ts.Fatalf("%s lacks %q", args[0], args[2])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(strings.Replace(text, args[2], args[3], 1)), 0o600))
}

// interrupt runs takt until it shows progress, presses Ctrl-C, and returns its exit status and output.
func interrupt(t *testing.T, progress, stdin string, args ...string) (int, string) {
	var stdout strings.Builder
	cmd := exec.CommandContext(t.Context(), "takt", args...)
	cmd.Stdin = strings.NewReader(stdin)
	cmd.Stdout = &stdout
	stderr, err := cmd.StderrPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("cannot start takt", err)
	}
	if line, _ := bufio.NewReader(stderr).ReadString('\n'); !strings.HasPrefix(line, progress) {
		t.Errorf("the first progress line is %q", line)
	}
	_ = cmd.Process.Signal(os.Interrupt)
	_ = cmd.Wait()
	return cmd.ProcessState.ExitCode(), stdout.String()
}

func TestCtrlCEndsASearchAsInconclusive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs signals")
	}
	const huge = "{protocol: countup, core: {step: 1, max_delay: 100, assets: [{step: 1, count: 9}]}}"
	status, stdout := interrupt(t, "searching: ", huge, "check", "-", "--engine", "exhaustive", "--workers", "1")
	covered := regexp.MustCompile(`inconclusive \(engine: exhaustive, [\d,]+ states.*\nleft open: interrupted`)
	if status != 3 || !covered.MatchString(stdout) {
		t.Errorf("exit status %d:\n%s", status, stdout)
	}
}
