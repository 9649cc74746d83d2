package theorem_test

import (
	"fmt"
	"log"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// Two nodes that observe each other hang as soon as both have a message at the same time. Here one
// sends at 0, 2, 4 and so on, and the other at 1, 4, 7 and so on.
func ExampleDSAAM() {
	setup := &setups.DSAAM{
		Nodes: []string{"a", "b"},
		Flows: []setups.Flow{
			{
				Name: "ping", Kind: setups.Observation, From: 0, To: []int{1},
				Start: 0, Periods: []spec.Ticks{2}, Buffer: 1,
			},
			{
				Name: "pong", Kind: setups.Observation, From: 1, To: []int{0},
				Start: 1, Periods: []spec.Ticks{3}, Buffer: 1,
			},
		},
	}

	proof, err := theorem.DSAAM(setup)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("deadlock-free:", proof.Result.Finding("deadlock-free").Status)
	for _, circuit := range proof.Circuits {
		for _, f := range circuit.Flows {
			fmt.Println(setup.Flows[f].Name, "is never sent at", circuit.Time)
		}
	}
	// Output:
	// deadlock-free: violated
	// ping is never sent at 4
	// pong is never sent at 4
}
