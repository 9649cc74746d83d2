package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/taktsim/takt/check/internal/bitpack"
	"github.com/taktsim/takt/check/internal/visited"
	"github.com/taktsim/takt/spec"
)

const (
	cacheLineBytes = 64
	// minStatesForCaches is the size beyond which a search repays the caches of enableCaches.
	minStatesForCaches = 2000
)

// worker expands states for a search. Once its buffers have grown, it allocates nothing.
//
// A state has three forms: the model's own, the slots into which the model packs it, and the key
// that the codec makes of those. A worker loads a stored state into all three. For each step it then
// applies an effect to the first form, and converts the outcome to the other two.
//
// Workers write to their fields and buffers all the time. If two of them shared a cache line, their
// processors would have to pass it back and forth, so everything here is padded.
type worker[S any] struct {
	_      [cacheLineBytes]byte
	search *search[S]

	// state is the loaded state, or else the outcome of a step from it.
	state S
	// dirty reports that a step has changed state, so that it must be unpacked again before the next.
	dirty bool
	// memo is nil if the search has no use for one, or none yet.
	memo          *memo
	cachesEnabled bool
	// loadedSlots are those of the loaded state, and slots those of the latest successor.
	loadedSlots, slots []int64
	// loadedKey is that of the loaded state, and key that of the latest successor.
	loadedKey, key []uint64
	// moves has the actions to take from the loaded state.
	moves []int32
	// persistent is nil without partial-order reduction.
	persistent *persistentSets[S]
	// canonicalizer is nil without symmetries.
	canonicalizer *canonicalizer
	// paddingStates keeps alive the states that were allocated around state.
	paddingStates []S

	out visited.Outbox
	// trend is nil unless the search needs one.
	trend *bitpack.Trend
	// hits has an entry for each of the search's targets.
	hits []hit
	// maxima has an entry for each of the search's measures.
	maxima          []spec.Ticks
	outOfRangeDepth int64
	// stored counts the states that the worker has inserted in this batch.
	stored int64
	// transitions counts the steps that it has taken in this batch.
	transitions int64
	// grown has a bit for each shard in which it has inserted a state in this batch.
	grown uint64
	// full has a bit for each shard at which it had to stop.
	full uint64
	_    [cacheLineBytes]byte
}

