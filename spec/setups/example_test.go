package setups_test

import (
	"fmt"
	"log"

	"github.com/taktsim/takt/spec/setups"
)

// A set-up is built in code, validated, and written as a file for the takt command.
func Example() {
	setup := &setups.Countup{
		Members: []setups.Member{
			{Name: "core", Step: 10, MaxDelay: 40, Parent: -1},
			{Name: "drone", Step: 20, Parent: 0},
		},
	}
	if err := setup.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Print(setup.YAML())
	// Output:
	// protocol: countup
	// core:
	//   name: core
	//   step: 10
	//   max_delay: 40
	//   assets:
	//     - {name: drone, step: 20}
}
