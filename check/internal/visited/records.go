package visited

import (
	"encoding/binary"
	"math/bits"
)

// A state's record is the bytes that its key uses, and then one byte for the shard of the state
// that led to it. A whole ID would take four, and the shard is enough to find the parent again.
//
// Records lie end to end in pages, so adding one never copies the others, except while the first
// page grows. Keys are read and written a whole word at a time, even the last word, of which a
// record may keep only a part. What is read beyond the key is masked off, and what is written
// beyond it lands where no record is yet.
//
// Shift counts are masked with 63, which tells the compiler that it need not handle larger ones.

const (
	wordBytes = 8
	// pageSlack is the room after a page's last record, into which the last word of its key may reach.
	pageSlack = wordBytes
	// pageSizeBits keeps the records of a page below 32 KiB, unless a single one is larger.
	pageSizeBits = 15
	// firstPageGrowth is the factor by which a shard's first page grows.
	firstPageGrowth = 4
)

// layOutRecords chooses the sizes of records and pages, for keys that use this many bits of their
// last word.
func (s *Set) layOutRecords(lastBits int) {
	const parentBytes = 1
	lastBytes := (lastBits + 7) / 8
	s.lastMask = 1<<(8*lastBytes) - 1
	s.recordSize = wordBytes*(s.words-1) + lastBytes + parentBytes
	s.pageBits = max(pageSizeBits-bits.Len(uint(s.recordSize)), 0)
}

// Key fills key with the key of a stored state.
func (s *Set) Key(id ID, key []uint64) {
	record := s.record(&s.shards[id.Shard()], id.Index())
	for w := range key {
		key[w] = binary.LittleEndian.Uint64(record[wordBytes*w:])
	}
	key[len(key)-1] &= s.lastMask
}

// ParentShard returns the shard of the state from which id was first reached.
func (s *Set) ParentShard(id ID) int {
	record := s.record(&s.shards[id.Shard()], id.Index())
	return int(record[s.recordSize-1])
}

// record returns a page from the start of a record on. The high bits of index choose the page, and
// the low bits the record in it. It is one expression so that Key is small enough to be inlined.
func (s *Set) record(sh *shard, index int) []byte {
	return sh.pages[index>>(s.pageBits&63)][(index&(1<<(s.pageBits&63)-1))*s.recordSize:]
}

// recordHolds reports whether a record has this key.
func (s *Set) recordHolds(record []byte, key []uint64) bool {
	last := len(key) - 1
	for w, word := range key[:last] {
		if binary.LittleEndian.Uint64(record[wordBytes*w:]) != word {
			return false
		}
	}
	return binary.LittleEndian.Uint64(record[wordBytes*last:])&s.lastMask == key[last]
}

func (s *Set) appendRecord(sh *shard, key []uint64, parentShard int) {
	switch page := sh.count >> (s.pageBits & 63); page {
	case 0:
		s.makeRoomInFirstPage(sh)
	case len(sh.pages):
		sh.pages = append(sh.pages, make([]byte, s.pageSize()))
	}

	record := s.record(sh, sh.count)
	for w, word := range key {
		binary.LittleEndian.PutUint64(record[wordBytes*w:], word)
	}
	record[s.recordSize-1] = byte(parentShard)
	sh.count++
}

// makeRoomInFirstPage makes sure that one more record fits. The first page starts small and grows as
// needed, since a reduced check makes many searches of only a few states.
func (s *Set) makeRoomInFirstPage(sh *shard) {
	if len(sh.pages) == 0 {
		sh.pages = append(sh.pages, nil)
	}

	needed := (sh.count+1)*s.recordSize + pageSlack
	if needed > len(sh.pages[0]) {
		grown := make([]byte, min(firstPageGrowth*needed, s.pageSize()))
		copy(grown, sh.pages[0])
		sh.pages[0] = grown
	}
}

// pageSize returns the length of a full page in bytes.
func (s *Set) pageSize() int {
	return s.recordSize<<(s.pageBits&63) + pageSlack
}
