package helicsruns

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
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

// The outcomes that only takt has.
const (
	inconclusive = "inconclusive"
	badInput     = "bad input"
)

type connection struct {
	from, to       string
	minAge, maxAge time.Duration
}

func (c connection) String() string {
	return fmt.Sprintf("%s to %s: %v to %v", c.from, c.to, c.minAge, c.maxAge)
}

// result is what HELICS did, or what takt says that it does.
type result struct {
	outcome     string
	connections []connection
}

// readReal reads a record. It also reports whether takt leaves the set-up open.
func readReal(path string) (recorded result, isOpen bool) {
	lines := strings.Split(strings.TrimSpace(string(must.Get(os.ReadFile(path)))), "\n")
	recorded.outcome, isOpen = strings.CutSuffix(strings.TrimSpace(lines[0]), " (inconclusive)")
	for _, line := range lines[1:] {
		words := strings.Fields(line)
		least := must.Get(time.ParseDuration(words[2]))
		greatest := must.Get(time.ParseDuration(words[3]))
		recorded.connections = append(recorded.connections, connection{words[0], words[1], least, greatest})
	}
	return recorded, isOpen
}

// report is the part of takt check --json that is compared.
type report struct {
	Verdict, Tick string
	Properties    []struct{ Name, Status string }
	Connections   []struct {
		From, To string
		MinAge   int64 `json:"min_age"`
		MaxAge   int64 `json:"max_age"`
	}
}

func (r report) outcome() string {
	for _, p := range r.Properties {
		switch {
		case p.Status != "violated":
		case p.Name == "accepted":
			return "refused"
		case p.Name == "deadlock-free":
			return "hangs"
		}
	}
	if r.Verdict == "holds" {
		return "runs"
	}
	return r.Verdict
}

func (r report) duration(ticks int64) time.Duration {
	length := must.Get(spec.ParseSeconds(r.Tick))
	length.Mul(length, big.NewRat(ticks*int64(time.Second), 1))
	return must.Get(time.ParseDuration(length.RatString() + "ns"))
}

func check(t *testing.T, binary, folder string) result {
	t.Helper()
	cmd := exec.Command(binary, "check", "--json", folder)
	output, err := cmd.Output()
	if cmd.ProcessState.ExitCode() == 2 {
		return result{outcome: badInput}
	}
	var r report
	if json.Unmarshal(output, &r) != nil {
		t.Fatalf("takt printed %q: %v", output, err)
	}
	said := result{outcome: r.outcome()}
	for _, c := range r.Connections {
		ages := connection{c.From, c.To, r.duration(c.MinAge), r.duration(c.MaxAge)}
		said.connections = append(said.connections, ages)
	}
	return said
}

// agrees reports whether takt said what HELICS did. Of a set-up that it leaves open, it may omit ages, but
// those that it gives must be right. A file that HELICS does not load is bad input.
func agrees(said, recorded result, isOpen bool) bool {
	if isOpen != (said.outcome == inconclusive) {
		return false
	}
	if recorded.outcome != "runs" {
		return isOpen || said.outcome == recorded.outcome || (said.outcome == badInput && recorded.outcome == "refused")
	}
	isWrong := func(c connection) bool { return !slices.Contains(recorded.connections, c) }
	if slices.ContainsFunc(said.connections, isWrong) {
		return false
	}
	return isOpen || (said.outcome == "runs" && len(said.connections) == len(recorded.connections))
}

func TestCheckSaysWhatTheRealHELICSDid(t *testing.T) {
	if testing.Short() {
		t.Skip("builds takt")
	}
	binary := filepath.Join(t.TempDir(), "takt.exe")
	if output, err := exec.Command("go", "build", "-o", binary, "../../cmd/takt").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	dir := t.TempDir()
	for _, archive := range must.Get(filepath.Glob("testdata/*.txtar")) {
		must.Do(txtar.Write(must.Get(txtar.ParseFile(archive)), dir))
	}
	records := must.Get(filepath.Glob(filepath.Join(dir, "*", "real")))
	if len(records) < 150 {
		t.Fatalf("there are only %d set-ups", len(records))
	}

	for _, record := range records {
		folder := filepath.Dir(record)
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			recorded, isOpen := readReal(record)
			if said := check(t, binary, folder); !agrees(said, recorded, isOpen) {
				t.Errorf("takt: %v\nHELICS: %v\nshould be inconclusive: %t", said, recorded, isOpen)
			}
		})
	}
}

func TestADisagreementIsNoticed(t *testing.T) {
	runs := result{"runs", []connection{{"A", "B", 1, 2}}}
	older := []connection{{"A", "B", 1, 3}}
	for _, c := range []struct {
		said, recorded result
		isOpen         bool
	}{
		{said: result{"runs", older}, recorded: runs},
		{said: result{inconclusive, older}, recorded: runs, isOpen: true},
		{said: result{outcome: "runs"}, recorded: runs},
		{said: result{inconclusive, runs.connections}, recorded: runs},
		{said: result{outcome: badInput}, recorded: runs},
		{said: runs, recorded: result{outcome: "hangs"}},
		{said: runs, recorded: result{outcome: "refused"}, isOpen: true},
		{said: result{outcome: "hangs"}, recorded: result{outcome: "refused"}},
	} {
		if agrees(c.said, c.recorded, c.isOpen) {
			t.Errorf("%v passes for %v", c.said, c.recorded)
		}
	}
}
