package countup

import (
	"fmt"
	"strings"
	"testing"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
)

// Each test here confirms, by search, one entry of docs/findings.md.

// pairClaim says whether a finding is true of one pair: a core with step c and max_delay d, and an
// asset with step s. The greatest common divisor of the steps is g.
type pairClaim func(c, s, g, d spec.Ticks, live bool, r *spec.Result) bool

// pairOf returns the set-up of one core and one asset.
func pairOf(coreStep, assetStep, maxDelay spec.Ticks) *setups.Countup {
	return &setups.Countup{Members: []setups.Member{
		{Name: "core", Step: coreStep, MaxDelay: maxDelay, Parent: -1},
		{Name: "a", Step: assetStep},
	}}
}

// eachPair searches every set-up of one core and one asset with small times.
func eachPair(t *testing.T, guard setups.Guard, advance setups.Advance, claim pairClaim) {
	for c := spec.Ticks(1); c <= 8; c++ {
		for s := spec.Ticks(1); s <= 8; s++ {
			for d := spec.Ticks(1); d <= 17; d++ {
				setup := pairOf(c, s, d)
				setup.Guard = guard
				setup.Advance = advance
				r := checks.Decide(t, open.Setup(setup), "exhaustive").Result
				live := r.Finding("deadlock-free").Status == spec.Holds
				if !claim(c, s, c.GCD(s), d, live, r) {
					t.Fatalf("not so for c = %d, s = %d, D = %d", c, s, d)
				}
			}
		}
	}
}

func TestE1IsSufficientButNotNecessary(t *testing.T) {
	rejectedYetLive := 0
	eachPair(t, setups.Projected, setups.Fixed, func(c, s, g, d spec.Ticks, live bool, r *spec.Result) bool {
		e1 := r.Finding("e.1").Status == spec.Holds
		if live && !e1 {
			rejectedYetLive++
		}
		return live == (c+s-g <= d) && (live || !e1)
	})
	if rejectedYetLive == 0 {
		t.Error("(e.1) rejected no live set-up")
	}
}

func TestLargestLagOfALivePair(t *testing.T) {
	eachPair(t, setups.Projected, setups.Fixed, func(_, _, g, d spec.Ticks, live bool, r *spec.Result) bool {
		return !live || r.Readings[0].Value == d/g*g
	})
}

func TestShippedGuardHasItsOwnBounds(t *testing.T) {
	eachPair(t, setups.Current, setups.Fixed, func(c, s, g, d spec.Ticks, live bool, r *spec.Result) bool {
		return live == (s-g < d) && (!live || r.Readings[0].Value == (d-1)/g*g+c)
	})
}

func TestCatchUpNeedsOnlyTheCoreStep(t *testing.T) {
	eachPair(t, setups.Projected, setups.CatchUp, func(c, _, _, d spec.Ticks, live bool, _ *spec.Result) bool {
		return live == (c <= d)
	})
}

func TestDeadlockDoesNotDependOnTheSchedule(t *testing.T) {
	s := open.Example("findings/any-schedule-hangs")
	want := checks.Decide(t, s, "exhaustive")
	for seed := range uint64(10) {
		opts := check.Options{Seed: seed, Walks: 3, Depth: 1000}
		got := must.Get(s.Check(t.Context(), subject.Request{Engine: "random", Options: opts}))
		for i, f := range got.Result.Findings {
			if f.Name != "deadlock-free" {
				continue
			}
			a, b := got.Claims[i].Story, want.Claims[i].Story
			if fmt.Sprint(a.Steps, a.Waits) != fmt.Sprint(b.Steps, b.Waits) {
				t.Errorf("seed %d ends in %v, not %v", seed, a.Waits, b.Waits)
			}
		}
	}
}

func TestRoundedRatesHangLateAndTheReportFitsAScreen(t *testing.T) {
	phrases := []string{
		"hangs at 222.254445 s, after 20,002 steps",
		"222254445 + 16667 - 222231111 = 40001 > 40000 us",
		"49999 us",
	}
	for _, engine := range []string{"auto", "exhaustive", "reduced"} {
		var text strings.Builder
		if err := checks.Decide(t, open.Example("rounded-60hz"), engine).WriteText(&text, report.Style{}); err != nil {
			t.Fatal(err)
		}
		rows := 0
		for line := range strings.Lines(text.String()) {
			rows += 1 + max(len([]rune(line))-2, 0)/80
		}
		for _, want := range phrases {
			if !strings.Contains(text.String(), want) || rows > 24 {
				t.Errorf("%s: want %q within 24 rows of 80 columns, got %d:\n%s", engine, want, rows, &text)
			}
		}
	}
}

func TestCountupExamplesDoWhatTheySay(t *testing.T) {
	for name, want := range map[string]struct {
		violated string
		lag      spec.Ticks
	}{
		"hakoniwa/drone":              {"b.3 c.3 c.5 tier-bound e.1", 29_000},
		"hakoniwa/camera":             {"b.3 c.3 tier-bound deadlock-free progress e.1", 36_666},
		"hakoniwa/drone-replay":       {"b.3 c.3 tier-bound", 21_000},
		"hakoniwa/forklift":           {"", 100_000},
		"hakoniwa/unity":              {"", 100_000},
		"hakoniwa/pdu-communication":  {"e.1", 1000},
		"exact-60hz":                  {"e.1", 100}, // 1/30 s, in ticks of 1/3 ms
		"rounded-60hz":                {"deadlock-free progress e.1", 40000},
		"federates":                   {"", 20},
		"findings/e1-not-necessary":   {"e.1", 8},
		"findings/any-schedule-hangs": {"deadlock-free progress e.1", 10},
		"findings/largest-lag":        {"", 10},
		"findings/shipped-guard":      {"b.3 c.3 c.5 tier-bound e.1", 29},
		"findings/catch-up":           {"e.1", 4},
		"findings/tail-hangs":         {"deadlock-free progress", 3},
	} {
		for _, engine := range []string{"auto", "reduced"} {
			r := checks.Decide(t, open.Example(name), engine).Result
			checks.RequireDecided(t, r)
			if got := checks.Violated(r); got != want.violated || r.Readings[0].Value != want.lag {
				t.Errorf("%s, %s: violated %q with a lag of %d, want %+v", name, engine, got, r.Readings[0].Value, want)
			}
		}
	}
}
