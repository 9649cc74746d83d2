package batchmeans

import "github.com/taktsim/takt/spec"

// Series cuts a stream of samples into batches. Set Size for batches of that many samples, or
// Interval for batches of that much simulated time.
//
// A series is plain data, so it can be part of a snapshot.
type Series struct {
	// Warmup is the time before which samples are dropped, so that the state in which a simulation
	// starts does not bias the mean.
	Warmup spec.Ticks
	// Size is the number of samples at which a batch ends, unless Interval is set.
	Size int64
	// Interval is the simulated time after which a batch ends, even if it is empty.
	Interval spec.Ticks
	// Follow, if set together with Size and Interval, makes the interval follow the rate of samples.
	// After each batch it becomes the time in which Size samples came, on average, during the last
	// Follow batches.
	Follow int
	// Most, if set, is the even number of batches at which each two neighbours are joined, and Size
	// and Interval double. Batches then grow with the run, and memory does not.
	Most int

	// Batches are the finished batches, oldest first.
	Batches []Sum

	// Snapshots store the fields below by name too, so they must keep their names and their order.

	// open is the batch that is being filled.
	open Sum
	// elapsed is the time that all of Batches cover, if batches go by Interval.
	elapsed spec.Ticks
	// lengths has the intervals of the last batches, up to Follow of them.
	lengths []spec.Ticks
}

// maxInterval bounds an interval that follows the rate of samples, so that End does not overflow.
const maxInterval = spec.MaxTicks / 4

// Add takes a sample. Times must not decrease from one call to the next.
func (s *Series) Add(at spec.Ticks, sample float64) {
	s.AddSum(at, Sum{Count: 1, Total: sample})
}

// AddSum takes several samples, which all go into the batch of this time.
func (s *Series) AddSum(at spec.Ticks, samples Sum) {
	if at < s.Warmup {
		return
	}
	s.Advance(at)

	s.open = s.open.plus(samples)
	if s.Interval == 0 && s.open.Count >= s.Size {
		s.finishBatch()
	}
}

// End returns the time at which the open batch ends, if batches go by Interval.
func (s *Series) End() spec.Ticks { return s.Warmup + s.elapsed + s.Interval }

// Advance says that no more samples come before this time. If batches go by Interval, it finishes
// those that have ended by then.
func (s *Series) Advance(to spec.Ticks) {
	for s.Interval > 0 && to >= s.End() {
		s.elapsed += s.Interval
		s.finishBatch()
	}
}

func (s *Series) finishBatch() {
	s.Batches = append(s.Batches, s.open)
	s.open = Sum{}

	if s.Follow > 0 && s.Interval > 0 {
		s.adaptInterval()
	}
	if s.Most >= 2 && len(s.Batches) >= s.Most && len(s.Batches)%2 == 0 {
		s.joinNeighbours()
	}
}

// adaptInterval sets the interval to the time that Size samples took in the latest batches. It stays
// as it is if they were all empty.
func (s *Series) adaptInterval() {
	outdated := max(len(s.lengths)+1-s.Follow, 0)
	s.lengths = append(s.lengths[outdated:], s.Interval)

	latest := s.Batches[len(s.Batches)-len(s.lengths):]
	samples := Reduce(latest...).Count
	if samples <= 0 {
		return
	}

	var duration float64
	for _, length := range s.lengths {
		duration += float64(length)
	}
	interval := duration * float64(s.Size) / float64(samples)
	s.Interval = spec.Ticks(min(max(interval, 1), float64(maxInterval)))
}

// joinNeighbours halves the number of batches, and doubles the length of those to come to match.
func (s *Series) joinNeighbours() {
	half := len(s.Batches) / 2
	for i := range half {
		s.Batches[i] = s.Batches[2*i].plus(s.Batches[2*i+1])
	}
	s.Batches = s.Batches[:half]

	s.Size *= 2
	s.Interval *= 2
	s.lengths = nil
}
