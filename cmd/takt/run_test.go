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
	examples := []string{
		"nbody.yaml", "dsaam/request-response.yaml", "dsaam/robot.yaml", "dsaam/paper.yaml", "dsaam/starved.yaml",
	}
	for _, name := range examples {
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
		file := "../../examples/" + name
		checkpoint := filepath.Join(t.TempDir(), "run.snap")
		kills := killRepeatedly(t, rng, file, until, checkpoint)

		got := runJSON(t, file, "--resume", checkpoint)
		want := runJSON(t, file, "--until", until)
		if got != want || want.Verdict != "holds" || kills == 0 {
			t.Errorf("%s, killed %d times: %+v, want %+v", name, kills, got, want)
		}
	}
}

// killRepeatedly runs a scenario, kills it soon after it writes a checkpoint, and resumes it, until
// it finishes or has been killed eight times. It returns the number of kills.
func killRepeatedly(t *testing.T, rng *rand.Rand, file, until, checkpoint string) int {
	const mostKills = 8
	args := []string{"run", file, "--until", until, "--checkpoint", checkpoint, "--every", "1ms", "--workers", "2"}
	previous := ""
	for kills := range mostKills {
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
		_ = cmd.Wait()
		if cmd.ProcessState.ExitCode() > 0 && runtime.GOOS != "windows" {
			t.Fatalf("%s: after %d kills it cannot resume", file, kills)
		}
		if cmd.ProcessState.Success() {
			return kills
		}
	}
	return mostKills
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
	const file = "../../examples/nbody.yaml"
	args := []string{"run", file, "--until", "1e12", "--checkpoint", checkpoint, "--every", "1h", "--json"}
	status, stdout := interrupt(t, "running: ", "", args...)
	var stopped runResult
	if err := json.Unmarshal([]byte(stdout), &stopped); err != nil || status != 3 {
		t.Fatalf("exit status %d: %s", status, stdout)
	}
	if resumed := runJSON(t, file, "--resume", checkpoint, "--timeout", "1ms"); resumed.Events < stopped.Events {
		t.Errorf("stopped at %+v, but resumed to %+v", stopped, resumed)
	}
}

// storedCheckpoint is a file that format version 1 wrote. It must always resume to its digest.
type storedCheckpoint struct {
	// file is in testdata, and example in the folder of examples.
	file, example string
	until         string
	digest        string
}

func requireResumes(t *testing.T, stored storedCheckpoint) {
	t.Helper()
	example := "../../examples/" + stored.example
	resumed := runJSON(t, example, "--until", stored.until, "--resume", "testdata/"+stored.file)
	fresh := runJSON(t, example, "--until", stored.until)
	if resumed != fresh || resumed.Digest != stored.digest {
		t.Errorf("%s: resumed to %+v, and a fresh run gives %+v", stored.file, resumed, fresh)
	}
}
