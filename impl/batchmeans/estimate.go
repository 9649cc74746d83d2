// Package batchmeans gives confidence intervals for the mean of a simulation's
// output, after chapter 7 of Hidaka's thesis on parallel discrete-event simulation (1998).
//
// Neighbouring samples of a simulation are correlated, so the textbook interval over
// them is far too narrow. The means of long batches are nearly independent. A [Series]
// cuts samples into batches, and [Of] estimates from them. Independent runs serve as
// batches too.
package batchmeans

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Sum is all that has to be kept of some samples.
type Sum struct {
	Count int64
	Total float64
}

// Add takes one more sample.
func (s *Sum) Add(sample float64) { s.Count, s.Total = s.Count+1, s.Total+sample }

// Mean is NaN if there are no samples.
func (s Sum) Mean() float64 { return s.Total / float64(s.Count) }

// Reduce adds partial sums along a binary tree. The tree depends only on their number,
// so the rounding is the same wherever they were computed.
func Reduce(parts ...Sum) Sum {
	switch len(parts) {
	case 0:
		return Sum{}
	case 1:
		return parts[0]
	}
	left, right := Reduce(parts[:len(parts)/2]...), Reduce(parts[len(parts)/2:]...)
	return Sum{left.Count + right.Count, left.Total + right.Total}
}

// Estimate is a mean with its confidence interval.
type Estimate struct {
	// Mean is that of all samples: the thesis's corrected point estimate. MeanOfBatches
	// weighs each batch alike, which is biased if their sizes go with their means.
	Mean, MeanOfBatches float64
	// HalfWidth is the interval's reach to either side. It is infinite below two batches.
	HalfWidth float64
	// Batches counts those that have samples.
	Batches int
	Samples int64
}

// Of estimates the mean at a confidence such as 0.9, by Student's t.
func Of(batches []Sum, confidence float64) Estimate {
	means, all := meansOf(batches), Reduce(batches...)
	e := Estimate{Mean: all.Mean(), MeanOfBatches: all.Mean(), HalfWidth: math.Inf(1), Batches: len(means), Samples: all.Count}
	if n := float64(len(means)); n >= 2 {
		mean, deviation := stat.MeanStdDev(means, nil)
		t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1 + confidence) / 2)
		e.MeanOfBatches, e.HalfWidth = mean, t*deviation/math.Sqrt(n)
	}
	return e
}

// Within reports whether the interval reaches no further than this fraction of the mean.
func (e Estimate) Within(precision float64) bool { return e.HalfWidth <= precision*math.Abs(e.Mean) }

// Correlation returns that between the means of batches that are lag apart. Unless it
// is near 0 for a lag of 1, the batches are too short and the interval too narrow.
func Correlation(batches []Sum, lag int) float64 {
	means := meansOf(batches)
	mean := stat.Mean(means, nil)
	var joint, own float64
	for i, m := range means {
		if own += (m - mean) * (m - mean); i >= lag {
			joint += (m - mean) * (means[i-lag] - mean)
		}
	}
	// Means that differ only by rounding have no pattern worth the name.
	if own <= 1e-20*mean*mean*float64(len(means)) {
		return 0
	}
	return joint / own
}

func meansOf(batches []Sum) []float64 {
	means := make([]float64, 0, len(batches))
	for _, b := range batches {
		if b.Count > 0 {
			means = append(means, b.Mean())
		}
	}
	return means
}
