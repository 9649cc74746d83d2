package workload

import (
	"math"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/spec"
)

// Only committed samples count, and they reach the series of batches in one of two ways. Batches by
// count need all samples in one order, so each goes through the kernel's Output. Batches by interval
// do not: each LP adds up its own, in its state, and at the end of a batch the run pauses and collects
// the sums (chapter 7 of the thesis).

const (
	defaultConfidence = 0.9

	// leastBatches must be there before a precision counts as reached. With two, as in table 7.6 of
	// the thesis, a 90% interval covers the mean less than 80% of the time.
	leastBatches = 30
	// mostBatches is the number at which batches of a given length are joined in pairs.
	mostBatches = 1024
	// mostGrowingBatches is that number for batches of no given length. Half of it, less one for the
	// warm-up, is still more than leastBatches.
	mostGrowingBatches = 2 * (leastBatches + 2)

	// samplesPerPause is about how many samples come between two pauses at least, so that pauses do
	// not outweigh the run. A pause that visits every LP waits for that many from each.
	samplesPerPause = 16

	// correlationQuantile is the normal distribution's at 97.5%, so the means of independent batches
	// pass for uncorrelated 39 times in 40.
	correlationQuantile = 1.96
)

// Statistics is what a run knows of the mean of its samples, which are times.
type Statistics struct {
	// Quantity names what is sampled. It is empty for a relay.
	Quantity string
	batchmeans.Estimate
	// Sums are the batches that the estimate comes from.
	Sums []batchmeans.Sum
	// Confidence is that of the estimate's interval, such as 0.9.
	Confidence float64
	// Correlation is that between the means of neighbouring batches.
	Correlation float64
	// TooShort reports batches that are clearly correlated, so that the interval is too narrow.
	TooShort bool
	// Precise reports that the precision was reached, which has ended the run.
	Precise bool
}

// Statistics returns the estimate from the batches that are complete.
func (r *Run) Statistics() Statistics {
	batches := r.series.Batches
	firstIsWarmup := r.batchesGrow && r.stats.Warmup == 0
	if firstIsWarmup && len(batches) > 0 {
		batches = batches[1:]
	}

	s := Statistics{Quantity: r.model.quantity, Confidence: r.stats.Confidence, Precise: r.precise}
	for _, b := range batches {
		s.Sums = append(s.Sums, batchmeans.Sum{Count: b.Count, Total: b.Total / float64(r.model.scale)})
	}
	s.Estimate = batchmeans.Of(s.Sums, s.Confidence)
	s.Correlation = batchmeans.Correlation(s.Sums, 1)
	s.TooShort = s.Correlation > correlationQuantile/math.Sqrt(float64(s.Batches))
	return s
}

// planBatches sets up the series, and the way in which samples reach it.
func (r *Run) planBatches(sample func(at, value float64)) {
	r.series = batchmeans.Series{
		Warmup:   r.kernelTime(r.stats.Warmup),
		Size:     int64(r.stats.Batch),
		Interval: r.kernelTime(r.stats.Interval),
		Most:     mostBatches,
	}

	switch {
	case r.stats.Batch > 0:
		r.precisionEvery = r.timeForSamples(max(r.stats.Batch, samplesPerPause))
		r.takeSingleSamples(sample)
	case r.stats.Interval == 0 && r.model.sampleGap > 0:
		r.batchesGrow = true
		r.series.Interval = r.timeForSamples(samplesPerPause * r.model.LPs)
		r.series.Most = mostGrowingBatches
	}
}

// takeSingleSamples has each sample go to the series as it is committed, and to sample unless
// that is nil.
func (r *Run) takeSingleSamples(sample func(at, value float64)) {
	scale := float64(r.model.scale)
	r.model.outputsSamples = true
	r.model.Output = func(_ int, at spec.Ticks, j job) {
		value := float64(at - j.born)
		r.series.Add(at, value)
		if sample != nil {
			sample(float64(at)/scale, value/scale)
		}
	}
}

// timeForSamples returns the kernel's time in which this many samples come on average, rounded up to
// a tick of the scenario's.
func (r *Run) timeForSamples(samples int) spec.Ticks {
	ticks := math.Ceil(r.model.sampleGap * float64(samples) / float64(r.model.scale))
	ticks = min(ticks, float64(r.Limit()))
	return r.kernelTime(spec.Ticks(ticks))
}

// cutAlike reports whether two series could be of one set-up. The lengths of their batches may differ,
// since those double as a run grows.
func cutAlike(a, b *batchmeans.Series) bool {
	return a.Warmup == b.Warmup && (a.Interval > 0) == (b.Interval > 0)
}

// nextStatisticsPause returns the kernel's time at which updateStatistics next has something to do.
func (r *Run) nextStatisticsPause() spec.Ticks {
	now := r.sim.Now()
	switch {
	case now < r.series.Warmup:
		return r.series.Warmup
	case r.series.Interval > 0:
		return r.series.End()
	case r.stats.Precision > 0:
		return (now/r.precisionEvery + 1) * r.precisionEvery
	}
	return spec.MaxTicks
}

// updateStatistics is called at every pause. It ends the warm-up or a batch, and judges the precision,
// if it is time for that.
func (r *Run) updateStatistics() {
	now := r.sim.Now()
	endsBatch := r.series.Interval > 0 && now == r.series.End()
	if endsBatch || now == r.series.Warmup {
		// The samples all came before now. The series drops those of the warm-up.
		r.series.AddSum(now-1, r.takeSums())
		r.series.Advance(now)
	}

	dueByCount := r.precisionEvery > 0 && now%r.precisionEvery == 0
	if r.stats.Precision > 0 && (endsBatch || dueByCount) {
		s := r.Statistics()
		r.precise = s.Batches >= leastBatches && s.Within(r.stats.Precision) && !s.TooShort
	}
}

// takeSums returns the sum of the samples that the LPs have kept, and has them start afresh.
func (r *Run) takeSums() batchmeans.Sum {
	sums := make([]batchmeans.Sum, r.model.LPs)
	for id := range sums {
		s, _ := r.sim.LP(id)
		sums[id] = s.samples
		s.samples = batchmeans.Sum{}
	}
	return batchmeans.Reduce(sums...)
}
