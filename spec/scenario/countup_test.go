package scenario_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/spec/setups"
)

func TestTreesAreFlattenedAndNamed(t *testing.T) {
	got := countup(`
protocol: countup
report: tail
core:
  federates:
    - &site {step: 5, max_delay: 10, assets: [{step: 5}]}
    - {<<: *site, name: "no", step: 010}
  step: 1_000
  max_delay: 2e3
  assets:
    - {name: asset, step: 1, count: 2}
    - {name: 007, step: "3"}
`)
	want := &setups.Countup{Report: setups.Tail, Members: []setups.Member{
		{Name: "core", Step: 1000, MaxDelay: 2000, Parent: -1},
		{Name: "asset-1", Step: 1},
		{Name: "asset-2", Step: 1},
		{Name: "007", Step: 3},
		{Name: "federate-1", Step: 5, MaxDelay: 10},
		{Name: "asset-3", Step: 5, Parent: 4},
		{Name: "no", Step: 10, MaxDelay: 10},
		{Name: "asset-4", Step: 5, Parent: 6},
	}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestATreeHasALimitedDepth(t *testing.T) {
	nested := func(tiers int, delay string) string {
		core := "{step: 1, max_delay: " + delay + ", federates: ["
		return "protocol: countup\ncore: " + strings.Repeat(core, tiers) + strings.Repeat("]}", tiers)
	}
	if got := len(countup(nested(256, "2")).Members); got != 256 {
		t.Errorf("%d members", got)
	}
	requireRefusal(t, nested(257, "2"), "deeper than the limit of 256 tiers")
	requireRefusal(t, nested(3, "1000000000000000000"), "add up to more than the limit")
}
