package grid_test

import (
	"fmt"
	"image"
	"log"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/spec/scenario"
)

// A walker crosses from one shard to the other while they are cut apart. It is lost, and comes back.
func Example() {
	type none struct{}
	setup := &scenario.Grid{
		Shards: image.Pt(2, 1), Cells: image.Pt(4, 1), Radius: 30,
		Partitions: []scenario.Partition{{Shards: []int{0}, From: 1, Until: 3}},
	}
	walker := grid.Entity[none, int, none]{ID: 7, At: image.Pt(100, 5)}
	sim, err := grid.New(setup, 1, []grid.Entity[none, int, none]{walker}, func(t *grid.Turn[none, int, none]) {
		t.State++
		t.Move(image.Pt(t.Reach, 0))
	}, grid.Options{})
	for err == nil && sim.Now() < 4 {
		err = sim.Step()
		marked := 0
		for range sim.Marks() {
			marked++
		}
		fmt.Print(marked, " marked")
		for e := range sim.Entities() {
			fmt.Print(", at ", e.At, " after ", e.State)
		}
		fmt.Println()
	}
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0 marked, at (110,5) after 1
	// 2 marked
	// 4 marked
	// 0 marked, at (140,5) after 4
}
