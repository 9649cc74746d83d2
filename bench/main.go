//go:build linux

// Bench times takt beside whichever peers are installed, in one run, and prints
// medians and ratios. Run it with "make bench", on an otherwise idle machine.
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"slices"
)

func main() {
	takt := flag.String("takt", "bin/takt", "the binary to time")
	rounds := flag.Int("rounds", 5, "runs of each contender")
	flag.Parse()
	ctx := context.Background()
	if err := errors.Join(compareSearch(ctx, *takt, *rounds), compareDelivery(ctx, *rounds), comparePHOLD(ctx, *takt, *rounds)); err != nil {
		log.Fatal(err)
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
