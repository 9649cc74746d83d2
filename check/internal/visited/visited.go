package visited

const (
	// Shards is the number of shards. It is 64 so that one word can stand for a set of them.
	Shards = 1 << shardBits
	// Capacity is how many states a set can be asked to hold.
	Capacity = 1 << 30

	shardBits = 6
	indexBits = 32 - shardBits
)

// ID identifies a state by its shard and its position there.
type ID uint32

// At returns the ID of the index-th state that a shard received.
func At(shard, index int) ID { return ID(shard<<indexBits | index) }

// Shard returns the shard that holds the state.
func (id ID) Shard() int { return int(id >> indexBits) }

// Index returns the position of the state in its shard.
func (id ID) Index() int { return int(id & (1<<indexBits - 1)) }

// Set holds keys of one length. It must be closed.
type Set struct {
	// words is the length of a key.
	words int
	// recordSize is the length of a record in bytes.
	recordSize int
	// lastMask has the bytes of a key's last word that a record keeps.
	lastMask uint64
	// pageBits is the logarithm of the number of records in a page.
	pageBits int

	// table has the entries of one shard after those of another. An entry is 0 if it is empty.
	table []uint32
	// shardEntries is how many entries of the table each shard has.
	shardEntries int
	// indexMask has the bits of an entry that hold its record's index plus one. The rest are the tag.
	indexMask uint32
	// release frees table.
	release func()

	shards [Shards]shard
}

// shard is 128 bytes long, so that workers who write to neighbouring shards do not share a cache
// line.
type shard struct {
	// pages hold the records.
	pages [][]byte
	count int
	// stoppedAt is the outbox at which Insert stopped because the shard was full, or nil.
	stoppedAt *Outbox
	// resumeAt is the word of that outbox's queue at which to go on.
	resumeAt int
	// prefetched is written and never read. It keeps the compiler from removing Insert's early loads.
	prefetched uint32
	_          [76]byte
}

// New returns an empty set. Its keys are this many words long, and their last word uses no more
// than its lowest lastBits bits.
func New(words, lastBits int) *Set {
	s := &Set{words: words, release: func() {}}
	s.layOutRecords(lastBits)
	s.resize(initialShardEntries)
	return s
}

// Close frees the table.
func (s *Set) Close() {
	s.release()
	s.release = func() {}
	s.table = nil
}

// Len returns the number of states in a shard.
func (s *Set) Len(shard int) int { return s.shards[shard].count }

// Bytes estimates the memory that this many states take.
func (s *Set) Bytes(states int64) int64 {
	// An entry has 4 bytes, and a table that has just doubled is about two fifths full.
	const tableBytesPerState = 10
	return states * int64(s.recordSize+tableBytesPerState)
}

// Find returns the ID of key, if the set has it.
func (s *Set) Find(key []uint64) (ID, bool) {
	h := hash(key)
	shard := shardOf(h)
	entry := *s.probe(shard, h, key)
	if entry == 0 {
		return 0, false
	}
	return At(shard, s.indexIn(entry)), true
}

// Insert adds the keys that out has for one shard, and returns how many of them were new. Different
// shards may be given to Insert at the same time.
//
// If the shard's part of the table becomes full, Insert stops and reports that. The caller must then
// hold back the later outboxes, call Grow and Rehash, and offer the shard all the outboxes again in
// the same order. Insert goes on exactly where it stopped, so the order of the states does not
// depend on when the table grew.
func (s *Set) Insert(shard int, out *Outbox) (added int, full bool) {
	sh := &s.shards[shard]
	if sh.stoppedAt != nil && sh.stoppedAt != out {
		// This outbox comes before the one at which the shard stopped, so it is done.
		return 0, false
	}
	queue := &out.queues[shard]
	items := queue.words[sh.resumeAt:queue.used]
	itemWords := headerWords + s.words

	// Load the first entry that each probe will need. These loads do not depend on each other, so
	// the processor overlaps their cache misses. The probes below would wait for one at a time.
	table := s.tableOf(shard)
	var sum uint32
	for i := 0; i < len(items); i += itemWords {
		sum += table[s.home(items[i])]
	}
	sh.prefetched = sum

	before := sh.count
	for i := 0; i < len(items); i += itemWords {
		// Within a shard, an item's header serves as the hash of its key.
		header := items[i]
		key := items[i+headerWords : i+itemWords]
		entry := s.probe(shard, header, key)
		if *entry != 0 {
			continue
		}

		if s.isFull(sh) {
			sh.stoppedAt = out
			sh.resumeAt += i
			return sh.count - before, true
		}
		s.appendRecord(sh, key, parentShardIn(header))
		*entry = s.entryFor(header, sh.count-1)
	}

	sh.stoppedAt = nil
	sh.resumeAt = 0
	return sh.count - before, false
}
