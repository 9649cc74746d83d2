// Package visited is the set of states that a parallel search has reached.
//
// The set is exact. It stores each state's whole key and compares it in full, so two states are
// never confused. A set of hashes alone would be smaller, but a collision would silently leave
// states out, and a search that leaves states out proves nothing.
//
// # Shards
//
// The top bits of a key's hash choose one of 64 shards. Workers fill the set in two phases that
// never overlap. In the first, each worker adds successors to an [Outbox] of its own, and the set is
// only read. In the second, each shard belongs to one worker, who inserts the entries for it from
// every outbox. No memory has two writers in either phase, so neither needs a lock.
//
// A shard numbers its states in the order in which they were inserted. The caller gives it the
// outboxes in a fixed order, so a state's [ID] does not depend on which worker was faster.
//
// # Records and the table
//
// Each state has a record, which is appended to its shard and never changes. The records therefore
// also serve as the search's queue: a level is a range of indices in each shard. A hash table with
// linear probing leads from a key to its record. An entry of the table is 32 bits, which hold the
// record's index and a tag, a part of the hash. The tag lets a probe pass over nearly all other
// keys without a cache miss for their records.
//
// The table holds nothing that the records do not. So when it grows, the old one is freed before
// the new one is made, and the two never take memory at the same time.
package visited
