package placement_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/spec/setups"
)

// Four LPs lie on a ring of four processors. The pairs that have traffic start opposite each other,
// and end as neighbours.
func Example() {
	ring := setups.Machine{Topology: setups.Torus, Shape: []int{4}, Cost: setups.Hops}
	start := []int{0, 1, 2, 3}
	traffic := []placement.Traffic{
		{From: 0, To: 2, Events: 100},
		{From: 1, To: 3, Events: 50},
	}

	result, err := placement.Improve(context.Background(), ring, start, traffic)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("processors:", result.Placement)
	fmt.Println("hops:", result.Before.Cost, "before,", result.After.Cost, "after")
	// Output:
	// processors: [1 0 2 3]
	// hops: 300 before, 150 after
}
