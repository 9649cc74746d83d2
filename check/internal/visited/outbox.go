package visited

import (
	"math/bits"
	"slices"
)

// Outbox gathers one worker's successors, in order, by shard.
type Outbox struct {
	// Touched has a bit for each shard that was given an entry.
	Touched uint64
	// An entry is the hash, with the parent's shard in place of its own, and then the key.
	boxes [Shards]struct {
		words []uint64
		used  int
	}
	// recent has keys that were added before, each in the place that its hash chooses.
	// Most successors are reached again soon, and then need not leave this worker's cache.
	recent []uint64
}

const places = 1 << 14

// Add queues key, which was reached from a state in parentShard.
func (o *Outbox) Add(key []uint64, parentShard int) {
	h := hash(key)
	box := &o.boxes[shardOf(h)]
	if box.used+len(key) >= len(box.words) {
		box.words = append(box.words, make([]uint64, len(box.words)/2+len(key)+1)...)
	}
	o.Touched |= 1 << shardOf(h)
	entry := box.words[box.used:][:len(key)+1]
	entry[0] = h&(1<<(64-shardBits)-1) | uint64(parentShard)<<(64-shardBits)
	if o.recent == nil {
		box.used += 1 + copy(entry[1:], key)
		return
	}
	// The entry is written in any case, and kept only if it is news. A branch on that would be mispredicted.
	var difference uint64
	if len(key) == 1 {
		recent := &o.recent[h&(places-1)]
		difference, *recent, entry[1] = *recent^key[0], key[0], key[0]
		box.used += 2 & int(int64(difference|-difference)>>63)
		return
	}
	recent := o.recent[int(h&(places-1))*len(key):][:len(key)]
	for w, word := range key {
		difference |= recent[w] ^ word
		recent[w], entry[1+w] = word, word
	}
	box.used += len(entry) & int(int64(difference|-difference)>>63)
}

// Remember has the outbox pass over most keys that it has had lately. That repays only
// a search of some size. Known is any key that is in the set.
func (o *Outbox) Remember(known []uint64) {
	const longestKey = 4
	if o.recent == nil && len(known) <= longestKey {
		o.recent = slices.Repeat(known, places)
	}
}

// Clear empties the outbox, once all of it has been absorbed. Its owner should call it: the
// writes take the memory back from the caches of those who read it, all at once.
func (o *Outbox) Clear() {
	for ; o.Touched != 0; o.Touched &= o.Touched - 1 {
		box := &o.boxes[bits.TrailingZeros64(o.Touched)]
		clear(box.words[:box.used])
		box.used = 0
	}
}
