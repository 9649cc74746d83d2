package check

import (
	"iter"
	"math/bits"

	"github.com/taktsim/takt/check/internal/visited"
)

// This file shares a batch out among the workers. The comment on [search] says why the order of
// everything here matters.

const (
	// maxBatchStates is the most states in a batch.
	maxBatchStates = 1 << 14
	// maxBatchWords bounds the room that the successors of a batch take in the outboxes.
	maxBatchWords = 1 << 20
	// minGuardsPerWorker is the least work, counted in calls of a guard, that is worth another worker.
	minGuardsPerWorker = 256
)

// batchLimit returns the most states in a batch of this model. It must not depend on the workers.
func (s *search[S]) batchLimit() int {
	// At worst every action is enabled. Each successor takes its key, and a word of header.
	wordsPerState := len(s.sys.Actions) * (s.codec.Words() + 1)
	fitting := max(maxBatchWords/wordsPerState, 1)
	return min(fitting, maxBatchStates)
}

// takeBatch makes a batch of the first states of level, at most limit, and returns the rest. It
// changes the span at which it cuts.
func (s *search[S]) takeBatch(level []span, limit int) []span {
	s.batch = s.batch[:0]
	s.batchStates = 0
	for len(level) > 0 && s.batchStates < limit {
		next := &level[0]
		n := min(next.len(), int32(limit-s.batchStates))
		s.batch = append(s.batch, span{shard: next.shard, from: next.from, to: next.from + n})
		s.batchStates += int(n)

		next.from += n
		if next.len() == 0 {
			level = level[1:]
		}
	}
	return level
}

// runBatch expands the states of the batch, and stores their successors.
func (s *search[S]) runBatch() error {
	guards := s.batchStates * len(s.sys.Actions)
	s.startWorkers(min(s.batchStates, guards/minGuardsPerWorker))

	if err := s.pool.Run(s.active, s.expandTask); err != nil {
		return err
	}
	if err := s.insertSuccessors(); err != nil {
		return err
	}
	s.mergeFindings()
	s.reportProgress(phaseSearch)
	return nil
}

// startWorkers makes n workers active, but at least one and no more than the pool has. A worker is
// made when it is first needed, so a small search pays for only one.
func (s *search[S]) startWorkers(n int) {
	s.active = min(max(n, 1), s.pool.Size())
	for len(s.workers) < s.active {
		s.workers = append(s.workers, newWorker(s))
	}
}

func (s *search[S]) activeWorkers() []*worker[S] { return s.workers[:s.active] }

// shareOf cuts the numbers below total into consecutive parts, one for each active worker, and
// returns the bounds of this worker's.
func (s *search[S]) shareOf(worker, total int) (from, to int) {
	return total * worker / s.active, total * (worker + 1) / s.active
}

// expandShare is the first phase of a batch: a worker expands its share of the states.
func (s *search[S]) expandShare(worker int) {
	w := s.workers[worker]
	w.enableCaches()
	w.out.Clear()

	// The share is a range of positions in the batch, and may cover parts of several spans.
	first, end := s.shareOf(worker, s.batchStates)
	spanStart := 0
	for _, sp := range s.batch {
		from := int(sp.from) + max(first-spanStart, 0)
		to := int(sp.from) + min(end-spanStart, int(sp.len()))
		for index := from; index < to && !s.interrupted.Load(); index++ {
			w.expand(visited.At(int(sp.shard), index))
		}
		spanStart += int(sp.len())
	}
}

// insertSuccessors is the second phase of a batch. All shards share one table, which cannot grow
// while workers use it. So a worker that finds a shard full goes on with its other shards, and the
// phase is repeated on a larger table for what is left.
func (s *search[S]) insertSuccessors() error {
	s.tableGrew = false
	for {
		if err := s.pool.Run(s.active, s.insertTask); err != nil {
			return err
		}
		if !s.anyShardIsFull() {
			return nil
		}
		s.set.Grow()
		s.tableGrew = true
	}
}

func (s *search[S]) anyShardIsFull() bool {
	for _, w := range s.activeWorkers() {
		if w.full != 0 {
			return true
		}
	}
	return false
}

// insertShare has a worker insert the successors that belong to its share of the shards.
func (s *search[S]) insertShare(worker int) {
	w := s.workers[worker]
	from, to := s.shareOf(worker, visited.Shards)

	var waiting uint64
	if s.tableGrew {
		for shard := from; shard < to; shard++ {
			s.set.Rehash(shard, w.key)
		}
		waiting = w.full
	} else {
		for _, source := range s.activeWorkers() {
			waiting |= source.out.Touched
		}
	}

	w.full = 0
	for shard := range shardsIn(waiting & shardRange(from, to)) {
		for _, source := range s.activeWorkers() {
			added, full := s.set.Insert(shard, &source.out)
			if added > 0 {
				w.stored += int64(added)
				w.grown |= 1 << shard
			}
			if full {
				w.full |= 1 << shard
				break
			}
		}
	}
}

// mergeFindings gathers what the workers have counted and found. Of two hits at one depth it keeps
// the earlier worker's, which is the one that comes first in the batch.
func (s *search[S]) mergeFindings() {
	for _, w := range s.activeWorkers() {
		s.states += w.stored
		s.result.States += w.stored
		s.result.Transitions += w.transitions
		s.grown |= w.grown
		w.stored = 0
		w.transitions = 0
		w.grown = 0

		s.outOfRangeDepth = min(s.outOfRangeDepth, w.outOfRangeDepth)
		for i, h := range w.hits {
			if h.depth < s.hits[i].depth {
				s.hits[i] = h
			}
		}
		for i, measure := range s.measures {
			s.recordReading(measure, w.maxima[i])
		}
	}
}

// shardRange returns a word with a bit for each shard that is at least from, and below to. The
// subtraction wraps to the right answer even when to is 64.
func shardRange(from, to int) uint64 { return 1<<to - 1<<from }

// shardsIn yields the shards that have a bit in set, lowest first.
func shardsIn(set uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for set != 0 && yield(bits.TrailingZeros64(set)) {
			set &= set - 1 // drops the lowest bit
		}
	}
}
