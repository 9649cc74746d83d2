//go:build unix

package fuzz_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

func TestAMisbehavingAdapterGetsAClearError(t *testing.T) {
	const twoInits = `for i in 1 2; do read line; echo '{"ok":true}'; done; read line; `
	for script, wants := range map[string][]string{
		`echo first >&2; echo 'no such module' >&2; exit 3`: {
			"ended before it had answered (exit status 3)", `request 1 was: {"op":"init"`, "first\n    no such module",
		},
		twoInits + `kill -SEGV $$`:          {"segmentation fault", `request 3 was: {"op":"tick"`},
		`echo thinking >&2; exec sleep 600`: {"no reply within 1s; it must flush", "thinking"},
		`exec >&-; exec sleep 600`:          {"closed its standard output"},
		`sleep 600 & exit 0`:                {"ended before it had answered"},
		`echo 'Simulator v1.0'; cat`: {
			"not a JSON object; anything else belongs on standard error", "the line was: Simulator v1.0",
		},
		`exec yes`:                        {"not a JSON object"},
		`exec yes ''`:                     {"no reply within"},
		`exec yes '{"ok":true,"time":0}'`: {"more lines than it got requests"},
		`yes | tr -d '\n'`:                {"longer than the limit of 64 KiB"},
		`yes error >&2; true`:             {"no reply within", "standard error ends with:\n    error"},
		`exec cat`:                        {`has no "ok"`},
		twoInits + `echo '{"time":"10"}'; exec sleep 600`: {"not a whole number"},
		twoInits + `echo '{"time":1.5}'; exec sleep 600`:  {"not a whole number"},
		twoInits + `echo '{"clock":1}'; exec sleep 600`:   {`has no "time"`},
	} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			cfg := fuzz.Config{Protocol: "countup", Command: []string{"sh", "-c", script}, ReplyTimeout: time.Second}
			_, err := fuzz.Run(t.Context(), cfg)
			for _, want := range wants {
				if !strings.Contains(fmt.Sprint(err), want) || len(fmt.Sprint(err)) > 1500 {
					t.Errorf("%s:\n got %v\nwant %s", script, err, want)
				}
			}
		})
	}
	_, err := fuzz.Run(t.Context(), fuzz.Config{Protocol: "countup", Command: []string{"no-such-adapter"}})
	if !errors.Is(err, exec.ErrNotFound) {
		t.Errorf("got %v", err)
	}
}

func TestNoProcessIsLeftOver(t *testing.T) {
	pids := filepath.Join(t.TempDir(), "pids")
	script := `trap '' TERM HUP; echo $$ >>"$0"; sleep 600 & echo $! >>"$0"; `
	if runtime.GOOS == "linux" {
		script += `setsid sleep 600 & echo $! >>"$0"; `
	}
	for ending, want := range map[string]string{
		`while read line; do echo '{"ok":false}'; done; sleep 600`: "refused every set-up",
		`sleep 600`: "out of time",
		`exit 1`:    "exit status 1",
	} {
		ctx, cancel := context.WithTimeoutCause(t.Context(), 2*time.Second, errors.New("out of time"))
		command := []string{"sh", "-c", script + ending, pids}
		r, err := fuzz.Run(ctx, fuzz.Config{Protocol: "countup", Cases: 4, Workers: 2, Command: command})
		cancel()
		if !strings.Contains(fmt.Sprint(r, err), want) || (r != nil && r.Verdict != spec.Inconclusive) {
			t.Errorf("%s: %+v, %v", ending, r, err)
		}
	}
	for pid := range strings.FieldsSeq(string(must.Get(os.ReadFile(pids)))) {
		for tries := 0; isRunning(t, pid); tries++ {
			time.Sleep(10 * time.Millisecond)
			if tries == 500 {
				t.Fatalf("process %s is still running", pid)
			}
		}
	}
}

// isRunning does not count a dead process that no one has collected yet.
func isRunning(t *testing.T, pid string) bool {
	if runtime.GOOS == "linux" {
		stat, err := os.ReadFile("/proc/" + pid + "/stat")
		return err == nil && !strings.Contains(string(stat), ") Z ")
	}
	return exec.CommandContext(t.Context(), "kill", "-0", pid).Run() == nil
}
