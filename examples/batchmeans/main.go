// Batchmeans reproduces tables 7.3 to 7.5 of Hidaka's thesis (1998): how often the 90% intervals of
// batch means cover the true time in system of an M/M/1 queue at load 0.8.
//
// It simulates one long run, and cuts its samples into batches of four sizes by four methods. Each
// series of batches is then cut into groups, and each group gives one interval.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The queue. Its times are means, in ticks.
const (
	load         = 0.8
	service      = 1 << 20
	interarrival = service / load
	// timeInSystem is known from queueing theory. It is the tables' unit, so a right estimate is 1.
	timeInSystem = service / (1 - load)
	warmup       = 1000 * interarrival
)

const (
	confidence = 0.9
	// normalQuantile gives the half width of a 90% interval, in standard deviations.
	normalQuantile = 1.645
	// mostBatches bounds the memory of one series.
	mostBatches = 600_000
	fewestJobs  = 1_000_000
)

// sizes are the thesis's m: how many samples a batch has, on average.
var sizes = []int{16, 256, 1024, 4028}

// The methods of cutting batches.
const (
	byCount    = iota // a fixed number of samples
	byInterval        // a fixed stretch of time
	followOne         // a stretch of time that adapts to the last batch
	followFour        // one that adapts to the last four
)

// methods has the thesis's name for each.
var methods = []string{byCount: "P", byInterval: "C", followOne: "A1", followFour: "A4"}

// experiment has the batches of one long run, by size and then by method.
type experiment [][]*batchmeans.Series

func newExperiment() experiment {
	var e experiment
	for _, size := range sizes {
		count := int64(size)
		interval := spec.Ticks(size) * interarrival
		e = append(e, []*batchmeans.Series{
			byCount:    {Warmup: warmup, Size: count},
			byInterval: {Warmup: warmup, Interval: interval},
			followOne:  {Warmup: warmup, Size: count, Interval: interval, Follow: 1},
			followFour: {Warmup: warmup, Size: count, Interval: interval, Follow: 4},
		})
	}
	return e
}

// add gives a sample to every series.
func (e experiment) add(at spec.Ticks, sample float64) {
	for _, row := range e {
		for _, series := range row {
			if len(series.Batches) < mostBatches {
				series.Add(at, sample)
			}
		}
	}
}

// run simulates about this many jobs after the warm-up.
func run(ctx context.Context, jobs int, seed uint64) (experiment, error) {
	e := newExperiment()
	var lastDeparture float64
	onDeparture := func(departure, stay float64) {
		// The thesis does not say when a job counts. Here it counts when its service begins. At its
		// departure, the estimate from the shortest intervals would be 0.94 where the thesis has 0.95.
		arrival := departure - stay
		serviceBegan := max(arrival, lastDeparture)
		e.add(spec.Ticks(serviceBegan), stay/timeInSystem)
		lastDeparture = departure
	}

	setup := &setups.PDES{
		Until:      warmup + spec.Ticks(jobs)*interarrival,
		MM1:        &setups.MM1{Load: load, Service: service},
		Statistics: &setups.Statistics{Batch: 4028, Confidence: confidence},
	}
	queue, err := workload.New(setup, seed, workload.Options{Sample: onDeparture})
	if err != nil {
		return nil, err
	}
	if err := queue.Advance(ctx, setup.Until); err != nil {
		return nil, err
	}
	return e, nil
}

// coverage says how well the intervals of one series do.
type coverage struct {
	// estimate is the mean of their midpoints.
	estimate float64
	// percent is the share of them that contain the true value.
	percent float64
	// halfWidth is that of the share's own 90% interval.
	halfWidth float64
}

// measureCoverage cuts batches into groups of n, and tries the interval of each. An interval's
// midpoint is the mean of all its samples if corrected is set, and otherwise that of its batch
// means, which is biased when batches differ in size.
func measureCoverage(batches []batchmeans.Sum, n int, corrected bool) coverage {
	groups := len(batches) / n
	var midpoints batchmeans.Sum
	hits := 0
	for group := range slices.Chunk(batches[:groups*n], n) {
		interval := batchmeans.Of(group, confidence)
		midpoint := interval.MeanOfBatches
		if corrected {
			midpoint = interval.Mean
		}
		midpoints.Add(midpoint)
		if math.Abs(midpoint-1) <= interval.HalfWidth {
			hits++
		}
	}

	share := float64(hits) / float64(groups)
	deviation := math.Sqrt(share * (1 - share) / float64(groups))
	return coverage{estimate: midpoints.Mean(), percent: 100 * share, halfWidth: 100 * normalQuantile * deviation}
}

func (e experiment) tables() string {
	var text strings.Builder
	text.WriteString("Table 7.3: autocorrelation of the batch means\n")
	e.writeCorrelations(&text)

	const title = "\nTable %s: %s, and the coverage in %% of 90%% intervals from n batches\n"
	fmt.Fprintf(&text, title, "7.4", "the mean of the batch means")
	e.writeCoverages(&text, false)
	fmt.Fprintf(&text, title, "7.5", "the mean of all samples")
	e.writeCoverages(&text, true)
	return text.String()
}

func (e experiment) writeCorrelations(text *strings.Builder) {
	text.WriteString("   m  lag 1:  P     C    A1    A4   lag 4: P    A4\n")
	for i, row := range e {
		fmt.Fprintf(text, "%4d     ", sizes[i])
		for _, series := range row {
			fmt.Fprintf(text, "%6.2f", batchmeans.Correlation(series.Batches, 1))
		}
		text.WriteString("     ")
		for _, method := range []int{byCount, followFour} {
			fmt.Fprintf(text, "%6.2f", batchmeans.Correlation(row[method].Batches, 4))
		}
		text.WriteString("\n")
	}
}

func (e experiment) writeCoverages(text *strings.Builder, corrected bool) {
	text.WriteString("   m   n")
	for _, method := range methods {
		fmt.Fprintf(text, "%19s", method)
	}
	text.WriteString("\n")

	for i, row := range e {
		for _, n := range []int{5, 30} {
			fmt.Fprintf(text, "%4d%4d", sizes[i], n)
			for _, series := range row {
				c := measureCoverage(series.Batches, n, corrected)
				fmt.Fprintf(text, "   %.3f %.1f ± %.1f", c.estimate, c.percent, c.halfWidth)
			}
			text.WriteString("\n")
		}
	}
}

func main() {
	jobs := flag.Int("samples", 100_000_000, "how many jobs to simulate, at least 1,000,000")
	seed := flag.Uint64("seed", 1, "chooses the arrivals and services")
	flag.Parse()

	e, err := run(context.Background(), max(*jobs, fewestJobs), *seed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(e.tables())
}
