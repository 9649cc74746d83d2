package dsaam_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Two nodes that observe each other both wait to read before they send. If one of them sends its
// state instead, it sends first, and the two run for ever.
func Example() {
	for _, kind := range []setups.FlowKind{setups.Observation, setups.State} {
		periods := []spec.Ticks{10}
		model, err := dsaam.New(&setups.DSAAM{
			Nodes: []string{"a", "b"},
			Flows: []setups.Flow{
				{Name: "ping", Kind: kind, From: 0, To: []int{1}, Periods: periods, Buffer: 1},
				{Name: "pong", Kind: setups.Observation, From: 1, To: []int{0}, Periods: periods, Buffer: 1},
			},
		})
		if err != nil {
			log.Fatal(err)
		}

		result, err := check.Exhaustive(context.Background(), model, check.Options{})
		if err != nil {
			log.Fatal(err)
		}
		finding := result.Finding("deadlock-free")
		fmt.Printf("ping as %s: deadlock-free %s\n", kind, finding.Status)
		if finding.Status == spec.Violated {
			fmt.Printf("  after %q\n", finding.Trace.Steps)
		}
	}
	// Output:
	// ping as observation: deadlock-free violated
	//   after ["b: bc ping" "a: bc pong"]
	// ping as state: deadlock-free holds
}
