package countup

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/check"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

var open = checks.Opener{Protocol: Protocol{}}

// genTree draws a tree of up to six members, with delays near the point where it
// starts to hang, and often with members or subtrees that are alike.
func genTree(t *rapid.T) *setups.Countup {
	setup := &setups.Countup{
		Guard:   setups.Guard(rapid.IntRange(0, 1).Draw(t, "guard")),
		Advance: setups.Advance(rapid.IntRange(0, 2).Draw(t, "advance") / 2),
		Report:  setups.Report(rapid.IntRange(0, 1).Draw(t, "report")),
	}
	steps := rapid.SampledFrom([]spec.Ticks{2, 3, 1, 4, 5, 6, 7})
	var cores []int
	for i := range rapid.SampledFrom([]int{4, 3, 5, 2, 6}).Draw(t, "members") {
		m := setups.Member{Step: steps.Draw(t, "step"), Parent: -1}
		if i > 0 {
			m.Parent = cores[len(cores)-1-rapid.IntRange(0, len(cores)-1).Draw(t, "parent")]
		}
		if i == 0 || rapid.IntRange(0, 2).Draw(t, "federate") == 1 {
			m.MaxDelay = max(1, m.Step+rapid.SampledFrom([]spec.Ticks{3, 4, 2, 5, 1, 0, 6, 8, -1}).Draw(t, "slack"))
			cores = append(cores, i)
		}
		setup.Members = append(setup.Members, m)
	}
	if len(setup.Members) <= 4 && rapid.Bool().Draw(t, "twin") {
		duplicateSubtree(setup, rapid.IntRange(1, len(setup.Members)-1).Draw(t, "of"))
	}
	for i := range setup.Members {
		setup.Members[i].Name = fmt.Sprint("m", i)
	}
	t.Logf("%v %v %v %v", setup.Guard, setup.Advance, setup.Report, setup.Members)
	return setup
}

func duplicateSubtree(setup *setups.Countup, root int) {
	copyOf := map[int]int{}
	for i, m := range slices.Clone(setup.Members) {
		parent, inside := copyOf[m.Parent]
		if inside {
			m.Parent = parent
		}
		if inside || i == root {
			copyOf[i] = len(setup.Members)
			setup.Members = append(setup.Members, m)
		}
	}
}

func TestEnginesAgreeOnGeneratedTrees(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 1000, func(t *rapid.T) {
		setup := genTree(t)
		s := open.Setup(setup)
		want := checks.Decide(t, s, "exhaustive").Result
		checks.RequireDecided(t, want)
		checks.RequireReplays(t, s, want)
		for _, engine := range []string{"proof", "reduced", "auto", "random"} {
			got := checks.Decide(t, s, engine).Result
			checks.RequireAgreement(t, got, want)
			checks.RequireReplays(t, s, got)
			if engine == "reduced" || engine == "auto" || (engine == "proof" && setup.Advance == setups.Fixed) {
				checks.RequireDecided(t, got)
			}
		}
		for _, f := range want.Findings {
			seen.Add(f.Name, f.Status)
		}
	})
	for _, property := range []string{"b.3", "c.3", "c.5", "tier-bound", "deadlock-free", "progress", "e.1"} {
		seen.Require(t, property+" holds", property+" violated")
	}
}

func hangs(t checks.TB, setup *setups.Countup) bool {
	r := must.Get(check.Exhaustive(t.Context(), must.Get(model.New(setup)), check.Options{Workers: 1}))
	return r.Finding("deadlock-free").Status == spec.Violated
}

func TestCureIsLiveAndOneTickLessIsNot(t *testing.T) {
	seeded.Check(t, 250, func(t *rapid.T) {
		setup := genTree(t)
		cures := theorem.CureCountup(setup)
		if hangs(t, setup) != (len(cures) > 0) {
			t.Fatalf("cures %v do not match the verdict", cures)
		}
		for _, cure := range cures {
			setup.Members[cure.Core].MaxDelay = cure.MaxDelay
		}
		if hangs(t, setup) {
			t.Fatalf("it still hangs after %v", cures)
		}
		for _, cure := range cures {
			setup.Members[cure.Core].MaxDelay--
			if !cure.Least || !hangs(t, setup) {
				t.Fatalf("%+v is not the least", cure)
			}
			setup.Members[cure.Core].MaxDelay++
		}
	})
}

// A schedule that is too long to execute is believed on this theorem's word.
func TestConfirmationByTheoremMatchesExecution(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 2000, func(t *rapid.T) {
		setup := genTree(t)
		sys := must.Get(spec.Compile(must.Get(model.New(setup))))
		for _, f := range must.Get(theorem.Countup(setup)).Findings {
			if f.Trace == nil || len(f.Trace.Schedule) == 0 {
				continue
			}
			if got := theorem.ConfirmCountup(setup, f.Trace); got != spec.Holds {
				t.Fatalf("%s: its own schedule is %v", f.Name, got)
			}
			edited := &spec.Trace{Schedule: slices.Clone(f.Trace.Schedule), Reached: slices.Clone(f.Trace.Reached)}
			quota := &edited.Schedule[rapid.IntRange(0, len(edited.Schedule)-1).Draw(t, "quota")]
			by, member := rapid.SampledFrom([]int64{1, -1, 2}).Draw(t, "by"), slices.Index(sys.Actors, quota.Action)
			quota.Times += by
			edited.Reached[member] = edited.Reached[member].(spec.Ticks) + spec.Ticks(by)*setup.Members[member].Step
			err := sys.Follow(t.Context(), edited, nil)
			executes := err == nil
			switch status := theorem.ConfirmCountup(setup, edited); {
			case status == spec.Holds && executes, status == spec.Violated && !executes:
				seen.Add(status)
			case status != spec.Inconclusive:
				t.Fatalf("the theorem says %v of %+v, but execution gives %v", status, edited, err)
			}
		}
	})
	seen.Require(t, "holds", "violated")
}

func TestCountupDependsKeepsItsContract(t *testing.T) {
	seeded.Check(t, 1000, func(t *rapid.T) {
		checks.RequireDepends(t, must.Get(model.New(genTree(t))))
	})
}

func TestFootprintsKeepTheirContract(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 150, func(t *rapid.T) {
		checks.RequireFootprints(t, must.Get(model.New(genTree(t))), tally)
	})
	tally.Require(t, "recurs true")
}
