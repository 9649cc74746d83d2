package check

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/taktsim/takt/check/internal/fair"
	"github.com/taktsim/takt/check/internal/visited"
	"github.com/taktsim/takt/spec"
)

// scope is what one search looks for, and how it may cut the state space down.
type scope struct {
	properties, measures []int
	// partialOrder takes only the steps of a persistent set. It grows from the
	// actors in focus or, if there are none, from any enabled actor.
	partialOrder bool
	focus        []int
	// symmetries are those under which states are made canonical.
	symmetries []spec.Symmetry
}

// search is a breadth-first search, one level at a time and each in batches.
//
// Workers expand consecutive parts of a batch, and their successors are absorbed
// in the workers' order. The set therefore grows just as with a single worker.
type search[S any] struct {
	*job[S]
	scope
	set     *visited.Set
	workers []*worker[S]
	targets []target[S]

	initial visited.ID
	// levels has the spans of every level so far, and starts the index of each level's first.
	levels []span
	starts []int
	// expanded[shard] states of each shard are in a batch or done.
	expanded [visited.Shards]int
	// grown has a bit for each shard that received states in this level.
	grown         uint64
	states, depth int64
	batch         []span
	batchStates   int
	// active is the number of workers on this batch.
	active int
	// relist says that the set has a new table, which the workers must fill.
	relist bool
	// halted tells the workers to give up on the batch. overfull reports a state
	// that was passed over, since its successors alone would take too much memory.
	halted, overfull atomic.Bool

	hits []hit
	// escapeDepth is that of the first state outside the packing's ranges.
	escapeDepth int64
	// finished reports that every stored state was expanded.
	finished bool
	graph    *fair.Graph
	numbers  numbering
}

// span is the states of a shard from one index up to another.
type span struct{ shard, from, to int32 }

// hit is the first state that met a target.
type hit struct {
	depth int64
	state visited.ID
	// beyond means not state, but a successor that is outside the ranges.
	beyond bool
}

const never = math.MaxInt64

// search explores sc, and records the traces and measures that it finds. It ends the job's last search.
func (j *job[S]) search(ctx context.Context, sc scope) (*search[S], error) {
	j.release()
	s := &search[S]{job: j, scope: sc, set: visited.New(j.codec.Words(), j.codec.LastBits()), escapeDepth: never}
	j.release = s.set.Close
	for _, p := range sc.properties {
		s.targets = append(s.targets, j.targetOf(p))
		s.hits = append(s.hits, hit{depth: never})
	}
	s.hire(1)
	if err := s.seed(); err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { s.halted.Store(true) })()
	if err := s.explore(ctx); err != nil {
		return nil, err
	}
	if s.escapeDepth != never {
		j.leaveOpen("some states lie outside the ranges that the model declares, and were not explored")
	}
	for i, h := range s.hits {
		// A dead end among some actors' steps is no deadlock; the caller judges it.
		if t := &s.targets[i]; h.depth < int64(j.traceLength(t.property)) && (!t.atDeadEnd || sc.focus == nil) {
			path, err := s.pathTo(h, t)
			if err != nil {
				return nil, err
			}
			// No trace is shorter if every state of a lesser depth was looked at.
			shortest := h.depth <= min(s.depth, s.escapeDepth) && !isLiveness(j.sys.Properties[t.property].Kind)
			j.found(t.property, path, 0, shortest)
		}
	}
	return s, nil
}

// isComplete reports that no state of the scope was missed.
func (s *search[S]) isComplete() bool { return s.finished && s.escapeDepth == never }

func (s *search[S]) seed() error {
	w := s.workers[0]
	if !w.encode() {
		return errors.New("invalid model: the initial state is outside the ranges of its Packing")
	}
	w.out.Add(w.key, 0)
	s.grown = w.out.Touched
	s.set.Insert(bits.TrailingZeros64(s.grown), &w.out)
	s.initial, _ = s.set.Find(w.key)
	s.states++
	s.result.States++
	return nil
}

func (s *search[S]) explore(ctx context.Context) error {
	// A batch is bounded by the room that its successors can take.
	const outboxWords, mostStates = 1 << 20, 1 << 14
	batchLimit := min(max(outboxWords/(len(s.sys.Actions)*(s.codec.Words()+1)), 1), mostStates)
	expand, absorb := s.expandPart, s.absorbPart
	var level []span
	for ; s.grown != 0; s.depth++ {
		s.result.Depth = max(s.result.Depth, s.depth)
		level = level[:0]
		for shard := range shardsIn(s.grown) {
			level = append(level, span{int32(shard), int32(s.expanded[shard]), int32(s.set.Len(shard))})
			s.expanded[shard] = s.set.Len(shard)
		}
		s.grown, s.starts, s.levels = 0, append(s.starts, len(s.levels)), append(s.levels, level...)
		for rest := level; len(rest) > 0; {
			if reason := s.limitReached(ctx); reason != "" {
				s.leaveOpen(reason)
				return nil
			}
			rest = s.takeBatch(rest, batchLimit)
			if err := s.crew.Run(s.active, expand); err != nil {
				return err
			}
			if err := s.absorb(absorb); err != nil {
				return err
			}
			s.collect()
			s.report("search")
		}
		if s.halted.Load() || s.overfull.Load() {
			s.leaveOpen(s.limitReached(ctx))
			return nil
		}
		if s.isSatisfied() && s.grown != 0 {
			s.depth++
			return nil
		}
	}
	s.finished = true
	return nil
}

