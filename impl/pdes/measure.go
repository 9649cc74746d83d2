package pdes

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/impl/pdes/placement"
)

// Effort is what a kernel has done besides the events that count. Unlike a result, it depends on
// the options and on how the threads were scheduled.
type Effort struct {
	// Rounds counts how often the workers agreed on the global virtual time.
	Rounds       int64 `json:"rounds"`
	NullMessages int64 `json:"null_messages"`
	Rollbacks    int64 `json:"rollbacks"`
	// Undone counts the events that were rolled back.
	Undone int64 `json:"undone"`
	// Repeated counts the events that were executed again, to get from a saved state to the point
	// of a rollback.
	Repeated     int64 `json:"repeated"`
	AntiMessages int64 `json:"anti_messages"`
	// Migrations counts the LPs that changed their worker.
	Migrations int64 `json:"migrations"`
	// Uncommitted is the most events that one worker has held uncommitted.
	Uncommitted int64 `json:"uncommitted"`
}

func (e *Effort) add(other Effort) {
	e.Rounds += other.Rounds
	e.NullMessages += other.NullMessages
	e.Rollbacks += other.Rollbacks
	e.Undone += other.Undone
	e.Repeated += other.Repeated
	e.AntiMessages += other.AntiMessages
	e.Migrations += other.Migrations
	e.Uncommitted = max(e.Uncommitted, other.Uncommitted)
}

// Effort returns what the kernel has done since New or Restore.
func (s *Simulation[S, P]) Effort() Effort {
	var sum Effort
	for _, w := range s.workers {
		sum.add(w.effort)
	}
	return sum
}

// lpPair is a sender and a receiver.
type lpPair struct{ from, to int }

// countTraffic counts a committed event, unless an LP has sent it to itself.
func (w *worker[S, P]) countTraffic(e *stamp) {
	if e.from() != int(e.to) {
		w.traffic[lpPair{e.from(), int(e.to)}]++
	}
}

// Traffic returns how many committed events each LP has had from each other, while Options.Measure
// was set. It is sorted by sender and then by receiver. Options.Migrate may call it.
func (s *Simulation[S, P]) Traffic() []placement.Traffic {
	sums := map[lpPair]int64{}
	for _, w := range s.workers {
		for pair, events := range w.traffic {
			sums[pair] += events
		}
	}

	var traffic []placement.Traffic
	for pair, events := range sums {
		traffic = append(traffic, placement.Traffic{From: pair.from, To: pair.to, Events: events})
	}
	slices.SortFunc(traffic, func(a, b placement.Traffic) int { return cmp.Or(a.From-b.From, a.To-b.To) })
	return traffic
}

// StopMeasuring turns Options.Measure off, and frees the counts.
func (s *Simulation[S, P]) StopMeasuring() {
	s.opts.Measure = false
	for _, w := range s.workers {
		w.traffic = map[lpPair]int64{}
	}
}
