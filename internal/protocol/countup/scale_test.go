package countup

import (
	"fmt"
	"strings"
	"testing"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
)

// fleet returns 100,000 assets with steps of 1001 to 101000 us, spread over 1,111
// cores in five tiers.
func fleet(options, maxDelay string) string {
	var text strings.Builder
	assets, cores := 0, 0
	var core func(indent string, fanouts []int)
	core = func(indent string, fanouts []int) {
		cores++
		fmt.Fprintf(&text, "step: %dus\n%smax_delay: %s\n%sassets:\n", 500+cores, indent, maxDelay, indent)
		for ; assets < cores*100_000/1111; assets++ {
			fmt.Fprintf(&text, "%s- {name: a%d, step: %dus}\n", indent, assets, 1001+assets)
		}
		if len(fanouts) > 0 {
			fmt.Fprintf(&text, "%sfederates:\n", indent)
			for range fanouts[0] {
				fmt.Fprintf(&text, "%s- ", indent)
				core(indent+"  ", fanouts[1:])
			}
		}
	}
	fmt.Fprintf(&text, "protocol: countup\n%s\ncore:\n  ", options)
	core("  ", []int{10, 10, 2, 4})
	return text.String()
}

var fleets = []struct {
	name, options, maxDelay string
	verdict                 spec.Status
}{
	{"live", "", "200ms", spec.Holds},
	{"hangs", "", "101ms", spec.Violated},
	{"current", "guard: current", "200ms", spec.Violated},
	{"catch-up", "advance: catch-up", "20ms", spec.Holds},
	{"tail", "report: tail", "200ms", spec.Holds},
	{"tail-hangs", "report: tail", "101ms", spec.Violated},
}

func TestAHundredThousandAssetsAreDecidedByProof(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	for _, f := range fleets {
		s := open.Text(fleet(f.options, f.maxDelay))
		c := checks.Decide(t, s, "auto")
		isWhole := strings.HasPrefix(c.Summary, "1,111 cores and 100,000 assets in 5 tiers")
		if !isWhole || c.Result.Engine != "proof" || c.Result.Verdict() != f.verdict {
			t.Errorf("%s: %s: %v by %s", f.name, c.Summary, c.Result.Verdict(), c.Result.Engine)
		}
		if f.name == "hangs" {
			checks.RequireReplays(t, s, c.Result)
		}
	}
}

// BenchmarkHundredThousandAssets times a check from the file's text to the report.
func BenchmarkHundredThousandAssets(b *testing.B) {
	for _, f := range fleets {
		source := fleet(f.options, f.maxDelay)
		b.Run(f.name, func(b *testing.B) {
			for b.Loop() {
				checks.Decide(b, open.Text(source), "auto")
			}
		})
	}
}

func TestALateHangIsAScheduleThatReplays(t *testing.T) {
	s := open.Text("{protocol: countup, core: {step: 1000000007, max_delay: 2000000015, assets: [{step: 1000000010}]}}")
	c := checks.Decide(t, s, "auto")
	// The lag left after k steps of the core is -3k mod s, and a standoff needs s - 1.
	const coreSteps = 666_666_674 / 2
	trace := c.Result.Finding("deadlock-free").Trace
	if got := trace.Reached[0]; got != spec.Ticks(coreSteps*1000000007) || trace.Schedule == nil {
		t.Errorf("the core stops at %v", got)
	}
	checks.RequireReplays(t, s, c.Result)
}

func TestAHangBeyondAnyClockIsStillAViolation(t *testing.T) {
	s := open.Text(`{protocol: countup,
	  core: {step: 1000000000007, max_delay: 2000000000015, assets: [{step: 1000000000010}]}}`)
	f := checks.Decide(t, s, "proof").Result.Finding("deadlock-free")
	if f.Status != spec.Violated || f.Trace != nil || !strings.Contains(f.Reason, "core and asset-1 block each other") {
		t.Errorf("got %+v", f)
	}
}

func TestProofLeavesOpenWhatItsBudgetDoesNotReach(t *testing.T) {
	const tree = `{protocol: countup, guard: current, report: tail, core: {step: 6, max_delay: %d, federates: [
	  {step: 1, max_delay: 1, assets: [{step: 1}]},
	  {step: 3, max_delay: 1, federates: [{step: 1, max_delay: 3, assets: [{step: 3}]}]}]}}`
	for delay, want := range map[int]spec.Status{60: spec.Violated, 6_000_000: spec.Inconclusive} {
		r := checks.Decide(t, open.Text(fmt.Sprintf(tree, delay)), "proof").Result
		if got := r.Finding("c.5").Status; got != want {
			t.Errorf("max_delay %d: c.5 is %v, want %v", delay, got, want)
		}
	}
}

func TestASearchKeepsAViolationWhoseTraceOverflows(t *testing.T) {
	const pair = "{protocol: countup, core: {step: %d, max_delay: %d, assets: [{step: %d}]}}"
	s := open.Text(fmt.Sprintf(pair, 33<<54, 63<<54, 32<<54))
	f := checks.Decide(t, s, "exhaustive").Result.Finding("deadlock-free")
	if f.Status != spec.Violated || f.Trace != nil || !strings.Contains(f.Reason, "2^62") {
		t.Errorf("got %+v", f)
	}
}

func TestAMemoryLimitIsReachedAlikeByAnyNumberOfWorkers(t *testing.T) {
	s := open.Text(`{protocol: countup, core: {step: 1, max_delay: 100, assets: [{step: 1, count: 20}],
	  federates: [{step: 1, max_delay: 100, assets: [{step: 1, count: 600}]}]}}`)
	counts := map[int64]bool{}
	for workers := range 8 {
		opts := check.Options{Workers: workers, Memory: 1 << 20}
		c := must.Get(s.Check(t.Context(), subject.Request{Engine: "exhaustive", Options: opts}))
		counts[c.Result.States] = true
	}
	if len(counts) != 1 {
		t.Errorf("the counts of states are %v", counts)
	}
}

func BenchmarkSearch(b *testing.B) { open.TimeSearch(b, "six-assets", "c.3", "deadlock-free") }
