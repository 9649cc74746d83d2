// Batchmeans reproduces tables 7.3 to 7.5 of Hidaka's thesis (1998): how often the
// 90% intervals of batch means cover the true time in system of an M/M/1 queue at load 0.8.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"slices"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// With these ticks, the true mean is the unit of the tables.
const unit, between = 5 << 20, 5 << 18

var sizes = []int{16, 256, 1024, 4028}

// methods has batches by count, by a constant interval, and by one that follows the last 1 or 4.
var methods = []string{"P", "C", "A1", "A4"}

// experiment has the batches of one long run, by size and method.
type experiment [][]*batchmeans.Series

func run(ctx context.Context, samples int, seed uint64) (e experiment, err error) {
	const warmup = 1000 * between
	for _, size := range sizes {
		count, interval := int64(size), spec.Ticks(size*between)
		e = append(e, []*batchmeans.Series{
			{Warmup: warmup, Size: count},
			{Warmup: warmup, Interval: interval},
			{Warmup: warmup, Size: count, Interval: interval, Follow: 1},
			{Warmup: warmup, Size: count, Interval: interval, Follow: 4},
		})
	}
	setup := &scenario.PDES{
		Until: warmup + spec.Ticks(samples)*between, MM1: &scenario.MM1{Load: 0.8, Service: unit / 5},
		Statistics: &scenario.Statistics{Batch: 4028, Confidence: 0.9},
	}
	var lastDeparture float64
	r, err := workload.New(setup, seed, workload.Options{Sample: func(at, value float64) {
		// The thesis does not say when a job counts. At its departure, the estimate from the
		// shortest intervals would be 0.94 where the thesis has 0.95.
		served := spec.Ticks(max(at-value, lastDeparture))
		lastDeparture = at
		const enough = 600_000
		for _, row := range e {
			for _, series := range row {
				if len(series.Batches) < enough {
					series.Add(served, value/unit)
				}
			}
		}
	}})
	if err != nil {
		return nil, err
	}
	return e, r.Advance(ctx, setup.Until)
}

// cell is the mean point estimate and the coverage in percent, with that one's own 90% interval.
type cell struct{ estimate, coverage, within float64 }

// cover cuts batches into groups of n, and tries the interval of each.
func cover(batches []batchmeans.Sum, n int, corrected bool) cell {
	var estimates, hits batchmeans.Sum
	for group := range slices.Chunk(batches[:len(batches)/n*n], n) {
		e := batchmeans.Of(group, 0.9)
		if !corrected {
			e.Mean = e.MeanOfBatches
		}
		if estimates.Add(e.Mean); math.Abs(e.Mean-1) <= e.HalfWidth {
			hits.Add(1)
		} else {
			hits.Add(0)
		}
	}
	p := hits.Mean()
	return cell{estimates.Mean(), 100 * p, 100 * 1.645 * math.Sqrt(p*(1-p)/float64(hits.Count))}
}

func (e experiment) print(w io.Writer) {
	say := func(format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }
	say("Table 7.3: autocorrelation of the batch means\n   m  lag 1:  P     C    A1    A4   lag 4: P    A4\n")
	for i, row := range e {
		say("%4d     ", sizes[i])
		for _, series := range row {
			say("%6.2f", batchmeans.Correlation(series.Batches, 1))
		}
		say("     %6.2f%6.2f\n", batchmeans.Correlation(row[0].Batches, 4), batchmeans.Correlation(row[3].Batches, 4))
	}
	for table, estimate := range []string{"the mean of the batch means", "the mean of all samples"} {
		say("\nTable 7.%d: %s, and the coverage in %% of 90%% intervals from n batches\n   m   n", 4+table, estimate)
		for _, method := range methods {
			say("%19s", method)
		}
		for i, row := range e {
			for _, n := range []int{5, 30} {
				say("\n%4d%4d", sizes[i], n)
				for _, series := range row {
					c := cover(series.Batches, n, table == 1)
					say("   %.3f %.1f ± %.1f", c.estimate, c.coverage, c.within)
				}
			}
		}
		say("\n")
	}
}

func main() {
	samples := flag.Int("samples", 100_000_000, "how many jobs to simulate, at least 1,000,000")
	seed := flag.Uint64("seed", 1, "chooses the arrivals and services")
	flag.Parse()
	e, err := run(context.Background(), max(*samples, 1_000_000), *seed)
	if err != nil {
		log.Fatal(err)
	}
	e.print(os.Stdout)
}
