package countup_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec/setups"
)

// After one step the core is too far ahead to take another, but not far enough for the asset to
// follow.
func Example() {
	setup := &setups.Countup{Members: []setups.Member{
		{Name: "core", Step: 2, MaxDelay: 3, Parent: -1},
		{Name: "asset", Step: 3, Parent: 0},
	}}
	model, err := countup.New(setup)
	if err != nil {
		log.Fatal(err)
	}

	result, err := check.Exhaustive(context.Background(), model, check.Options{})
	if err != nil {
		log.Fatal(err)
	}
	finding := result.Finding("deadlock-free")
	fmt.Println("deadlock-free:", finding.Status, "after", finding.Trace.Steps)

	hung := countup.Clocks{2, 0}
	for i, member := range setup.Members {
		fmt.Printf("%s: %s\n", member.Name, model.Blocked(&hung, i))
	}
	// Output:
	// deadlock-free: violated after [core]
	// core: (b.1) needs Tc + step - Ti <= max_delay, but 2 + 2 - 0 = 4 > 3
	// asset: (a.1) needs Ti + step <= Tc, but 0 + 3 = 3 > 2
}
