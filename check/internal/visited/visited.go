// Package visited is an exact set of states for a parallel search.
//
// Keys are stored whole, so no two states are ever confused. The set is split
// by hash into shards. Workers first gather successors in outboxes of their own,
// then each absorbs the entries for its share of the shards. Neither phase
// needs a lock, and the result does not depend on how the work was divided.
package visited

import (
	"math/bits"
	"slices"
)

const (
	// Shards is the number of shards, so that a set of them fits one word.
	Shards    = 64
	indexBits = 26
	// Capacity is how many states a set can be asked to hold.
	Capacity = 1 << 30
)

// ID identifies a state by its shard and its position there.
type ID uint32

// At returns the ID of the index-th state that a shard received.
func At(shard, index int) ID { return ID(shard<<indexBits | index) }

// Shard is the inverse of [At], with Index.
func (id ID) Shard() int { return int(id >> indexBits) }

// Index is the inverse of [At], with Shard.
func (id ID) Index() int { return int(id & (1<<indexBits - 1)) }

// Set holds keys of one length, each with the ID of the state that led to it.
type Set struct {
	words    int
	pageBits int
	shards   [Shards]shard
}

type shard struct {
	// table is open-addressed. An entry has a state's index plus one in the bits
	// that select a slot, and the rest of the hash in the others.
	table []uint32
	// pages never move once they are full, so growth copies nothing.
	pages []page
	count int
	// warmth keeps alive the loads that fetch slots ahead of their use.
	warmth uint32
	_      [68]byte // neighbouring shards are written by different workers
}

type page struct {
	keys    []uint64
	parents []ID
}

// New returns an empty set of keys that are this many words long.
func New(words int) *Set {
	return &Set{words: words, pageBits: max(13-bits.Len(uint(words)), 0)}
}

// Len returns the number of states in a shard.
func (s *Set) Len(shard int) int { return s.shards[shard].count }

// Bytes estimates the memory that this many states take.
func (s *Set) Bytes(states int64) int64 {
	const parent, table = 4, 11 // a table is at least three eighths full
	return states * int64(8*s.words+parent+table)
}

// Key returns a state. The result is read-only.
func (s *Set) Key(id ID) []uint64 { return s.key(&s.shards[id.Shard()], id.Index()) }

// Parent returns the state from which id was first reached.
func (s *Set) Parent(id ID) ID {
	return s.shards[id.Shard()].pages[id.Index()>>s.pageBits].parents[id.Index()&(1<<s.pageBits-1)]
}

// Find returns the ID of key, if the set has it.
func (s *Set) Find(key []uint64) (ID, bool) {
	h := hash(key)
	sh := &s.shards[shardOf(h)]
	if sh.count == 0 {
		return 0, false
	}
	entry := sh.table[s.probe(sh, uint32(h), key)]
	return At(shardOf(h), int(entry)&(len(sh.table)-1)-1), entry != 0
}

// Absorb moves the entries for one shard from out to the set, and returns how
// many were new. Different shards may be absorbed at the same time.
func (s *Set) Absorb(shard int, out *Outbox) int {
	sh, entries := &s.shards[shard], out.entries[shard].words
	if len(entries) == 0 {
		return 0
	}
	if sh.table == nil {
		sh.table = make([]uint32, 16)
	}
	// Independent loads overlap their cache misses; the probes below would not.
	var warmth uint32
	for i, mask := 0, uint64(len(sh.table)-1); i < len(entries); i += s.words + 1 {
		warmth += sh.table[entries[i]&mask]
	}
	sh.warmth = warmth

	before := sh.count
	for i := 0; i < len(entries); i += s.words + 1 {
		h, key := uint32(entries[i]), entries[i+1:i+1+s.words]
		if slot := s.probe(sh, h, key); sh.table[slot] == 0 {
			s.add(sh, key, ID(entries[i]>>32))
			sh.table[slot] = h&^uint32(len(sh.table)-1) | uint32(sh.count)
			if 4*sh.count > 3*len(sh.table) {
				s.grow(sh)
			}
		}
	}
	out.entries[shard].words = entries[:0]
	return sh.count - before
}

// probe returns the slot that has key, or else the empty one where it belongs.
func (s *Set) probe(sh *shard, h uint32, key []uint64) uint32 {
	mask := uint32(len(sh.table) - 1)
	for slot := h & mask; ; slot = (slot + 1) & mask {
		entry := sh.table[slot]
		if entry == 0 || ((entry^h)&^mask == 0 && slices.Equal(s.key(sh, int(entry&mask)-1), key)) {
			return slot
		}
	}
}

func (s *Set) key(sh *shard, index int) []uint64 {
	at := (index & (1<<s.pageBits - 1)) * s.words
	return sh.pages[index>>s.pageBits].keys[at : at+s.words]
}

func (s *Set) add(sh *shard, key []uint64, parent ID) {
	if size := 1 << s.pageBits; sh.count == 0 {
		sh.pages = append(sh.pages, page{}) // grows as needed, to keep small searches small
	} else if sh.count&(size-1) == 0 {
		sh.pages = append(sh.pages, page{make([]uint64, 0, size*s.words), make([]ID, 0, size)})
	}
	p := &sh.pages[len(sh.pages)-1]
	p.keys = appendKey(p.keys, key)
	p.parents = append(p.parents, parent)
	sh.count++
}

func (s *Set) grow(sh *shard) {
	sh.table = make([]uint32, 2*len(sh.table))
	mask := uint32(len(sh.table) - 1)
	for i := range sh.count {
		h := uint32(hash(s.key(sh, i)))
		slot := h & mask
		for sh.table[slot] != 0 {
			slot = (slot + 1) & mask
		}
		sh.table[slot] = h&^mask | uint32(i+1)
	}
}

// Outbox gathers one worker's successors, in order, by shard.
type Outbox struct {
	// Touched has a bit for each shard that was given an entry. Its owner clears it.
	Touched uint64
	// An entry is a word of parent and hash, then the key.
	entries [Shards]struct{ words []uint64 }
}

// Add queues key, which was reached from parent.
func (o *Outbox) Add(key []uint64, parent ID) {
	h := hash(key)
	o.Touched |= 1 << shardOf(h)
	box := &o.entries[shardOf(h)]
	box.words = appendKey(append(box.words, uint64(parent)<<32|h&(1<<32-1)), key)
}

// appendKey spares the commonest key, a single word, the call that copies a slice.
func appendKey(dst, key []uint64) []uint64 {
	if len(key) == 1 {
		return append(dst, key[0])
	}
	return append(dst, key...)
}

func shardOf(h uint64) int { return int(h >> 58) }

func hash(key []uint64) uint64 {
	const golden, odd = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93
	h := uint64(golden)
	for _, word := range key {
		hi, lo := bits.Mul64(h^word, odd)
		h = hi ^ lo
	}
	h *= golden
	return h ^ h>>32
}
