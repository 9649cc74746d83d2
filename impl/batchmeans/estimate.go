package batchmeans

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a mean with its confidence interval.
type Estimate struct {
	// Mean is the mean of all samples. It is the thesis's corrected point estimate, and the one to
	// report.
	Mean float64
	// MeanOfBatches weighs each batch alike, whatever its size. That is biased if the batches' sizes
	// go with their means.
	MeanOfBatches float64
	// HalfWidth is the interval's reach to either side. It is infinite below two batches.
	HalfWidth float64
	// Batches counts the batches that have samples.
	Batches int
	// Samples counts the samples in all of them.
	Samples int64
}

// Of estimates the mean at a confidence such as 0.9, by Student's t. It ignores empty batches.
func Of(batches []Sum, confidence float64) Estimate {
	means := meansOf(batches)
	all := Reduce(batches...)
	e := Estimate{
		Mean:          all.Mean(),
		MeanOfBatches: all.Mean(),
		HalfWidth:     math.Inf(1),
		Batches:       len(means),
		Samples:       all.Count,
	}
	if len(means) < 2 {
		return e
	}

	n := float64(len(means))
	mean, deviation := stat.MeanStdDev(means, nil)
	student := distuv.StudentsT{Sigma: 1, Nu: n - 1}
	// The interval has two sides, and leaves out half of 1 - confidence on each.
	t := student.Quantile((1 + confidence) / 2)

	e.MeanOfBatches = mean
	e.HalfWidth = t * deviation / math.Sqrt(n)
	return e
}

// Within reports whether the interval reaches no further than this fraction of the mean.
func (e Estimate) Within(precision float64) bool {
	return e.HalfWidth <= precision*math.Abs(e.Mean)
}

// roundingVariance is the variance, relative to the square of the mean, up to which batch means are
// taken to differ only by rounding.
const roundingVariance = 1e-20

// Correlation returns the correlation between the means of batches that are lag apart. Unless it is
// near 0 for a lag of 1, the batches are too short and the interval is too narrow.
func Correlation(batches []Sum, lag int) float64 {
	means := meansOf(batches)
	mean := stat.Mean(means, nil)

	var squares, products float64
	for i, m := range means {
		deviation := m - mean
		squares += deviation * deviation
		if i >= lag {
			products += deviation * (means[i-lag] - mean)
		}
	}

	// A pattern in rounding errors says nothing about the simulation.
	if squares <= roundingVariance*mean*mean*float64(len(means)) {
		return 0
	}
	return products / squares
}

// meansOf returns the means of the batches that have samples.
func meansOf(batches []Sum) []float64 {
	means := make([]float64, 0, len(batches))
	for _, b := range batches {
		if b.Count > 0 {
			means = append(means, b.Mean())
		}
	}
	return means
}
