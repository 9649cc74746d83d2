// Package visited is an exact set of states for a parallel search.
//
// Keys are stored whole, so no two states are ever confused. The set is split
// by hash into shards. Workers first gather successors in outboxes of their own,
// then each absorbs the entries for its share of the shards. Neither phase
// needs a lock, and the result does not depend on how the work was divided.
package visited

import (
	"encoding/binary"
	"math/bits"
)

const (
	// Shards is the number of shards, so that a set of them fits one word.
	Shards    = 64
	shardBits = 6
	indexBits = 32 - shardBits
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

// Set holds keys of one length. It must be closed.
//
// A state's record is the bytes that its key uses, and one more for the shard of the state
// that led to it. That is a quarter of a pointer, and enough to find the way back quickly.
type Set struct {
	// The last word of a key has only the bits of lastMask.
	words, recordSize int
	lastMask          uint64
	pageBits          int

	// table has slots entries for each shard, open-addressed. An entry has a state's index
	// plus one in the bits of indexMask, and a part of its hash in the others.
	table     []uint32
	slots     int
	indexMask uint32
	release   func()

	shards [Shards]shard
}

type shard struct {
	// pages never move once they are full, so growth copies nothing. Each has a word of slack.
	pages [][]byte
	count int
	// stoppedAt is the outbox in which the shard became full, and resume the place in it.
	stoppedAt *Outbox
	resume    int
	// warmth keeps alive the loads that fetch slots ahead of their use.
	warmth uint32
	_      [76]byte // neighbouring shards are written by different workers
}

// New returns an empty set of keys that are this many words long, of which the last uses this many bits.
func New(words, lastBits int) *Set {
	lastBytes := (lastBits + 7) / 8
	s := &Set{words: words, recordSize: 8*(words-1) + lastBytes + 1, lastMask: 1<<(8*lastBytes) - 1, release: func() {}}
	s.pageBits = max(15-bits.Len(uint(s.recordSize)), 0)
	s.resize(20)
	return s
}

// Close frees the table.
func (s *Set) Close() {
	s.release()
	s.table, s.release = nil, func() {}
}

// Len returns the number of states in a shard.
func (s *Set) Len(shard int) int { return s.shards[shard].count }

// Bytes estimates the memory that this many states take.
func (s *Set) Bytes(states int64) int64 {
	const table = 10 // it is from two to four fifths full
	return states * int64(s.recordSize+table)
}

func (s *Set) record(sh *shard, index int) []byte {
	return sh.pages[index>>(s.pageBits&63)][index&(1<<(s.pageBits&63)-1)*s.recordSize:]
}

// Key fills key with a state.
func (s *Set) Key(id ID, key []uint64) {
	record := s.record(&s.shards[id.Shard()], id.Index())
	for w := range key {
		key[w] = binary.LittleEndian.Uint64(record[8*w:])
	}
	key[len(key)-1] &= s.lastMask
}

// ParentShard returns the shard of the state from which id was first reached.
func (s *Set) ParentShard(id ID) int {
	return int(s.record(&s.shards[id.Shard()], id.Index())[s.recordSize-1])
}

// Find returns the ID of key, if the set has it.
func (s *Set) Find(key []uint64) (ID, bool) {
	h := hash(key)
	entry := *s.probe(shardOf(h), h, key)
	return At(shardOf(h), int(entry&s.indexMask)-1), entry != 0
}

// Grow doubles the table. Every shard must then be given to Relist before any other use.
func (s *Set) Grow() { s.resize(2 * s.slots) }

// resize frees the old table first. The records have all that is needed to fill the new one.
func (s *Set) resize(slots int) {
	s.release()
	s.table, s.release = allocate(Shards * slots)
	s.slots, s.indexMask = slots, 1<<bits.Len(uint(slots))-1
}

// Relist enters a shard's states in a new table. Key is scratch space.
func (s *Set) Relist(shard int, key []uint64) {
	table := s.tableOf(shard)
	// It is zero already. A pass in order brings it into the cache much faster than the probes would.
	clear(table)
	for index := range s.shards[shard].count {
		s.Key(At(shard, index), key)
		h := hash(key)
		slot := s.home(h)
		for table[slot] != 0 {
			if slot++; slot == len(table) {
				slot = 0
			}
		}
		table[slot] = uint32(h)&^s.indexMask | uint32(index+1)
	}
}

// Absorb moves the entries for one shard from out to the set, and returns how many were new.
// If the shard is full it stops, and goes on from there when it is called after Grow.
// Different shards may be absorbed at the same time.
func (s *Set) Absorb(shard int, out *Outbox) (added int, full bool) {
	sh, box, table := &s.shards[shard], &out.boxes[shard], s.tableOf(shard)
	if sh.stoppedAt != nil && sh.stoppedAt != out {
		return 0, false // Outboxes come in one order, so this one is done.
	}
	entries, stride, before := box.words[sh.resume:box.used], s.words+1, sh.count
	// Independent loads overlap their cache misses; the probes below would not.
	var warmth uint32
	for i := 0; i < len(entries); i += stride {
		warmth += table[s.home(entries[i])]
	}
	sh.warmth = warmth
	for i := 0; i < len(entries); i += stride {
		h, key := entries[i], entries[i+1:i+stride]
		if entry := s.probe(shard, h, key); *entry == 0 {
			if 5*sh.count >= 4*s.slots {
				sh.stoppedAt, sh.resume = out, sh.resume+i
				return sh.count - before, true
			}
			s.add(sh, key, shardOf(h))
			*entry = uint32(h)&^s.indexMask | uint32(sh.count)
		}
	}
	sh.stoppedAt, sh.resume = nil, 0
	return sh.count - before, false
}

func (s *Set) tableOf(shard int) []uint32 { return s.table[shard*s.slots:][:s.slots] }

// home uses neither the bits of a hash that choose the shard nor those that an entry keeps.
func (s *Set) home(h uint64) int { return int(uint64(uint32(h>>indexBits)) * uint64(s.slots) >> 32) }

// probe returns the entry that has key, or else the empty one where it belongs.
func (s *Set) probe(shard int, h uint64, key []uint64) *uint32 {
	table := s.tableOf(shard)
	for slot := s.home(h); ; {
		entry := table[slot]
		if entry == 0 || ((entry^uint32(h))&^s.indexMask == 0 && s.holds(s.record(&s.shards[shard], int(entry&s.indexMask)-1), key)) {
			return &table[slot]
		}
		if slot++; slot == len(table) {
			slot = 0
		}
	}
}

func (s *Set) holds(record []byte, key []uint64) bool {
	last := len(key) - 1
	for w, word := range key[:last] {
		if binary.LittleEndian.Uint64(record[8*w:]) != word {
			return false
		}
	}
	return binary.LittleEndian.Uint64(record[8*last:])&s.lastMask == key[last]
}

func (s *Set) add(sh *shard, key []uint64, parentShard int) {
	const slack = 8
	page, full := sh.count>>(s.pageBits&63), s.recordSize<<(s.pageBits&63)+slack
	if page == len(sh.pages) {
		sh.pages = append(sh.pages, make([]byte, min(page*full, full)))
	}
	// The first page grows as needed, to keep small searches small.
	if needed := (sh.count+1)*s.recordSize + slack; page == 0 && needed > len(sh.pages[0]) {
		sh.pages[0] = append(make([]byte, 0, min(4*needed, full)), sh.pages[0]...)[:min(4*needed, full)]
	}
	record := s.record(sh, sh.count)
	for w, word := range key {
		binary.LittleEndian.PutUint64(record[8*w:], word)
	}
	record[s.recordSize-1] = byte(parentShard)
	sh.count++
}

func shardOf(h uint64) int { return int(h >> (64 - shardBits)) }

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