func (s *search[S]) limitReached(ctx context.Context) string {
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx).Error()
	case s.overfull.Load() || s.bytes() > s.opts.Memory:
		return s.memoryLimit()
	case s.result.States > s.opts.MaxStates:
		return fmt.Sprintf("the limit of %d states was reached", s.opts.MaxStates)
	}
	return ""
}

func (s *search[S]) bytes() int64 {
	return s.set.Bytes(s.states) + int64(12*len(s.levels)+8*len(s.starts))
}

func (j *job[S]) memoryLimit() string {
	return fmt.Sprintf("the memory limit of %.4g MiB was reached", float64(j.opts.Memory)/(1<<20))
}

// isSatisfied reports that going on would change nothing that was asked for.
func (s *search[S]) isSatisfied() bool {
	return len(s.hits) > 0 && len(s.measures) == 0 && !slices.ContainsFunc(s.hits, func(h hit) bool { return h.depth == never })
}

// takeBatch moves up to limit states from level to the batch, and returns the rest.
func (s *search[S]) takeBatch(level []span, limit int) []span {
	s.batch, s.batchStates = s.batch[:0], 0
	for len(level) > 0 && s.batchStates < limit {
		next := &level[0]
		n := min(next.to-next.from, int32(limit-s.batchStates))
		s.batch = append(s.batch, span{next.shard, next.from, next.from + n})
		s.batchStates += int(n)
		if next.from += n; next.from == next.to {
			level = level[1:]
		}
	}
	const leastGuardsPerWorker = 256
	s.hire(min(s.batchStates, s.batchStates*len(s.sys.Actions)/leastGuardsPerWorker))
	return level
}

// hire makes about n workers active.
func (s *search[S]) hire(n int) {
	s.active = min(max(n, 1), s.crew.Size())
	for len(s.workers) < s.active {
		s.workers = append(s.workers, newWorker(s))
	}
}

func (s *search[S]) expandPart(worker int) {
	w := s.workers[worker]
	w.equip()
	w.out.Clear()
	from, to := int32(s.batchStates*worker/s.active), int32(s.batchStates*(worker+1)/s.active)
	for _, sp := range s.batch {
		for i := sp.from + max(from, 0); i < min(sp.from+to, sp.to) && !s.halted.Load(); i++ {
			w.expand(visited.At(int(sp.shard), int(i)))
		}
		from, to = from-(sp.to-sp.from), to-(sp.to-sp.from)
	}
}

// absorb runs absorbPart, and again on a larger table for as long as some shard is full.
func (s *search[S]) absorb(part func(worker int)) error {
	for s.relist = false; ; s.relist = true {
		if err := s.crew.Run(s.active, part); err != nil {
			return err
		}
		if !slices.ContainsFunc(s.workers[:s.active], func(w *worker[S]) bool { return w.stopped != 0 }) {
			return nil
		}
		s.set.Grow()
	}
}

func (s *search[S]) absorbPart(worker int) {
	w := s.workers[worker]
	var touched uint64
	for _, source := range s.workers[:s.active] {
		touched |= source.out.Touched
	}
	from, to := visited.Shards*worker/s.active, visited.Shards*(worker+1)/s.active
	for shard := from; s.relist && shard < to; shard++ {
		s.set.Rehash(shard, w.key)
	}
	if s.relist {
		touched = w.stopped
	}
	w.stopped = 0
	for shard := range shardsIn(touched & (1<<to - 1<<from)) {
		for _, source := range s.workers[:s.active] {
			added, full := s.set.Insert(shard, &source.out)
			if w.stored += int64(added); added > 0 {
				w.grown |= 1 << shard
			}
			if full {
				w.stopped |= 1 << shard
				break
			}
		}
	}
}

// collect gathers the workers' findings, in the order of the batch.
func (s *search[S]) collect() {
	for _, w := range s.workers[:s.active] {
		s.states += w.stored
		s.result.States += w.stored
		s.result.Transitions += w.transitions
		s.grown |= w.grown
		s.escapeDepth = min(s.escapeDepth, w.escapeDepth)
		w.stored, w.transitions, w.grown = 0, 0, 0
		for i, h := range w.hits {
			if h.depth < s.hits[i].depth {
				s.hits[i] = h
			}
		}
		for i, m := range s.measures {
			s.result.Readings[m].Value = max(s.result.Readings[m].Value, w.maxima[i])
		}
	}
}

func shardsIn(set uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for set != 0 && yield(bits.TrailingZeros64(set)) {
			set &= set - 1
		}
	}
}
