package batchmeans

// Sum is all that has to be kept of some samples, such as those of one batch.
type Sum struct {
	Count int64
	Total float64
}

// Add takes one more sample.
func (s *Sum) Add(sample float64) {
	s.Count++
	s.Total += sample
}

// Mean returns the mean of the samples, or NaN if there are none.
func (s Sum) Mean() float64 { return s.Total / float64(s.Count) }

func (s Sum) plus(other Sum) Sum {
	return Sum{Count: s.Count + other.Count, Total: s.Total + other.Total}
}

// Reduce adds partial sums along a binary tree. The result of a floating-point sum depends on the
// order of its additions. The tree depends only on the number of parts, so the rounding is the same
// wherever and whenever they were computed.
func Reduce(parts ...Sum) Sum {
	switch len(parts) {
	case 0:
		return Sum{}
	case 1:
		return parts[0]
	}

	half := len(parts) / 2
	left, right := Reduce(parts[:half]...), Reduce(parts[half:]...)
	return left.plus(right)
}
