package check

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/taktsim/takt/check/internal/fair"
	"github.com/taktsim/takt/check/internal/pool"
	"github.com/taktsim/takt/check/internal/visited"
	"github.com/taktsim/takt/spec"
)

// scope is what one search looks for, and how it may cut the state space down.
type scope struct {
	properties []int
	measures   []int
	// partialOrder has the search take only the steps of a persistent set from each state.
	partialOrder bool
	// focus has the actors around whom those sets are built. Nil means any enabled actor.
	focus []int
	// symmetries are those under which states are made canonical.
	symmetries []spec.Symmetry
}

func (sc *scope) asksNothing() bool { return len(sc.properties) == 0 && len(sc.measures) == 0 }

// search is a parallel breadth-first search whose outcome does not depend on the number of workers.
//
// A level is all the states at one distance from the initial state. The search finishes a level
// before it starts the next, so the first state that meets a target is as near as any. It keeps no
// queue: each shard of the visited set numbers its states in order of arrival, so a level is just a
// span of indices in each shard.
//
// The states of a level are in a fixed order, by shard and then by index, and that sequence is cut
// into batches of a size that depends only on the model. A batch takes two phases. First, each
// worker expands a consecutive part of it, and puts the successors in its own outbox. Then each
// worker takes some of the shards, and inserts what is meant for them from every outbox, in the
// order of the workers.
//
// A shard thus receives its states in just the order in which a single worker would have found them,
// and the next level is in a fixed order again. The workers' findings are merged in the same order,
// and limits are tested between batches. So the counts, the traces, and even the point at which a
// limit on memory or states stops the search are the same for any number of workers. If workers
// inserted states as they found them, the fastest would choose each state's parent, and traces would
// change from run to run.
type search[S any] struct {
	*job[S]
	scope
	set     *visited.Set
	workers []*worker[S]
	// targets has an entry for each of the scope's properties.
	targets []target[S]

	initial visited.ID
	// levels has the spans of every level so far, from which traces are rebuilt.
	levels []span
	// levelStarts has, for each depth, the index in levels of that level's first span.
	levelStarts []int
	// levelEnd has, for each shard, the index at which the current level ends and the next begins.
	levelEnd [visited.Shards]int
	// grown has a bit for each shard that has states of the next level.
	grown uint64
	// states counts the states in set.
	states int64
	// depth is that of the current level. All the levels before it are wholly expanded.
	depth int64

	// pending has the spans of the current level, which takeBatch uses up.
	pending []span
	// batch has the spans that are being expanded.
	batch []span
	// batchStates counts the states in batch.
	batchStates int
	// active is how many of the workers take part in the batch.
	active int
	// expandTask and insertTask are the two phases of a batch. They are kept here since making a
	// method value allocates, and a search can have millions of batches.
	expandTask, insertTask pool.Task
	// tableGrew tells the workers that the set has a new table, which they must fill.
	tableGrew bool
	// interrupted tells the workers to give up on the batch, since the context has ended.
	interrupted atomic.Bool
	// skippedState reports a state that was not expanded, since its successors alone would take too
	// much memory.
	skippedState atomic.Bool

	// hits has an entry for each of targets.
	hits []hit
	// outOfRangeDepth is the depth of the nearest state outside the packing's ranges, or never.
	outOfRangeDepth int64
	// finished reports that every stored state was expanded.
	finished bool

	// graph is nil until a search for cycles needs it.
	graph   *fair.Graph
	numbers numbering
}

// span is the states of a shard whose indices are at least from, and below to.
type span struct {
	shard    int32
	from, to int32
}

func (sp span) len() int32 { return sp.to - sp.from }

// hit is the first state that met a target.
type hit struct {
	// depth is never if no state has met the target.
	depth int64
	state visited.ID
	// outOfRange means that the target was met by a successor of state. That successor is outside the
	// packing's ranges, so it has no ID of its own.
	outOfRange bool
}

// never is the depth of something that has not been found.
const never = math.MaxInt64

// runSearch explores a scope, and records the traces and readings that it finds. It frees the states
// of the job's previous search, which must not be used afterwards.
func (j *job[S]) runSearch(ctx context.Context, sc scope) (*search[S], error) {
	s := newSearch(j, sc)
	if err := s.storeInitial(); err != nil {
		return nil, err
	}

	stop := context.AfterFunc(ctx, func() { s.interrupted.Store(true) })
	defer stop()
	if err := s.explore(ctx); err != nil {
		return nil, err
	}

	if s.outOfRangeDepth != never {
		j.leaveOpen("some states lie outside the ranges that the model declares, and were not explored")
	}
	if err := s.recordHits(); err != nil {
		return nil, err
	}
	return s, nil
}

