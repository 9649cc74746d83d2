package countup

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/check"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func TestDelayedLinksChangeNoVerdict(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 150, func(t *rapid.T) {
		setup := genTree(t)
		if len(setup.Members) > 4 {
			return
		}
		instant := must.Get(check.Exhaustive(t.Context(), must.Get(model.New(setup)), check.Options{Workers: 1}))
		delayed := must.Get(check.Exhaustive(t.Context(), must.Get(model.NewLinked(setup)), check.Options{Workers: 1}))
		for i, f := range instant.Findings {
			tally.Add(f.Name, f.Status)
			withDelays := delayed.Findings[i].Status
			if withDelays != f.Status || f.Status == spec.Inconclusive {
				t.Fatalf("%s is %s, but with delays %s:\n%s", f.Name, f.Status, withDelays, setup.YAML())
			}
		}
		if delayed.Readings[0].Value != instant.Readings[0].Value {
			t.Fatalf("the largest lags differ:\n%s", setup.YAML())
		}
	})
	tally.Require(t, "c.3 holds", "c.3 violated")
	tally.Require(t, "tier-bound holds", "tier-bound violated")
	tally.Require(t, "deadlock-free holds", "deadlock-free violated")
}

// These are the two things that the runtime must do.
func TestLinksNeedTheHighestUpdateAndRepetition(t *testing.T) {
	const pair = "{protocol: countup, core: {step: 1, max_delay: 2, assets: [{name: a, step: 1}]}}"
	setup := checks.Parse(pair).Setup.(*setups.Countup)
	verdicts := func(m spec.Model[model.Linked]) [2]spec.Status {
		r := must.Get(check.Exhaustive(t.Context(), m, check.Options{}))
		return [2]spec.Status{r.Finding("c.3").Status, r.Finding("progress").Status}
	}
	overwriting := must.Get(model.NewLinked(setup))
	overwriting.Actions = append(overwriting.Actions, spec.Action[model.Linked]{
		Name: "an old update overwrites", Actor: "a → core",
		Guard:  func(s *model.Linked) bool { return s.Clocks[0]-s.Up[1] < 3 },
		Effect: func(s *model.Linked) { s.Up[1]-- },
	})
	unrepeated := must.Get(model.NewLinked(setup))
	unrepeated.Actions[3].Guard = func(s *model.Linked) bool { return s.Up[1]+2 < s.Clocks[1] }
	for name, m := range map[string]spec.Model[model.Linked]{
		"overwriting":                   overwriting,
		"the last two updates are lost": unrepeated,
	} {
		if got := verdicts(m); got != [2]spec.Status{spec.Holds, spec.Violated} {
			t.Errorf("%s: c.3 and progress are %v", name, got)
		}
	}
}
