package tracefile_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/tracefile"
)

// A counterexample is stored, read back, and checked against its model.
func Example() {
	type tank struct{ Level uint8 }
	sys, err := spec.Compile(spec.Model[tank]{
		Actions:    []spec.Action[tank]{{Name: "fill", Effect: func(t *tank) { t.Level++ }}},
		Properties: []spec.Property[tank]{{Name: "low", Holds: func(t *tank) bool { return t.Level < 2 }}},
	})
	if err != nil {
		log.Fatal(err)
	}

	ctx := context.Background()
	trace := &spec.Trace{Property: "low", Steps: []string{"fill", "fill"}}
	var stored bytes.Buffer
	if err := tracefile.Write(ctx, &stored, sys, tracefile.Origin{Model: "tank"}, trace); err != nil {
		log.Fatal(err)
	}
	fmt.Print(stored.String())

	file, err := tracefile.Read("trace.json", &stored)
	if err != nil {
		log.Fatal(err)
	}
	verified, err := tracefile.Verify(ctx, file, sys, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verified.Steps, "refutes", verified.Property)
	// Output:
	// {
	// "format": "takt-trace",
	// "version": 1,
	// "model": "tank",
	// "property": "low",
	// "initial": {"Level":0},
	// "steps": [
	// {"action": "fill", "set": {"Level":1}},
	// {"action": "fill", "set": {"Level":2}}
	// ]
	// }
	// [fill fill] refutes low
}