func newSearch[S any](j *job[S], sc scope) *search[S] {
	j.closeLastSet()
	j.lastSet = visited.New(j.codec.Words(), j.codec.LastBits())

	s := &search[S]{job: j, scope: sc, set: j.lastSet, outOfRangeDepth: never}
	s.expandTask = s.expandShare
	s.insertTask = s.insertShare
	for _, property := range sc.properties {
		s.targets = append(s.targets, j.targetOf(property))
		s.hits = append(s.hits, hit{depth: never})
	}
	s.startWorkers(1)
	return s
}

// storeInitial makes the initial state the whole of the first level.
func (s *search[S]) storeInitial() error {
	// A new worker is in the initial state.
	w := s.workers[0]
	if !w.encode() {
		return errors.New("invalid model: the initial state is outside the ranges of its Packing")
	}

	// The initial state has no parent, so the shard that is stored for one is never read.
	w.out.Add(w.key, 0)
	s.grown = w.out.Touched
	shard := bits.TrailingZeros64(s.grown)
	s.set.Insert(shard, &w.out)

	s.initial, _ = s.set.Find(w.key)
	s.states++
	s.result.States++
	return nil
}

// explore expands level after level. It stops when there are no more, when it has found all that it
// looks for, or at a limit.
func (s *search[S]) explore(ctx context.Context) error {
	batchLimit := s.batchLimit()
	for s.grown != 0 {
		s.beginLevel()
		for rest := s.pending; len(rest) > 0; {
			if reason := s.reasonToStop(ctx); reason != "" {
				s.leaveOpen(reason)
				return nil
			}
			rest = s.takeBatch(rest, batchLimit)
			if err := s.runBatch(); err != nil {
				return err
			}
		}

		// If the level's last batch left states out, the level must not count as expanded.
		if s.interrupted.Load() || s.skippedState.Load() {
			s.leaveOpen(s.reasonToStop(ctx))
			return nil
		}

		s.depth++
		if s.grown != 0 && s.foundEverything() {
			return nil
		}
	}
	s.finished = true
	return nil
}

// beginLevel makes a level of the states that were stored since the last one began.
func (s *search[S]) beginLevel() {
	s.result.Depth = max(s.result.Depth, s.depth)

	s.pending = s.pending[:0]
	for shard := range shardsIn(s.grown) {
		from, to := s.levelEnd[shard], s.set.Len(shard)
		s.pending = append(s.pending, span{shard: int32(shard), from: int32(from), to: int32(to)})
		s.levelEnd[shard] = to
	}
	s.grown = 0

	s.levelStarts = append(s.levelStarts, len(s.levels))
	s.levels = append(s.levels, s.pending...)
}

// reasonToStop says which limit the search has reached, or is empty if it may go on.
func (s *search[S]) reasonToStop(ctx context.Context) string {
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx).Error()
	case s.skippedState.Load() || s.bytes() > s.opts.Memory:
		return s.memoryLimitReason()
	case s.result.States > s.opts.MaxStates:
		return fmt.Sprintf("the limit of %d states was reached", s.opts.MaxStates)
	}
	return ""
}

// bytes estimates the search's memory. It is computed from counts and not measured, so that the
// limit falls at the same state in every run.
func (s *search[S]) bytes() int64 {
	const (
		spanBytes  = 12
		startBytes = 8
	)
	return s.set.Bytes(s.states) + int64(spanBytes*len(s.levels)+startBytes*len(s.levelStarts))
}

// foundEverything reports that every target has been met, so that going on would change nothing.
// That is never so if there is a measure, since any state might raise it. A search without targets
// goes on as well, to count the states.
func (s *search[S]) foundEverything() bool {
	if len(s.hits) == 0 || len(s.measures) > 0 {
		return false
	}
	for _, h := range s.hits {
		if h.depth == never {
			return false
		}
	}
	return true
}

// isComplete reports that no state of the scope was missed.
func (s *search[S]) isComplete() bool { return s.finished && s.outOfRangeDepth == never }

// recordHits records a trace for each target that was met, unless one as short is known.
func (s *search[S]) recordHits() error {
	for i, h := range s.hits {
		t := &s.targets[i]
		if h.depth >= int64(s.traceLength(t.property)) {
			continue
		}
		if t.atDeadEnd && s.focus != nil {
			// Only the actors around the focus have no step here, so this need not be a deadlock.
			// What it means is for judgeProgress to say.
			continue
		}

		path, err := s.pathTo(h, t)
		if err != nil {
			return err
		}

		// No finite trace is shorter if every state of a lesser depth was expanded. But a liveness
		// property might have a shorter lasso.
		sawAllNearer := h.depth <= min(s.depth, s.outOfRangeDepth)
		s.recordTrace(t.property, rawTrace{actions: path, shortest: sawAllNearer && !s.isLiveness(t.property)})
	}
	return nil
}
