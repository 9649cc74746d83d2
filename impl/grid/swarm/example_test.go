package swarm_test

import (
	"fmt"
	"image"
	"log"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/spec/setups"
)

// Two shards are cut apart for three steps. The marks widen by a cell on each side in every step,
// but most of the marked cells are right. The first step after the partition heals them all.
func Example() {
	setup := &setups.Grid{
		Shards:     image.Pt(2, 1),
		Cells:      image.Pt(5, 5),
		Radius:     30,
		Entities:   200,
		Until:      5,
		History:    10,
		Runs:       1,
		Partitions: []setups.Partition{{Shards: []int{0}, From: 1, Until: 4}},
	}
	const seed = 1
	run, err := swarm.New(setup, seed, grid.Options{})
	if err != nil {
		log.Fatal(err)
	}

	for run.Now() < setup.Until {
		c, err := run.Step()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("step %d: %d cells marked, %d differ\n", run.Now(), c.Marked, c.Differing)
	}
	// Output:
	// step 1: 0 cells marked, 0 differ
	// step 2: 10 cells marked, 2 differ
	// step 3: 20 cells marked, 7 differ
	// step 4: 30 cells marked, 10 differ
	// step 5: 0 cells marked, 0 differ
}
