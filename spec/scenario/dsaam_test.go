package scenario_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func TestFlowsAreReadAndNamed(t *testing.T) {
	got := must.Get(read(`
protocol: dsaam
buffer: 3
flows:
  - {from: a, to: b, period: 10ms, start: 0}
  - {from: a, to: [b], period: [100Hz, 5ms], start: 1ms, kind: observation, buffer: 1}
  - {from: b, to: [a, c, d], kind: event, lookahead: 0s}
`)).Setup.(*setups.DSAAM)
	want := []setups.Flow{
		{Name: "a->b", To: []int{1}, Periods: []spec.Ticks{10}, Buffer: 3},
		{Name: "a->b#2", Kind: setups.Observation, To: []int{1}, Start: 1, Periods: []spec.Ticks{10, 5}, Buffer: 1},
		{Name: "b->a,c,...", Kind: setups.Event, From: 1, To: []int{0, 2, 3}, Buffer: 3},
	}
	if diff := cmp.Diff(want, got.Flows) + cmp.Diff([]string{"a", "b", "c", "d"}, got.Nodes); diff != "" {
		t.Error(diff)
	}
}

func TestAnIllFormedFlowIsNamed(t *testing.T) {
	const head = "protocol: dsaam\nflows:\n- {name: ok, from: a, to: [b], period: 1}\n- "
	requireRefusal(t, "protocol: dsaam\nflows: []", "at least one flow")
	for _, c := range []refusal{
		{
			"{name: loop, from: a, to: [b, a], period: 1}",
			`4:3: flow "loop": it goes from "a" to "a", but a node cannot send to itself`,
		},
		{"{from: a, to: [b, b], period: 1}", `flow "a->b,b": it lists the sink "b" twice`},
		{"{name: x, from: a, to: [], period: 1}", `flow "x": it has no sink`},
		{"{name: x, from: a, period: 1}", `flow "x": a flow needs the key "to"`},
		{"{name: ok, from: b, to: [a], period: 1}", `4:3: two flows are named "ok"`},
		{"{from: b, to: [a]}", `flow "b->a": a flow needs the key "period"`},
		{"{from: b, to: [a], period: []}", `flow "b->a": an event flow takes no period, and any other flow needs one`},
		{"{from: b, to: [a], period: [2, 0]}", `4:34: flow "b->a": period must be greater than zero`},
		{"{from: b, to: [a], period: [2, 2]}", `lists a period twice`},
		{"{from: b, to: [a], period: 2, start: -1}", `start cannot be negative`},
		{"{from: b, to: [a], period: 2, start: 1ms}", `mix bare ticks with units`},
		{"{from: b, to: [a], period: 2, buffer: 0}", `flow "b->a": buffer must be a whole number from 1`},
		{"{from: b, to: [a], period: 2, kind: observe}", `did you mean "observation"?`},
		{"{from: b, to: [a], period: 2, lookahead: 1}", `kind state takes a period, not a lookahead`},
		{"{from: b, to: [a], kind: event}", `needs the key "lookahead"`},
		{"{from: b, to: [a], kind: event, lookahead: 1, period: 1}", `kind event takes a lookahead, not a period`},
		{"{name: x, from: b, to: [a], perod: 1}", `flow "x": unknown key "perod"`},
	} {
		requireRefusal(t, head+c.source, c.want)
	}
}

func TestALikelyTypoInANodeIsNoted(t *testing.T) {
	requireTyposAreNoted(t, "{protocol: dsaam, flows: [{from: pilot1, to: SINK, period: 1}]}")
}
