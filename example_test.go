package takt_test

import (
	"flag"
	"fmt"

	"github.com/taktsim/takt"
	"github.com/taktsim/takt/spec"
)

// This is the whole main function of a program. "go run . check" then finds that the counter can
// reach 3, and shows how.
func ExampleMain() {
	takt.Main("counter", spec.Model[int]{
		Init: func() int { return 0 },
		Actions: []spec.Action[int]{{
			Name:   "count",
			Guard:  func(n *int) bool { return *n < 3 },
			Effect: func(n *int) { *n++ },
		}},
		Properties: []spec.Property[int]{{Name: "small", Holds: func(n *int) bool { return *n < 3 }}},
	})
}

// A setting is a flag. [takt.MainWith] parses it from the command line, or takes it from the explorer.
func ExampleChoice() {
	settings := flag.NewFlagSet("lock", flag.ContinueOnError)
	order := takt.Choice(settings, "order", "who gets the lock next", "fifo", "any")
	fmt.Println(*order)

	fmt.Println(settings.Set("order", "lifo"))
	fmt.Println(settings.Set("order", "any"), *order)
	// Output:
	// fifo
	// choose from fifo, any
	// <nil> any
}
