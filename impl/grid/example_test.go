package grid_test

import (
	"fmt"
	"image"
	"log"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/spec/setups"
)

// A walker crosses from one shard to the other while they are cut apart. It is lost for two steps,
// and when the partition ends, it is where it would have been without one.
func Example() {
	// The walker has no attributes and sends no messages. Its state counts its steps.
	type none struct{}
	walkers := []grid.Entity[none, int, none]{{ID: 7, At: image.Pt(100, 5)}}
	walk := func(t *grid.Turn[none, int, none]) {
		t.State++
		t.Move(image.Pt(t.Reach, 0))
	}

	// Each shard is four cells of 30 points wide, so the two meet at x = 120.
	setup := &setups.Grid{
		Shards:     image.Pt(2, 1),
		Cells:      image.Pt(4, 1),
		Radius:     30,
		Partitions: []setups.Partition{{Shards: []int{0}, From: 1, Until: 3}},
	}
	const seed = 1
	sim, err := grid.New(setup, seed, walkers, walk, grid.Options{})
	if err != nil {
		log.Fatal(err)
	}

	for range 4 {
		if err := sim.Step(); err != nil {
			log.Fatal(err)
		}
		marked := 0
		for range sim.Marks() {
			marked++
		}
		fmt.Print(marked, " marked")
		for walker := range sim.Entities() {
			fmt.Print(", at ", walker.At, " after ", walker.State)
		}
		fmt.Println()
	}
	// Output:
	// 0 marked, at (110,5) after 1
	// 2 marked
	// 4 marked
	// 0 marked, at (140,5) after 4
}
