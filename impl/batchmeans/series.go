package batchmeans

import "github.com/taktsim/takt/spec"

// Series cuts samples into batches: of Size samples or, if Interval is set, of that
// much simulated time. It is plain data, so it can be part of a snapshot.
type Series struct {
	// Warmup is the time before which samples are dropped.
	Warmup   spec.Ticks
	Size     int64
	Interval spec.Ticks
	// Follow, with both Size and Interval, adapts the interval: to that in which Size
	// samples came, on average, during the last Follow batches.
	Follow int
	// Most, if set, is the even number of batches at which neighbours are joined, and
	// Size and Interval double. Batches then grow with the run, and memory does not.
	Most int

	// Batches are the finished ones.
	Batches []Sum

	open Sum
	// elapsed is the length of all Batches, and lengths has that of the last Follow.
	elapsed spec.Ticks
	lengths []spec.Ticks
}

// Add takes a sample. Times must not decrease.
func (s *Series) Add(at spec.Ticks, sample float64) { s.AddSum(at, Sum{1, sample}) }

// AddSum takes several samples, which all go into the batch of this time.
func (s *Series) AddSum(at spec.Ticks, samples Sum) {
	if at < s.Warmup {
		return
	}
	s.Advance(at)
	s.open.Count, s.open.Total = s.open.Count+samples.Count, s.open.Total+samples.Total
	if s.Interval == 0 && s.open.Count >= s.Size {
		s.finish()
	}
}

// End returns the time at which the open batch ends, if batches go by Interval.
func (s *Series) End() spec.Ticks { return s.Warmup + s.elapsed + s.Interval }

// Advance says that no more samples come before this time, which may finish batches.
func (s *Series) Advance(to spec.Ticks) {
	for s.Interval > 0 && to >= s.End() {
		s.elapsed += s.Interval
		s.finish()
	}
}

func (s *Series) finish() {
	if s.Batches, s.open = append(s.Batches, s.open), (Sum{}); s.Follow > 0 && s.Interval > 0 {
		s.adapt()
	}
	if s.Most < 2 || len(s.Batches) < s.Most || len(s.Batches)%2 == 1 {
		return
	}
	half := len(s.Batches) / 2
	for i := range half {
		s.Batches[i] = Reduce(s.Batches[2*i : 2*i+2]...)
	}
	s.Batches, s.Size, s.Interval, s.lengths = s.Batches[:half], 2*s.Size, 2*s.Interval, nil
}

func (s *Series) adapt() {
	s.lengths = append(s.lengths[max(len(s.lengths)+1-s.Follow, 0):], s.Interval)
	var length float64
	for _, l := range s.lengths {
		length += float64(l)
	}
	if count := Reduce(s.Batches[len(s.Batches)-len(s.lengths):]...).Count; count > 0 {
		s.Interval = spec.Ticks(min(max(length*float64(s.Size)/float64(count), 1), float64(spec.MaxTicks/4)))
	}
}