// newWorker returns a worker that is in the initial state.
func newWorker[S any](s *search[S]) *worker[S] {
	slots := len(s.sys.Packing.Ranges)
	w := &worker[S]{
		search:          s,
		hits:            slices.Clone(s.hits),
		loadedSlots:     padded[int64](slots),
		slots:           padded[int64](slots),
		loadedKey:       padded[uint64](s.codec.Words()),
		key:             padded[uint64](s.codec.Words()),
		moves:           padded[int32](len(s.sys.Actions)),
		maxima:          padded[spec.Ticks](len(s.measures)),
		canonicalizer:   newCanonicalizer(s.symmetries),
		outOfRangeDepth: never,
	}
	w.allocateState()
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

// padded returns a slice with spare capacity, which keeps the next allocation at a distance.
func padded[T any](n int) []T {
	const spareElements = 32
	return make([]T, n, n+spareElements)
}

// allocateState sets state to the initial state. A state may point to memory that the model
// allocates, which the worker cannot pad. So it has the model allocate several states in a row, and
// uses the one in the middle.
func (w *worker[S]) allocateState() {
	// The padding on each side is two cache lines, if a state takes about a word for each slot.
	const paddingWords = 2 * cacheLineBytes / 8
	sys := w.search.sys
	eachSide := paddingWords/(len(sys.Packing.Ranges)+1) + 1

	for range 2*eachSide + 1 {
		w.paddingStates = append(w.paddingStates, sys.Init())
	}
	w.state = w.paddingStates[eachSide]
}

// enableCaches allocates the successor cache and the effect memo. They cost more than they save in
// a small search, so they wait until it has more than minStatesForCaches states.
func (w *worker[S]) enableCaches() {
	s := w.search
	if w.cachesEnabled || s.states <= minStatesForCaches {
		return
	}

	s.set.Key(s.initial, w.key)
	w.out.EnableCache(w.key)
	w.memo = newMemo(s)
	w.cachesEnabled = true
}

// expand examines a stored state, and queues its successors in the outbox.
func (w *worker[S]) expand(id visited.ID) {
	w.load(id)
	w.observe(hit{depth: w.search.depth, state: id}, len(w.moves) == 0)

	// A batch can be no smaller than one state, so nothing else bounds the successors of this one.
	// They may take a quarter of the memory.
	successorBytes := int64(len(w.moves) * len(w.loadedKey) * 8)
	if successorBytes > w.search.opts.Memory/4 {
		w.search.skippedState.Store(true)
		return
	}

	for _, action := range w.moves {
		w.transitions++
		if w.memo != nil && w.memo.recall(action, w.loadedKey, w.key) {
			// The trend saw this very change when the memo learned it.
			w.out.Add(w.key, id.Shard())
			continue
		}

		// The model's code may be slow, so an interruption does not wait for the end of the state.
		if w.search.interrupted.Load() {
			return
		}
		if !w.execute(action) {
			// A successor that is out of range cannot be stored, but it may still meet a target.
			depth := w.search.depth + 1
			w.outOfRangeDepth = min(w.outOfRangeDepth, depth)
			w.observe(hit{depth: depth, state: id, outOfRange: true}, false)
			continue
		}

		if w.trend != nil {
			w.trend.Record(int(action), w.loadedKey, w.key)
		}
		w.out.Add(w.key, id.Shard())
	}
}

// observe tests state against the targets, and takes its measures. Here says where the state is.
func (w *worker[S]) observe(here hit, deadEnd bool) {
	for i := range w.hits {
		if here.depth < w.hits[i].depth && w.search.targets[i].isMet(&w.state, deadEnd) {
			w.hits[i] = here
		}
	}
	for i, measure := range w.search.measures {
		value := w.search.sys.Measures[measure].Value(&w.state)
		w.maxima[i] = max(w.maxima[i], value)
	}
}

// load makes a stored state the current one, and lists the moves to take from it.
func (w *worker[S]) load(id visited.ID) {
	w.search.set.Key(id, w.loadedKey)
	w.search.codec.Decode(w.loadedKey, w.loadedSlots)
	w.search.sys.Packing.Unpack(w.loadedSlots, &w.state)
	w.dirty = false
	w.listMoves()
}

func (w *worker[S]) listMoves() {
	if w.persistent != nil {
		w.moves = w.persistent.moves(&w.state, w.moves[:0])
	} else {
		w.moves = w.search.sys.AllEnabled(&w.state, w.moves[:0])
	}
}

// step takes an action from the loaded state, and sets key to the outcome. It reports false if the
// outcome is out of range.
func (w *worker[S]) step(action int32) bool {
	if w.memo != nil && w.memo.recall(action, w.loadedKey, w.key) {
		return true
	}
	return w.execute(action)
}

// execute is step without the help of the memo. It calls the model, so it also leaves the outcome in
// state.
func (w *worker[S]) execute(action int32) bool {
	sys := w.search.sys
	if w.dirty {
		sys.Packing.Unpack(w.loadedSlots, &w.state)
	}
	sys.Actions[action].Effect(&w.state)
	w.dirty = true

	if !w.encode() {
		return false
	}
	if w.memo != nil && !w.memo.learn(action, w.loadedKey, w.key) {
		// This is a bug in the model, so it takes the same way out as the model's own panics.
		panic(fmt.Sprintf("the action %q depends on or changes a slot outside its Footprint %v",
			sys.Actions[action].Name, sys.Packing.Footprint(int(action))))
	}
	return true
}

// encode sets key to the canonical form of state. It reports false if state is out of range.
func (w *worker[S]) encode() bool {
	w.search.sys.Packing.Pack(&w.state, w.slots)
	if w.canonicalizer != nil {
		w.canonicalizer.apply(w.slots)
	}
	return w.search.codec.Encode(w.slots, w.key)
}
