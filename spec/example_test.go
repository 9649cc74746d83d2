package spec_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/spec"
)

// Two simulators each wait until the other has caught up, but one takes steps that are too long.
func Example() {
	type clocks struct{ A, B int8 }
	const end = 6

	model := spec.Model[clocks]{
		Actions: []spec.Action[clocks]{{
			Name:   "a",
			Guard:  func(c *clocks) bool { return c.A <= c.B && c.A < end },
			Effect: func(c *clocks) { c.A++ },
		}, {
			Name:   "b",
			Guard:  func(c *clocks) bool { return c.B <= c.A && c.B < end },
			Effect: func(c *clocks) { c.B += 3 },
		}},
		Properties: []spec.Property[clocks]{{
			Name:  "in-sync",
			Kind:  spec.Always,
			Holds: func(c *clocks) bool { return c.B-c.A <= 2 },
		}, {
			Name:  "finishes",
			Kind:  spec.Sometimes,
			Holds: func(c *clocks) bool { return c.A == end && c.B == end },
		}},
	}

	result, err := check.Exhaustive(context.Background(), model, check.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, finding := range result.Findings {
		fmt.Println(finding.Name, finding.Status, "at step", len(finding.Trace.Steps))
	}
	// Output:
	// in-sync violated at step 1
	// finishes holds at step 8
}

// A trace names only actions. Running it yields the states along the way.
func ExampleSystem_Run() {
	type light struct{ On bool }
	sys, err := spec.Compile(spec.Model[light]{
		Actions: []spec.Action[light]{{Name: "switch", Effect: func(s *light) { s.On = !s.On }}},
	})
	if err != nil {
		log.Fatal(err)
	}

	trace := &spec.Trace{Steps: []string{"switch", "switch", "kick"}}
	_, err = sys.Run(context.Background(), trace, func(action int, s *light) error {
		fmt.Printf("%s: %+v\n", sys.Actions[action].Name, *s)
		return nil
	})
	fmt.Println(err)
	// Output:
	// switch: {On:true}
	// switch: {On:false}
	// step 3 is impossible: there is no action "kick"
}
