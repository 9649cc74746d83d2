package main

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

type runResult struct {
	Verdict, Digest string
	Events          int64
}

func runJSON(t *testing.T, args ...string) (r runResult) {
	t.Helper()
	output, _ := takt("", append([]string{"run", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(output), &r); err != nil {
		t.Fatalf("%v: %s", args, output)
	}
	return r
}

var runs = map[string]string{
	"nbody.yaml":                  "400000",
	"dsaam/request-response.yaml": "2000s",
	"dsaam/robot.yaml":            "3000s",
	"paced.yaml":                  "1000s",
}

func TestResultsAreBitIdenticalForAnyNumberOfWorkers(t *testing.T) {
	for _, name := range []string{"nbody.yaml", "dsaam/request-response.yaml", "dsaam/robot.yaml", "dsaam/paper.yaml", "dsaam/starved.yaml"} {
		want := runJSON(t, "../../examples/"+name)
		for _, workers := range []string{"2", "3", "8"} {
			if got := runJSON(t, "../../examples/"+name, "--workers", workers); got != want || got.Events < 10_000 {
				t.Errorf("%s with %s workers: %+v, want %+v", name, workers, got, want)
			}
		}
	}
}

func TestARunKilledAtRandomMomentsResumesToTheSameDigest(t *testing.T) {
	if testing.Short() {
		t.Skip("runs long")
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for name, until := range runs {
		file, checkpoint := "../../examples/"+name, filepath.Join(t.TempDir(), "run.snap")
		args, kills := []string{"run", file, "--until", until, "--checkpoint", checkpoint, "--every", "1ms", "--workers", "2"}, 0
		for previous := ""; kills < 8; kills++ {
			cmd := exec.CommandContext(t.Context(), "takt", args...)
			if kills > 0 {
				cmd.Args = append(cmd.Args, "--resume", checkpoint)
			}
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			previous = awaitChange(checkpoint, previous)
			time.Sleep(time.Duration(rng.IntN(4000)) * time.Microsecond)
			_ = cmd.Process.Kill()
			if _ = cmd.Wait(); cmd.ProcessState.ExitCode() > 0 && runtime.GOOS != "windows" {
				t.Fatalf("%s: after %d kills it cannot resume", name, kills)
			} else if cmd.ProcessState.Success() {
				break
			}
		}
		if got, want := runJSON(t, file, "--resume", checkpoint), runJSON(t, file, "--until", until); got != want || want.Verdict != "holds" || kills == 0 {
			t.Errorf("%s, killed %d times: %+v, want %+v", name, kills, got, want)
		}
	}
}

// awaitChange waits a while for a file to get other contents, and returns them.
func awaitChange(path, previous string) string {
	for range 5000 {
		if data, err := os.ReadFile(path); err == nil && string(data) != previous {
			return string(data)
		}
		time.Sleep(time.Millisecond)
	}
	return previous
}

func TestCtrlCWritesTheCheckpoint(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs signals")
	}
	checkpoint := filepath.Join(t.TempDir(), "run.snap")
	status, stdout := interrupt(t, "running: ", "", "run", "../../examples/nbody.yaml", "--until", "1e12", "--checkpoint", checkpoint, "--every", "1h", "--json")
	var stopped runResult
	if err := json.Unmarshal([]byte(stdout), &stopped); err != nil || status != 3 {
		t.Fatalf("exit status %d: %s", status, stdout)
	}
	if resumed := runJSON(t, "../../examples/nbody.yaml", "--resume", checkpoint, "--timeout", "1ms"); resumed.Events < stopped.Events {
		t.Errorf("stopped at %+v, but resumed to %+v", stopped, resumed)
	}
}

// These were written by format version 1, and must always resume to these digests.
func TestStoredCheckpointsResume(t *testing.T) {
	for stored, c := range map[string][3]string{
		"nbody":   {"nbody.yaml", "1000", "3fa005214ad5b79507627310d8d24b30"},
		"events":  {"dsaam/request-response.yaml", "10s", "b60f37261ad2b6547c281543f2fb3b92"},
		"banyan":  {"banyan.yaml", "20ms", "d9d2b66beef7594ee81baaaaa3d6e825"},
		"mm1":     {"mm1.yaml", "1000h", "80a8e1f15c180bc5c78a515b07d8f53a"},
		"grid":    {"grid/four-shards.yaml", "9", "7787c0488bb01ca0f771ef66b050accb"},
		"countup": {"paced.yaml", "10s", "2477c1e7242cdf4166458ebeb02c6105"},
	} {
		resumed := runJSON(t, "../../examples/"+c[0], "--until", c[1], "--resume", "testdata/version-1-"+stored+".snap")
		if fresh := runJSON(t, "../../examples/"+c[0], "--until", c[1]); resumed != fresh || resumed.Digest != c[2] {
			t.Errorf("%s: resumed to %+v, and a fresh run gives %+v", stored, resumed, fresh)
		}
	}
}
