package workload_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/spec/setups"
)

// A job in an M/M/1 queue stays for service / (1 - load) on average, which is 6 here.
func Example() {
	setup := &setups.PDES{Until: 300_000, MM1: &setups.MM1{Load: 0.5, Service: 3}}
	opts := workload.Options{Options: pdes.Options{Kernel: pdes.Optimistic, Workers: 2}}

	run, err := workload.New(setup, 1, opts)
	if err != nil {
		log.Fatal(err)
	}
	if err := run.Advance(context.Background(), setup.Until); err != nil {
		log.Fatal(err)
	}

	stats := run.Statistics()
	fmt.Printf("mean %s: %.1f ± %.1f\n", stats.Quantity, stats.Mean, stats.HalfWidth)
	// Output:
	// mean time in system: 6.1 ± 0.1
}
