package grid_test

import (
	"context"
	"fmt"
	"image"
	"log"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/model/grid"
	"github.com/taktsim/takt/spec/setups"
)

// Two shards may lose one message in their first step. If they correct in lockstep, the next step
// heals that. If their corrections are detached, the inconsistency comes back.
func Example() {
	for _, detached := range []bool{false, true} {
		model, err := grid.New(&setups.Grid{
			Shards:   image.Pt(2, 1),
			Cells:    image.Pt(5, 1),
			Radius:   4,
			Entities: 8,
			Until:    8,
			History:  10,
			Runs:     1,
			Detached: detached,
			Loss:     &setups.Loss{Rate: 0.2, Until: 1, Most: 1},
		})
		if err != nil {
			log.Fatal(err)
		}
		result, err := check.Exhaustive(context.Background(), model, check.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("detached %v: no-reflection %v\n", detached, result.Finding("no-reflection").Status)
	}
	// Output:
	// detached false: no-reflection holds
	// detached true: no-reflection violated
}
