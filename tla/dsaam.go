package tla

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// DSAAM exports a set-up as an instance of module DSAAM.
func DSAAM(setup *scenario.DSAAM) (map[string]string, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	if max(len(setup.Nodes), len(setup.Flows)) > mostNames {
		return nil, fmt.Errorf("it has more nodes or flows than the limit of %d for TLA+", mostNames)
	}
	in := instance{modules: []string{"DSAAM"}, timebase: setup.Time, claims: []claim{
		{"rule-1", "Rule1", false}, {"rule-2", "Rule2", false}, {"rule-3", "Rule3", false}, {"rule-4", "Rule4", false}, {"repeatable", "Repeatable", true},
	}}
	var times []spec.Ticks
	for _, f := range setup.Flows {
		times = append(append(times, f.Start, f.Lookahead), f.Periods...)
	}
	if err := in.chooseUnit(times); err != nil {
		return nil, err
	}
	type flow = scenario.Flow
	node := func(n int) string { return quote(setup.Nodes[n]) }
	name := func(f flow) string { return quote(f.Name) }
	byFlow := func(constant string, value func(flow) string) {
		in.define(constant, function(setup.Flows, name, value))
	}
	in.define("Nodes", set(setup.Nodes, quote))
	in.define("Flows", set(setup.Flows, name))
	byFlow("From", func(f flow) string { return node(f.From) })
	byFlow("To", func(f flow) string { return set(f.To, node) })
	byFlow("Kind", func(f flow) string { return quote(f.Kind.String()) })
	byFlow("Start", func(f flow) string { return in.time(f.Start) })
	byFlow("Periods", func(f flow) string { return set(f.Periods, in.time) })
	byFlow("Lookahead", func(f flow) string { return in.time(f.Lookahead) })
	byFlow("Capacity", func(f flow) string { return strconv.Itoa(f.Buffer) })
	in.define("Quantum", in.time(setup.Quantum()))
	partOf, _ := setup.Parts()
	in.define("Part", function(setup.Nodes, quote, func(n string) string { return strconv.Itoa(partOf[slices.Index(setup.Nodes, n)]) }))
	return in.files()
}
