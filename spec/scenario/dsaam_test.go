package scenario_test

import (
	"strings"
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
		{"{from: b, to: [a], kind: event, lookahead: 1, max_age: 1}", `takes neither polled_every nor max_age`},
		{"{from: b, to: [a], period: 2, polled_every: 0}", `polled_every must be greater than zero`},
		{"{from: b, to: [a], period: 2, max_age: -1}", `max_age cannot be negative`},
		{"{name: x, from: b, to: [a], perod: 1}", `flow "x": unknown key "perod"`},
	} {
		requireRefusal(t, head+c.source, c.want)
	}
}

func TestALikelyTypoInANodeIsNoted(t *testing.T) {
	requireTyposAreNoted(t, "{protocol: dsaam, flows: [{from: pilot1, to: SINK, period: 1}]}")
}

func TestPollingDelaysAFlow(t *testing.T) {
	for _, c := range []struct{ keys, want, note string }{
		{"period: 250Hz, polled_every: 1.25ms", "period: 5ms,", "its period of 250Hz is really 5 ms (200 Hz)"},
		{"period: 50Hz, polled_every: 0.01666666s", "period: 0.03333332s,", "(30 Hz)"},
		{"period: [5, 2, 4], polled_every: 3", "period: [6, 3],", "its period of 5 is really 6"},
		{"period: 6, start: 1, polled_every: 3", "period: 6, start: 3,", "its start at 1 is really at 3"},
		{"period: 6, polled_every: 3", "period: 6,", ""},
	} {
		sc := must.Get(read("{protocol: dsaam, flows: [{from: a, to: b, " + c.keys + "}]}"))
		notes := strings.Join(sc.Notes, "\n")
		isNoted := strings.Contains(notes, c.note) && strings.Contains(notes, "is polled") == (c.note != "")
		if !strings.Contains(sc.Setup.YAML(), c.want) || !isNoted {
			t.Errorf("%s: got\n%s%s", c.keys, sc.Setup.YAML(), notes)
		}
	}
}

func TestWhatBearsOnAgesIsWrittenAsItWasRead(t *testing.T) {
	const source = `protocol: dsaam
flows:
  - {name: f, from: a, to: [b], period: 4ms, polled_every: 2ms, max_age: 0ms}
nodes:
  - {name: a, step: 3ms}
  - {name: b, step: 5ms, start: 1ms, reads: earlier}
`
	if diff := cmp.Diff(source, must.Get(read(source)).Setup.YAML()); diff != "" {
		t.Error(diff)
	}
}

func TestAnIllFormedNodeIsRefused(t *testing.T) {
	const head = "protocol: dsaam\nflows: [{from: a, to: b, period: 1}]\nnodes:\n- {name: a, step: 1}\n- "
	for _, c := range []refusal{
		{"{name: c, step: 1}", `5:10: no flow goes from or to the node "c"`},
		{"{name: a, step: 2}", `5:10: the node "a" is listed twice`},
		{"{name: b}", `needs the key "step"`},
		{"{name: b, step: 0}", "step must be greater than zero"},
		{"{name: b, step: 1, reads: earler}", `did you mean "earlier"?`},
	} {
		requireRefusal(t, head+c.source, c.want)
	}
}
