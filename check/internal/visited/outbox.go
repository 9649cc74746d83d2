package visited

import (
	"math/bits"
	"slices"
)

// Outbox gathers the successors that one worker finds, in order, in a queue for each shard. Its
// zero value is ready to use.
type Outbox struct {
	// Touched has a bit for each shard whose queue may hold items.
	Touched uint64
	queues  [Shards]queue
	// recent is nil, or a cache of cachedKeys keys that were added before. Each is in the place that
	// its hash chooses.
	recent []uint64
}

// queue is a list of items. Each is a header word, and then a key.
type queue struct {
	words []uint64
	// used is how many of words the items fill.
	used int
}

const (
	headerWords = 1
	// cachedKeys is the size of an outbox's cache. It is a power of two.
	cachedKeys = 1 << 14
	// maxCachedKeyWords is the length of the longest keys for which an outbox keeps a cache.
	maxCachedKeyWords = 4
)

// headerFor returns the header of an item: the hash of its key, with the parent's shard in the top
// bits. The hash does not need those bits, since the queue that holds the item implies them.
func headerFor(h uint64, parentShard int) uint64 {
	return h&(1<<shardShift-1) | uint64(parentShard)<<shardShift
}

func parentShardIn(header uint64) int { return int(header >> shardShift) }

// Add queues key, which was reached from a state in parentShard.
func (o *Outbox) Add(key []uint64, parentShard int) {
	h := hash(key)
	q := &o.queues[shardOf(h)]
	itemWords := headerWords + len(key)
	if q.used+itemWords > len(q.words) {
		q.words = append(q.words, make([]uint64, len(q.words)/2+itemWords)...)
	}
	o.Touched |= 1 << shardOf(h)

	item := q.words[q.used:][:itemWords]
	item[0] = headerFor(h, parentShard)
	if o.recent == nil {
		copy(item[headerWords:], key)
		q.used += itemWords
		return
	}

	// The item is written in any case, but the queue grows over it only if the key differs from the
	// cached one. A branch on that would often be mispredicted.
	place := int(h & (cachedKeys - 1))
	if len(key) == 1 {
		// This is the loop below, unrolled for the commonest length.
		word := key[0]
		cached := &o.recent[place]
		difference := *cached ^ word
		*cached = word
		item[headerWords] = word
		q.used += (headerWords + 1) & allOnesUnlessZero(difference)
		return
	}

	cached := o.recent[place*len(key):][:len(key)]
	var difference uint64
	for w, word := range key {
		difference |= cached[w] ^ word
		cached[w] = word
		item[headerWords+w] = word
	}
	q.used += itemWords & allOnesUnlessZero(difference)
}

// allOnesUnlessZero returns 0 for 0, and otherwise -1, without a branch. For any x but 0, either x
// or -x has the sign bit.
func allOnesUnlessZero(x uint64) int { return int(int64(x|-x) >> 63) }

// EnableCache has the outbox keep a small cache of the keys that it was given lately, and skip those
// that it is given again. Most successors are reached several times in quick succession, and each
// that is skipped saves a probe of the large table.
//
// This cannot change the set, since the first copy of a key is always queued, and only the first
// copy counts. The cache has no mark for an empty place. It starts full of known, which must be a
// key that is in the set.
func (o *Outbox) EnableCache(known []uint64) {
	if o.recent == nil && len(known) <= maxCachedKeyWords {
		o.recent = slices.Repeat(known, cachedKeys)
	}
}

// Clear empties the outbox, once all of it has been inserted. The worker that fills the outbox
// should be the one to call it. Other processors have just read this memory, and overwriting it in
// one pass takes it back from their caches faster than Add would, item by item.
func (o *Outbox) Clear() {
	for o.Touched != 0 {
		q := &o.queues[bits.TrailingZeros64(o.Touched)]
		clear(q.words[:q.used])
		q.used = 0
		o.Touched &= o.Touched - 1 // drops the lowest bit
	}
}
