package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/taktsim/takt/check/internal/bitpack"
	"github.com/taktsim/takt/check/internal/visited"
	"github.com/taktsim/takt/spec"
)

// worker expands states for a search. Once its buffers have grown, it allocates nothing.
type worker[S any] struct {
	_ [64]byte
	s *search[S]

	// state is spent by a step, and restored from slots before the next.
	state       S
	spent       bool
	memo        *memo
	equipped    bool
	slots, next []int64
	// from is the key of the loaded state, and key that of a successor.
	from, key  []uint64
	moves      []int32
	persistent *persistentSets[S]
	canon      *canonicalizer
	// spacers are the states allocated around state, whose memory is the model's:
	// they keep it out of the cache lines of other workers.
	spacers []S

	out                 visited.Outbox
	trend               *bitpack.Trend
	hits                []hit
	maxima              []spec.Ticks
	escapeDepth         int64
	stored, transitions int64
	// grown has a bit for each shard that got a state, and stopped for each that was full.
	grown, stopped uint64
	_              [64]byte
}

func newWorker[S any](s *search[S]) *worker[S] {
	slots := len(s.sys.Packing.Ranges)
	w := &worker[S]{
		s: s, escapeDepth: never, hits: slices.Clone(s.hits),
		slots: padded[int64](slots), next: padded[int64](slots), from: padded[uint64](s.codec.Words()), key: padded[uint64](s.codec.Words()),
		moves: padded[int32](len(s.sys.Actions)), maxima: padded[spec.Ticks](len(s.measures)),
		canon: newCanonicalizer(s.symmetries),
	}
	for range 1 + 2*(16/(slots+1)+1) {
		w.spacers = append(w.spacers, s.sys.Init())
	}
	w.state = w.spacers[len(w.spacers)/2]
	for i := range w.maxima {
		w.maxima[i] = math.MinInt64
	}
	if s.partialOrder {
		w.persistent = newPersistentSets(s.sys, s.focus)
	}
	if s.needsTrend() {
		w.trend = s.codec.NewTrend(len(s.sys.Actions))
	}
	return w
}

// equip adds what repays only a search of some size.
func (w *worker[S]) equip() {
	const worthwhile = 2000
	if !w.equipped && w.s.states > worthwhile {
		w.s.set.Key(w.s.initial, w.key)
		w.out.EnableCache(w.key)
		w.memo, w.equipped = newMemo(w.s), true
	}
}

// padded returns a slice that shares no cache line with the next allocation.
func padded[T any](n int) []T { return make([]T, n, n+32) }

// expand examines a stored state and queues its successors.
func (w *worker[S]) expand(id visited.ID) {
	w.load(id)
	w.observe(hit{depth: w.s.depth, state: id}, len(w.moves) == 0)
	if int64(len(w.moves)*len(w.from)*8) > w.s.opts.Memory/4 {
		w.s.overfull.Store(true)
		return
	}
	for _, action := range w.moves {
		// A step that is recalled has been recorded in the trend before.
		if w.transitions++; w.memo != nil && w.memo.recall(action, w.from, w.key) {
			w.out.Add(w.key, id.Shard())
			continue
		}
		if w.s.halted.Load() {
			return
		}
		if !w.execute(action) {
			w.escapeDepth = min(w.escapeDepth, w.s.depth+1)
			w.observe(hit{depth: w.s.depth + 1, state: id, beyond: true}, false)
			continue
		}
		if w.trend != nil {
			w.trend.Record(int(action), w.from, w.key)
		}
		w.out.Add(w.key, id.Shard())
	}
}

func (w *worker[S]) observe(here hit, deadEnd bool) {
	for i := range w.hits {
		if here.depth < w.hits[i].depth && w.s.targets[i].isMet(&w.state, deadEnd) {
			w.hits[i] = here
		}
	}
	for i, m := range w.s.measures {
		w.maxima[i] = max(w.maxima[i], w.s.sys.Measures[m].Value(&w.state))
	}
}

// load makes a stored state the current one, and lists the moves to take from it.
func (w *worker[S]) load(id visited.ID) {
	w.s.set.Key(id, w.from)
	w.s.codec.Decode(w.from, w.slots)
	w.s.sys.Packing.Unpack(w.slots, &w.state)
	w.spent = false
	w.listMoves()
}

func (w *worker[S]) listMoves() {
	if w.persistent != nil {
		w.moves = w.persistent.moves(&w.state, w.moves[:0])
	} else {
		w.moves = w.s.sys.AllEnabled(&w.state, w.moves[:0])
	}
}

// step takes an action from the loaded state, and encodes the outcome, unless that is out of range.
func (w *worker[S]) step(action int32) bool {
	return (w.memo != nil && w.memo.recall(action, w.from, w.key)) || w.execute(action)
}

// execute is step by the model itself, and leaves the outcome in state too.
func (w *worker[S]) execute(action int32) bool {
	sys := w.s.sys
	if w.spent {
		sys.Packing.Unpack(w.slots, &w.state)
	}
	sys.Actions[action].Effect(&w.state)
	if w.spent = true; !w.encode() {
		return false
	}
	if w.memo != nil && !w.memo.learn(action, w.from, w.key) {
		panic(fmt.Sprintf("the action %q depends on or changes a slot outside its Footprint %v", sys.Actions[action].Name, sys.Packing.Footprint(int(action))))
	}
	return true
}

// encode sets key to the canonical form of state, unless that is out of range.
func (w *worker[S]) encode() bool {
	w.s.sys.Packing.Pack(&w.state, w.next)
	if w.canon != nil {
		w.canon.apply(w.next)
	}
	return w.s.codec.Encode(w.next, w.key)
}

// advance takes an action after which arrived is true, and returns it or -1.
func (w *worker[S]) advance(arrived func() bool) int32 {
	sys := w.s.sys
	sys.Packing.Pack(&w.state, w.slots)
	try := func(action int32) bool {
		sys.Packing.Unpack(w.slots, &w.state)
		sys.Actions[action].Effect(&w.state)
		return arrived()
	}
	w.listMoves()
	i := slices.IndexFunc(w.moves, try)
	if i < 0 {
		// An exchanged state can have another persistent set.
		sys.Packing.Unpack(w.slots, &w.state)
		w.moves = sys.AllEnabled(&w.state, w.moves[:0])
		if i = slices.IndexFunc(w.moves, try); i < 0 {
			return -1
		}
	}
	return w.moves[i]
}
