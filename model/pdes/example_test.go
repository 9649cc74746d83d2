package pdes_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/model/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Two LPs pass one event to and fro under the conservative protocol. Without a lookahead, each waits
// for the other for ever.
func Example() {
	for _, lookahead := range []spec.Ticks{1, 0} {
		relay := &setups.Relay{
			LPs: []string{"a", "b"},
			Links: []setups.Link{
				{From: 0, To: 1, Delay: 1, Lookahead: lookahead},
				{From: 1, To: 0, Delay: 1, Lookahead: lookahead},
			},
			Events: []setups.FirstEvent{{LP: 0, At: 0}},
		}
		model, err := pdes.Conservative(&setups.PDES{Kernel: setups.Conservative, Until: 4, Relay: relay})
		if err != nil {
			log.Fatal(err)
		}

		result, err := check.Exhaustive(context.Background(), model, check.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("lookahead %d: deadlock-free: %v\n", lookahead, result.Finding("deadlock-free").Status)
	}
	// Output:
	// lookahead 1: deadlock-free: holds
	// lookahead 0: deadlock-free: violated
}
