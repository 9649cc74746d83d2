package main

import (
	"math"
	"strings"
	"testing"

	"github.com/taktsim/takt/impl/batchmeans"
)

func TestTheTablesOfTheThesisAreReproduced(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates 6 million jobs")
	}
	e, err := run(t.Context(), 6_000_000, 1)
	if err != nil {
		t.Fatal(err)
	}
	// The thesis's figures for 30 batches, by size and method.
	correlation := [][]float64{{.74, .72, .72, .72}, {.11, .10, .10, .10}, {.02, .02, .02, .02}, {.01, .01, .01, .01}}
	coverages := map[bool][][]float64{
		false: {{49.9, 47.8, 47.8, 47.2}, {83.5, 81.4, 82.1, 81.6}, {87.7, 87.7, 87.3, 87.3}, {89.3, 88.9, 89.0, 89.0}},
		true:  {{49.9, 49.3, 49.9, 48.6}, {83.5, 82.2, 83.1, 82.7}, {87.7, 88.0, 87.6, 87.6}, {89.3, 89.0, 89.1, 89.3}},
	}
	for i, row := range e {
		for k, series := range row {
			tolerance := 0.01 + 3/math.Sqrt(float64(len(series.Batches)))
			if got := batchmeans.Correlation(series.Batches, 1); math.Abs(got-correlation[i][k]) > tolerance {
				t.Errorf("m = %d, %s: the correlation is %.3f", sizes[i], methods[k], got)
			}
			for corrected, want := range coverages {
				got := measureCoverage(series.Batches, 30, corrected)
				if math.Abs(got.percent-want[i][k]) > 0.8+2*got.halfWidth {
					t.Errorf("m = %d, %s, corrected %v: %+v, want a coverage of %v",
						sizes[i], methods[k], corrected, got, want[i][k])
				}
			}
		}
	}

	shortIntervals := e[0][byInterval].Batches
	biased := measureCoverage(shortIntervals, 30, false)
	corrected := measureCoverage(shortIntervals, 30, true)
	if math.Abs(biased.estimate-0.949) > 0.01 || math.Abs(corrected.estimate-0.993) > 0.01 {
		t.Errorf("short intervals estimate %.3f, and corrected %.3f", biased.estimate, corrected.estimate)
	}

	if tables := e.tables(); strings.Count(tables, "±") != 2*2*len(sizes)*len(methods) {
		t.Error(tables)
	}
}
