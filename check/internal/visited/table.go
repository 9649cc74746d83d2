package visited

import "math/bits"

// The 64 bits of a key's hash have three uses. The top 6 choose the shard. The 32 below those choose
// the home, the entry at which a probe starts, and their highest bits matter most. The lowest 32
// supply the tag. So keys that meet in one part of the table still have unrelated tags.

const (
	// shardShift is the number of bits in a hash below those that choose the shard.
	shardShift = 64 - shardBits
	// homeShift is the number of bits below those that choose the home.
	homeShift = shardShift - 32

	initialShardEntries = 20
)

func hash(key []uint64) uint64 {
	const (
		golden     = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio
		multiplier = 0xd6e8feb86659fd93
	)
	h := uint64(golden)
	for _, word := range key {
		hi, lo := bits.Mul64(h^word, multiplier)
		h = hi ^ lo
	}
	h *= golden
	return h ^ h>>32
}

func shardOf(h uint64) int { return int(h >> shardShift) }

// home scales 32 bits of a hash to a position among a shard's entries. A multiplication does that
// for a table of any size, where a mask would need a power of two.
func (s *Set) home(h uint64) int {
	fraction := uint64(uint32(h >> homeShift))
	return int(fraction * uint64(s.shardEntries) >> 32)
}

// tableOf returns the entries of one shard.
func (s *Set) tableOf(shard int) []uint32 {
	return s.table[shard*s.shardEntries:][:s.shardEntries]
}

// entryFor returns the entry for the record at index, whose key has the hash h.
func (s *Set) entryFor(h uint64, index int) uint32 {
	return uint32(h)&^s.indexMask | uint32(index+1)
}

// indexIn returns the index of the record to which an entry leads.
func (s *Set) indexIn(entry uint32) int { return int(entry&s.indexMask) - 1 }

// isFull reports whether a shard uses four fifths of its entries. Beyond that, probes grow long.
func (s *Set) isFull(sh *shard) bool { return 5*sh.count >= 4*s.shardEntries }

// probe returns the entry that leads to key, or else the empty one where such an entry belongs.
// There always is an empty one, since Insert stops at a shard that is full.
func (s *Set) probe(shard int, h uint64, key []uint64) *uint32 {
	table := s.tableOf(shard)
	at := s.home(h)
	for {
		entry := table[at]
		if entry == 0 {
			return &table[at]
		}
		if sameTag := (entry^uint32(h))&^s.indexMask == 0; sameTag {
			record := s.record(&s.shards[shard], s.indexIn(entry))
			if s.recordHolds(record, key) {
				return &table[at]
			}
		}

		at++
		if at == len(table) {
			at = 0
		}
	}
}

// Grow replaces the table with an empty one of twice the size. Each shard must then be given to
// Rehash before any other use of it.
func (s *Set) Grow() { s.resize(2 * s.shardEntries) }

func (s *Set) resize(shardEntries int) {
	s.release()
	s.table, s.release = allocate(Shards * shardEntries)
	s.shardEntries = shardEntries
	s.indexMask = 1<<bits.Len(uint(shardEntries)) - 1
}

// Rehash enters a shard's states in the table that Grow made. Different shards may be given to it
// at the same time. It overwrites scratch, which has the length of a key.
func (s *Set) Rehash(shard int, scratch []uint64) {
	// The entries are zero already. Clearing them in order brings them into the cache much faster
	// than the scattered writes below would.
	table := s.tableOf(shard)
	clear(table)

	for index := range s.shards[shard].count {
		s.Key(At(shard, index), scratch)
		h := hash(scratch)

		// The keys are all different, so the first empty entry is the right one.
		at := s.home(h)
		for table[at] != 0 {
			at++
			if at == len(table) {
				at = 0
			}
		}
		table[at] = s.entryFor(h, index)
	}
}
