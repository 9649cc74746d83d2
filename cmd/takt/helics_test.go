package main

import (
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/test/must"
)

type helicsConnection struct {
	From, To string
	MinAge   int64 `json:"min_age"`
	MaxAge   int64 `json:"max_age"`
}

// helicsReport is what the tests need of check --json.
type helicsReport struct {
	Verdict, Tick string
	Properties    []struct{ Name, Status string }
	Connections   []helicsConnection
}

// outcome is in the words of the recorded runs.
func (r helicsReport) outcome() string {
	for _, p := range r.Properties {
		switch {
		case p.Status != "violated":
		case p.Name == "accepted":
			return "refused"
		case p.Name == "progress":
			return "hangs"
		}
	}
	if r.Verdict == "holds" {
		return "runs"
	}
	return r.Verdict
}

func checkHELICS(tb testing.TB, path string) helicsReport {
	// The exit status repeats the verdict.
	output, exit := exec.CommandContext(tb.Context(), "takt", "check", "--json", path).Output()
	var r helicsReport
	if err := json.Unmarshal(output, &r); err != nil {
		tb.Fatal(exit, err)
	}
	return r
}

func writeFederate(tb testing.TB, folder string, index int, content []byte) {
	if err := os.WriteFile(filepath.Join(folder, fmt.Sprint(index, ".json")), content, 0o600); err != nil {
		tb.Fatal(err)
	}
}

// helicsAges lists connections with their ages in seconds.
func helicsAges(connections []helicsConnection, tick string) []string {
	var ages []string
	for _, c := range connections {
		length, _ := new(big.Rat).SetString(strings.TrimSuffix(tick, " s"))
		least := new(big.Rat).Mul(length, big.NewRat(c.MinAge, 1))
		greatest := new(big.Rat).Mul(length, big.NewRat(c.MaxAge, 1))
		ages = append(ages, fmt.Sprintf("%s to %s: %s to %s", c.From, c.To, least, greatest))
	}
	slices.Sort(ages)
	return ages
}

// The cases are federates' files as HELICS 3.6.1 ran them, with the ages that each subscription saw.
func TestRecordedHELICSRunsAreReproduced(t *testing.T) {
	for line := range strings.Lines(string(must.Get(os.ReadFile("testdata/helics.jsonl")))) {
		var recorded struct {
			Name, Outcome string
			Federates     []json.RawMessage
			Connections   []helicsConnection
		}
		if err := json.Unmarshal([]byte(line), &recorded); err != nil {
			t.Fatal(err)
		}
		t.Run(recorded.Name, func(t *testing.T) {
			folder := t.TempDir()
			for i, federate := range recorded.Federates {
				writeFederate(t, folder, i, federate)
			}
			got := checkHELICS(t, folder)
			if got.outcome() != recorded.Outcome {
				t.Fatalf("the outcome is %q, want %q", got.outcome(), recorded.Outcome)
			}
			if recorded.Outcome != "runs" {
				return
			}
			want := helicsAges(recorded.Connections, "1 s")
			if diff := cmp.Diff(want, helicsAges(got.Connections, got.Tick)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

// BenchmarkHELICS times takt check, from the start of the process, on a folder with a file for each
// federate. Each reads two others, and two in three wait.
func BenchmarkHELICS(b *testing.B) {
	const format = `{"name": "f%d", "period": %d, "wait_for_current_time_update": %t,
		"publications": [{"key": "out"}], "subscriptions": [{"key": "f%d/out"}, {"key": "f%d/out"}]}`
	for _, n := range []int{1_000, 10_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			folder := b.TempDir()
			for i := range n {
				writeFederate(b, folder, i, fmt.Appendf(nil, format, i, 1+i%7, i%3 != 0, (i+1)%n, (i+4)%n))
			}
			for b.Loop() {
				if got := checkHELICS(b, folder); got.Verdict != "holds" {
					b.Fatal(got.Verdict)
				}
			}
		})
	}
}
