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
