package theorem_test

import (
	"fmt"
	"log"

	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// A core at 60 Hz and an asset at 30 Hz, with their steps rounded to whole microseconds, drift
// against each other until they hang.
func ExampleCountup() {
	setup := &setups.Countup{Members: []setups.Member{
		{Name: "core", Step: 16_667, MaxDelay: 40_000, Parent: -1},
		{Name: "camera", Step: 33_333, Parent: 0},
	}}

	result, err := theorem.Countup(setup)
	if err != nil {
		log.Fatal(err)
	}
	finding := result.Finding("deadlock-free")
	fmt.Println("deadlock-free:", finding.Status)
	fmt.Println("steps:", finding.Trace.Len())
	fmt.Println("clocks:", finding.Trace.Reached)

	for _, cure := range theorem.CureCountup(setup) {
		fmt.Println("cure: give", setup.Members[cure.Core].Name, "a max_delay of", cure.MaxDelay)
	}
	// Output:
	// deadlock-free: violated
	// steps: 20002
	// clocks: [222254445 222231111]
	// cure: give core a max_delay of 49999
}
