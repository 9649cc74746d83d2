package tla

import (
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

//go:embed dsaam/DSAAM.tla
var dsaamText string

var dsaamInvariants = []invariant{
	{property: "rule-1", operator: "Rule1"},
	{property: "rule-2", operator: "Rule2"},
	{property: "rule-3", operator: "Rule3"},
	{property: "rule-4", operator: "Rule4"},
	{property: "repeatable", operator: "Repeatable", advisory: true},
}

// DSAAM exports a set-up as an instance of module DSAAM. The set-up must be well formed, with at
// most 1,000 nodes and as many flows, and with times that TLC's 32-bit integers can hold once they
// are divided by their common factor.
func DSAAM(setup *setups.DSAAM) (map[string]string, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	if len(setup.Nodes) > maxNames || len(setup.Flows) > maxNames {
		return nil, fmt.Errorf("it has more nodes or flows than the limit of %d for TLA+", maxNames)
	}

	var times []spec.Ticks
	var spread float64
	for _, flow := range setup.Flows {
		times = append(times, flow.Start, flow.Lookahead)
		times = append(times, flow.Periods...)
		// A source leads its sink by a full buffer and the message that it is sending, and leads add up.
		spread += float64(flow.Start) + float64(flow.Buffer+2)*float64(longestGap(flow))
	}
	in, err := newInstance(dsaamInvariants, setup.Time, times, spread)
	if err != nil {
		return nil, err
	}
	if in.mayOverflow && surelyOverflows(setup, in.unit) {
		return nil, errTooLarge
	}

	in.modules = []module{{name: "DSAAM", text: dsaamText}}
	in.define("Nodes", set(setup.Nodes, quote))
	defineFlows(in, setup)
	in.define("Quantum", in.time(setup.Quantum()))
	defineParts(in, setup)
	return in.files(), nil
}

func longestGap(flow setups.Flow) spec.Ticks {
	if flow.Kind == setups.Event {
		return flow.Lookahead
	}
	return slices.Max(flow.Periods)
}

// surelyOverflows reports whether some node that waits for no input, and has only one flow, can fill
// that flow's buffer with more time than TLC's integers hold.
func surelyOverflows(setup *setups.DSAAM, unit spec.Ticks) bool {
	ports := make([]int, len(setup.Nodes))
	for _, flow := range setup.Flows {
		ports[flow.From]++
		for _, sink := range flow.To {
			ports[sink]++
		}
	}
	return slices.ContainsFunc(setup.Flows, func(flow setups.Flow) bool {
		lead := int64(flow.Buffer+1) * int64(longestGap(flow)/unit)
		return ports[flow.From] == 1 && lead > math.MaxInt32
	})
}

// defineFlows defines the set of flows, and a function from it for each of a flow's settings.
func defineFlows(in *instance, setup *setups.DSAAM) {
	nodeName := func(n int) string { return quote(setup.Nodes[n]) }
	flowName := func(f setups.Flow) string { return quote(f.Name) }
	defineByFlow := func(name string, value func(setups.Flow) string) {
		in.define(name, function(setup.Flows, flowName, value))
	}

	in.define("Flows", set(setup.Flows, flowName))
	defineByFlow("From", func(f setups.Flow) string { return nodeName(f.From) })
	defineByFlow("To", func(f setups.Flow) string { return set(f.To, nodeName) })
	defineByFlow("Kind", func(f setups.Flow) string { return quote(f.Kind.String()) })
	defineByFlow("Start", func(f setups.Flow) string { return in.time(f.Start) })
	defineByFlow("Periods", func(f setups.Flow) string { return set(f.Periods, in.time) })
	defineByFlow("Lookahead", func(f setups.Flow) string { return in.time(f.Lookahead) })
	defineByFlow("Capacity", func(f setups.Flow) string { return strconv.Itoa(f.Buffer) })
}

// defineParts gives each node the number of its part: of the group of nodes that flows connect it
// with.
func defineParts(in *instance, setup *setups.DSAAM) {
	partOf, _ := setup.Parts()
	partByName := make(map[string]int, len(setup.Nodes))
	for n, name := range setup.Nodes {
		partByName[name] = partOf[n]
	}

	part := func(node string) string { return strconv.Itoa(partByName[node]) }
	in.define("Part", function(setup.Nodes, quote, part))
}
