package countup

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/tune"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// tuned returns the set-up that tune prints. A skew of 0 is none.
func tuned(t *rapid.T, setup *setups.Countup, skew spec.Ticks) (*setups.Countup, *tune.Result) {
	r := must.Get(tuneTree(t.Context(), setup, skew))
	return checks.PrintedSetup(t, r).(*setups.Countup), r
}

func TestATunedDelayIsLiveAndOneTickLessIsNot(t *testing.T) {
	seeded.Check(t, 500, func(t *rapid.T) {
		tree, r := tuned(t, genTree(t), 0)
		if r.Verdict != spec.Holds || hangs(t, tree) {
			t.Fatalf("%s:\n%s", r.Verdict, tree.YAML())
		}
		for core, members := range tree.Children() {
			if delay := &tree.Members[core].MaxDelay; len(members) > 0 && *delay > 1 {
				*delay--
				if !hangs(t, tree) {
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
		tree, r := tuned(t, genTree(t), skew)
		if r.Verdict != spec.Holds || hangs(t, tree) {
			t.Fatalf("%s:\n%s", r.How, tree.YAML())
		}
		tally.Add("changed", r.Fields["steps"] != nil)
		m := must.Get(model.New(tree))
		withinSkew := func(c *model.Clocks) bool { return slices.Max(*c)-slices.Min(*c) <= skew }
		m.Properties = []spec.Property[model.Clocks]{{Name: "skew", Holds: withinSkew}}
		if found := must.Get(check.Exhaustive(t.Context(), m, check.Options{})); found.Verdict() != spec.Holds {
			t.Fatalf("the skew is %s:\n%s", found.Verdict(), tree.YAML())
		}
	})
	tally.Require(t, "changed true", "changed false")
}

func TestNoStepsThatFitAreNearer(t *testing.T) {
	seeded.Check(t, 100, func(t *rapid.T) {
		draw := func(name string) spec.Ticks { return spec.Ticks(rapid.IntRange(1, 12).Draw(t, name)) }
		c, s, skew := draw("core"), draw("asset"), draw("skew")
		distance := func(m []setups.Member) float64 {
			return math.Abs(math.Log(float64(m[0].Step)/float64(c))) + math.Abs(math.Log(float64(m[1].Step)/float64(s)))
		}
		setup, _ := tuned(t, pairOf(c, s, 1), skew)
		for i := range skew * skew {
			other := pairOf(1+i/skew, 1+i%skew, skew)
			if distance(other.Members) < distance(setup.Members)-1e-9 && !hangs(t, other) {
				t.Fatalf("got\n%sbut this is nearer:\n%s", setup.YAML(), other.YAML())
			}
		}
	})
}
