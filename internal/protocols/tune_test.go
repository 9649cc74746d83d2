package protocols

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/pace"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/tune"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// tuned returns the set-up that tune prints, which must also be the one in its JSON.
func tuned(t *rapid.T, setup scenario.Setup, skew spec.Ticks) (scenario.Setup, *tune.Result) {
	r, err := tune.Run(t.Context(), setup, tune.Options{Skew: skew})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	_ = r.WriteText(&text, report.Style{})
	printed, err := scenario.Read("text", strings.NewReader(text.String()))
	if err != nil {
		t.Fatal(err)
	}
	if object, err := scenario.Read("json", strings.NewReader(string(r.Fields["scenario"].(json.RawMessage)))); err != nil || object.Setup.YAML() != printed.Setup.YAML() {
		t.Fatalf("the JSON differs from the text: %v", err)
	}
	return printed.Setup, r
}

func TestATunedDelayIsLiveAndOneTickLessIsNot(t *testing.T) {
	seeded.Check(t, 500, func(t *rapid.T) {
		setup, r := tuned(t, genTree(t), 0)
		tree := setup.(*scenario.Countup)
		if r.Verdict != spec.Holds || hangs(t, tree) {
			t.Fatalf("%s:\n%s", r.Verdict, tree.YAML())
		}
		for core, members := range tree.Children() {
			if delay := &tree.Members[core].MaxDelay; len(members) > 0 && *delay > 1 {
				if *delay--; !hangs(t, tree) {
					t.Fatalf("this is live too:\n%s", tree.YAML())
				}
				*delay++
			}
		}
	})
}

func TestFittedStepsKeepTheSkew(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 500, func(t *rapid.T) {
		skew := spec.Ticks(rapid.IntRange(5, 14).Draw(t, "skew"))
		setup, r := tuned(t, genTree(t), skew)
		tree := setup.(*scenario.Countup)
		if r.Verdict != spec.Holds || hangs(t, tree) {
			t.Fatalf("%s:\n%s", r.How, tree.YAML())
		}
		tally.Add("changed", r.Fields["steps"] != nil)
		model := must.Get(countup.New(tree))
		model.Properties = []spec.Property[countup.Clocks]{{Name: "skew", Holds: func(c *countup.Clocks) bool { return slices.Max(*c)-slices.Min(*c) <= skew }}}
		if found := must.Get(check.Exhaustive(t.Context(), model, check.Options{})); found.Verdict() != spec.Holds {
			t.Fatalf("the skew is %s:\n%s", found.Verdict(), tree.YAML())
		}
	})
	tally.Require(t, "changed true", "changed false")
}

func TestNoStepsThatFitAreNearer(t *testing.T) {
	seeded.Check(t, 100, func(t *rapid.T) {
		draw := func(name string) spec.Ticks { return spec.Ticks(rapid.IntRange(1, 12).Draw(t, name)) }
		pair := func(c, s, delay spec.Ticks) *scenario.Countup {
			return &scenario.Countup{Members: []scenario.Member{{Name: "core", Step: c, MaxDelay: delay, Parent: -1}, {Name: "a", Step: s}}}
		}
		c, s, skew := draw("core"), draw("asset"), draw("skew")
		distance := func(m []scenario.Member) float64 {
			return math.Abs(math.Log(float64(m[0].Step)/float64(c))) + math.Abs(math.Log(float64(m[1].Step)/float64(s)))
		}
		setup, _ := tuned(t, pair(c, s, 1), skew)
		for i := range skew * skew {
			if other := pair(1+i/skew, 1+i%skew, skew); distance(other.Members) < distance(setup.(*scenario.Countup).Members)-1e-9 && !hangs(t, other) {
				t.Fatalf("got\n%sbut this is nearer:\n%s", setup.YAML(), other.YAML())
			}
		}
	})
}

func TestTunedBuffersAreEnoughAndOneLessIsNot(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 60, func(t *rapid.T) {
		setup, r := tuned(t, genSystem(t, 4, 4), 0)
		if r.Verdict != spec.Holds {
			return
		}
		system := r.Setup.(*scenario.DSAAM)
		schedule := must.Get(pace.Record(t.Context(), system, 0, pace.Until(system, 2000, 400_000)))
		var buffers []int
		for _, f := range setup.(*scenario.DSAAM).Flows {
			buffers = append(buffers, f.Buffer)
		}
		goal := 0.995 * schedule.Speed(slices.Repeat([]int{65_536}, len(buffers)))
		if tally.Add("larger", slices.Max(buffers) > 1); schedule.Speed(buffers) < goal {
			t.Fatalf("%v are too small", buffers)
		}
		for f := range buffers {
			if buffers[f]--; buffers[f] > 0 && schedule.Speed(buffers) >= goal {
				t.Fatalf("%v would do", buffers)
			}
			buffers[f]++
		}
	})
	tally.Require(t, "larger true", "larger false")
}
