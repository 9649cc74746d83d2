package check_test

import (
	"context"
	"fmt"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/spec"
)

// A producer tests a queue's length with <= where it means <.
func Example() {
	type queue struct{ Length uint8 }
	model := spec.Model[queue]{
		Actions: []spec.Action[queue]{
			{Name: "put", Guard: func(q *queue) bool { return q.Length <= 2 }, Effect: func(q *queue) { q.Length++ }},
			{Name: "get", Guard: func(q *queue) bool { return q.Length > 0 }, Effect: func(q *queue) { q.Length-- }},
		},
		Properties: []spec.Property[queue]{
			{Name: "bounded", Holds: func(q *queue) bool { return q.Length <= 2 }},
			{Name: "progress", Kind: spec.Progress},
		},
	}
	result, err := check.Exhaustive(context.Background(), model, check.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Verdict(), "in", result.States, "states")
	fmt.Println("bounded:", result.Finding("bounded").Trace.Steps)
	fmt.Println("progress:", result.Finding("progress").Status)
	// Output:
	// violated in 4 states
	// bounded: [put put put]
	// progress: holds
}

// This model has too many states to search, but random walks soon find its flaw. The trace is then
// shrunk to the steps that matter.
func ExampleRandom() {
	type counters struct{ Sent, Received, Unrelated uint32 }
	model := spec.Model[counters]{
		Actions: []spec.Action[counters]{
			{Name: "send", Effect: func(c *counters) { c.Sent++ }},
			{
				Name:   "receive",
				Guard:  func(c *counters) bool { return c.Received < c.Sent },
				Effect: func(c *counters) { c.Received++ },
			},
			{Name: "work", Effect: func(c *counters) { c.Unrelated++ }},
		},
		Properties: []spec.Property[counters]{
			{Name: "bounded", Holds: func(c *counters) bool { return c.Sent-c.Received <= 3 }},
		},
	}
	result, err := check.Random(context.Background(), model, check.Options{Seed: 1})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Verdict(), result.Finding("bounded").Trace.Steps)
	// Output:
	// violated [send send send send]
}
