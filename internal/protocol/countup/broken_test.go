package countup

import (
	"slices"
	"strings"
	"testing"

	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
)

type countupAction = spec.Action[model.Clocks]

// The members are core, a, b, site and arm, in this order.
const soundTree = `{protocol: countup, core: {step: 2, max_delay: 4, assets: [{name: a, step: 1}, {name: b, step: 3}],
  federates: [{name: site, step: 1, max_delay: 3, assets: [{name: arm, step: 2}]}]}}`

// withGuard returns an edit that replaces the guard of a member.
func withGuard(member int, holds func(c model.Clocks) bool) func([]countupAction) {
	return func(actions []countupAction) {
		actions[member].Guard = func(c *model.Clocks) bool { return holds(*c) }
	}
}

// brokenRules are edits of the actions of soundTree, each with a property that it violates.
var brokenRules = map[string]struct {
	edit     func([]countupAction)
	property string
}{
	"the core allows one tick too many": {
		edit:     withGuard(0, func(c model.Clocks) bool { return c[0]+2-min(c[1], c[2], c[3]) <= 5 }),
		property: "b.3",
	},
	"the core forgets an asset": {
		edit:     withGuard(0, func(c model.Clocks) bool { return c[0]+2-min(c[1], c[3]) <= 4 }),
		property: "c.5",
	},
	"the core allows one tick too few": {
		edit:     withGuard(0, func(c model.Clocks) bool { return c[0]+2-min(c[1], c[2], c[3]) < 4 }),
		property: "deadlock-free",
	},
	"an asset forgets to add its step": {
		edit:     withGuard(2, func(c model.Clocks) bool { return c[2] < c[0] }),
		property: "a.3",
	},
	"a federate ignores its members": {
		edit:     withGuard(3, func(c model.Clocks) bool { return c[3]+1 <= c[0] }),
		property: "c.3",
	},
	"a federate ignores its parent": {
		edit:     withGuard(3, func(c model.Clocks) bool { return c[3]+1-c[4] <= 3 }),
		property: "tier-bound",
	},
	"an asset never runs": {
		edit:     withGuard(4, func(model.Clocks) bool { return false }),
		property: "progress",
	},
	"an asset oversteps": {
		edit:     func(a []countupAction) { a[2].Effect = func(c *model.Clocks) { (*c)[2] += 5 } },
		property: "a.3",
	},
}

func TestSearchesCatchBrokenCountupRules(t *testing.T) {
	for name, broken := range brokenRules {
		d := must.Get(define(checks.Parse(soundTree).Setup.(*setups.Countup)))
		if got := checks.Decide(t, must.Get(subject.New(d)), "exhaustive").Result.Verdict(); got != spec.Holds {
			t.Fatalf("the sound tree is %v", got)
		}
		d.Model.Actions = slices.Clone(d.Model.Actions)
		broken.edit(d.Model.Actions)
		// The declared dependencies describe the sound rules. A broken guard that
		// waits for someone else still waits for a neighbour.
		sound, actions := d.Model.Depends, d.Model.Actions
		d.Model.Depends = func(c *model.Clocks, i int, dst []int) []int {
			if !actions[i].Guard(c) {
				return append(dst, [][]int{{1, 2, 3}, {0}, {0}, {0, 4}, {3}}[i]...)
			}
			return sound(c, i, dst)
		}
		s := must.Get(subject.New(d))
		for _, engine := range []string{"exhaustive", "reduced", "random"} {
			r := checks.Decide(t, s, engine).Result
			if r.Finding(broken.property).Status != spec.Violated {
				t.Errorf("%s: %s finds only %q", name, engine, checks.Violated(r))
			}
			checks.RequireReplays(t, s, r)
		}
	}
}

// The theorems read a scenario and not the model, so the broken rule that they can
// be given is the shipped guard.
func TestProofCatchesTheShippedGuard(t *testing.T) {
	s := open.Text(strings.Replace(soundTree, "countup,", "countup, guard: current,", 1))
	r := checks.Decide(t, s, "proof").Result
	if r.Finding("c.3").Status != spec.Violated {
		t.Errorf("proof finds only %q", checks.Violated(r))
	}
	checks.RequireReplays(t, s, r)
}

func TestProofRefusesATraceThatTheModelCannotFollow(t *testing.T) {
	hanging := strings.Replace(soundTree, "max_delay: 4", "max_delay: 3", 1)
	d := must.Get(define(checks.Parse(hanging).Setup.(*setups.Countup)))
	d.Model.Actions[0].Guard = func(*model.Clocks) bool { return true }
	_, err := must.Get(subject.New(d)).Check(t.Context(), subject.Request{Engine: "proof"})
	if err == nil || !strings.Contains(err.Error(), "a theorem and the model disagree") {
		t.Errorf("got %v", err)
	}
}
