package batchmeans_test

import (
	"fmt"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/spec"
)

// The first 10 samples are dropped, and the other 100 make five batches.
func Example() {
	series := batchmeans.Series{Warmup: 10, Size: 20}
	for at := range spec.Ticks(110) {
		series.Add(at, float64(at%7))
	}

	e := batchmeans.Of(series.Batches, 0.9)
	fmt.Printf("%.2f ± %.2f from %d batches\n", e.Mean, e.HalfWidth, e.Batches)
	// Output: 3.01 ± 0.12 from 5 batches
}
