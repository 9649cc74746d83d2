// Package queue has two priority queues for a fixed set of entries whose keys keep changing, such
// as the clocks of a group of simulators. They follow chapter 5 of Hidaka's thesis on parallel
// discrete-event simulation (1998).
//
// The runtimes use [Tournament]. [Heap] is the alternative that the manual's benchmarks compare it
// with.
package queue

import "math"

// Inactive is the key of an entry that is not in the queue. It sorts after every other key.
const Inactive = math.MaxInt64

// MaxBuffered is the most messages that all buffers of one process may hold.
const MaxBuffered = 1 << 24

// Queue orders entries by key, and those with equal keys by id. Keys must be above math.MinInt64.
// Ids are small integers, from 0, that the caller hands out.
//
// The zero value of each queue is empty and ready. Neither allocates once it has reached its full
// size, and neither is safe for concurrent use.
type Queue interface {
	// Set gives id a key. That adds it if it was inactive, and the key Inactive removes it.
	Set(id int, key int64)
	// Min returns the first entry, or the key Inactive if there is none.
	Min() (id int, key int64)
}

type entry struct {
	key int64
	id  int32
}

func (a entry) precedes(b entry) bool {
	return a.key < b.key || (a.key == b.key && a.id < b.id)
}
