package dsaam

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// circuitJSON is a circuit of flows that all wait for each other at some time.
type circuitJSON struct {
	Flows []string `json:"flows"`
	Nodes []string `json:"nodes"`
	// Time is the first such time in ticks, if that is known.
	Time *big.Int `json:"time,omitempty"`
}

// circuitFact lists the circuits that can hang.
func circuitFact(setup *setups.DSAAM, circuits []theorem.Circuit) report.Fact {
	var lines []string
	values := []circuitJSON{}
	for _, circuit := range circuits {
		var value circuitJSON
		for i, flow := range circuit.Flows {
			value.Flows = append(value.Flows, setup.Flows[flow].Name)
			value.Nodes = append(value.Nodes, setup.Nodes[circuit.Nodes[i]])
		}
		when := "after more than 2^61 ticks"
		if circuit.Time < spec.MaxTicks {
			value.Time = big.NewInt(int64(circuit.Time))
			when = "at " + setup.Time.Moment(circuit.Time)
		} else if circuit.LateTime != nil {
			value.Time = circuit.LateTime
			when = "at " + report.Moment(setup.Time, circuit.LateTime)
		}
		lines = append(lines, fmt.Sprintf("the circuit of %s can first hang %s", listFirst(value.Flows), when))
		values = append(values, value)
	}
	return report.Fact{Lines: lines, Key: "circuits", Value: values}
}

// listFirst joins the first few names, and counts the rest.
func listFirst(names []string) string {
	const mostNamed = 8
	if len(names) <= mostNamed {
		return strings.Join(names, ", ")
	}
	return strings.Join(names[:mostNamed], ", ") + " and " + report.Number(len(names)-mostNamed) + " more"
}

// breakCircuits advises a change to one flow of each circuit. The proof shows only some of the
// circuits at a time, so the changes are made to a copy, and that is proved again until none is left.
func breakCircuits(setup *setups.DSAAM, circuits []theorem.Circuit) []report.Advice {
	const (
		// Work is counted in flows, and each proof has a fixed cost besides.
		mostWork     = 200_000
		workPerProof = 1000
	)
	unfinished := report.Advice{Text: "then check again: more circuits may remain"}
	cured := clone(setup)

	var advice []report.Advice
	for work := 0; len(circuits) > 0; work += len(setup.Flows) + workPerProof {
		if work > mostWork {
			return append(advice, unfinished)
		}
		for _, circuit := range circuits {
			advice = append(advice, cureFlow(&cured.Flows[circuit.Flows[0]], setup))
		}
		proof, err := theorem.DSAAM(cured)
		if err != nil || proof.Result.Finding("progress").Status == spec.Inconclusive {
			return append(advice, unfinished)
		}
		circuits = proof.Circuits
	}
	return advice
}

// cureFlow changes a flow so that it no longer waits for the inputs of its own timestamp, and says how.
func cureFlow(flow *setups.Flow, setup *setups.DSAAM) report.Advice {
	if flow.Kind == setups.Event {
		flow.Lookahead = setup.Quantum()
		text := "give " + flow.Name + " any lookahead above zero"
		return report.Advice{Text: text, Of: flow.Name, Key: "lookahead", Value: flow.Lookahead}
	}
	flow.Kind = setups.State
	text := "make " + flow.Name + " a state flow, or another flow of its circuit"
	return report.Advice{Text: text, Of: flow.Name, Key: "kind", Value: "state"}
}

// clone returns a copy of the set-up whose flows can be changed.
func clone(setup *setups.DSAAM) *setups.DSAAM {
	copied := *setup
	copied.Flows = slices.Clone(setup.Flows)
	return &copied
}
