//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"
)

// comparePHOLD sets each kernel beside the same of ROSS, whose phold binary $ROSS_PHOLD names.
// takt's time is that of the whole process, and ROSS's the one that it reports for its main loop.
func comparePHOLD(ctx context.Context, takt string, rounds int) error {
	peer := os.Getenv("ROSS_PHOLD")
	if peer == "" {
		fmt.Println("\nROSS_PHOLD is not set, so ROSS was not run")
	}
	fmt.Printf("\n%-14s %22s %6s %6s\n", "PHOLD kernel", "million events/s: takt", "ROSS", "ratio")
	for i, kernel := range []string{"sequential", "conservative", "optimistic"} {
		// ROSS's mean includes the lookahead, and its LPs are counted for each process.
		// With its default memory, the optimistic kernel can run out of events.
		ross := []string{peer, "--nlp=1024"}
		if i > 0 {
			ross = []string{"mpirun", "-np", "2", peer, "--nlp=512", "--memory=10000"}
		}
		ross = append(ross, strings.Fields(fmt.Sprintf("--synch=%d --start-events=16 --remote=0.25 --mean=2 --lookahead=1 --end=1000", i+1))...)
		var ours, theirs []float64
		for range rounds {
			start := time.Now()
			events, err := measure(ctx, `"events": (\d+),\n  "lps"`, takt, "run", "examples/phold.yaml", "--kernel", kernel, "--workers", "2", "--json")
			if err != nil {
				return err
			}
			if ours = append(ours, events/1e6/time.Since(start).Seconds()); peer == "" {
				continue
			}
			rate, err := measure(ctx, `Event Rate \(events/sec\) +([\d.]+)`, ross...)
			if err != nil {
				return err
			}
			theirs = append(theirs, rate/1e6)
		}
		if fmt.Printf("%-14s %22.1f", kernel, median(ours)); peer != "" {
			fmt.Printf(" %6.2f %6.1f", median(theirs), median(ours)/median(theirs))
		}
		fmt.Println()
	}
	return nil
}
