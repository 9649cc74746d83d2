// Package queue has two priority queues whose entries stay in place while their
// keys change, after chapter 5 of Hidaka's thesis on parallel discrete-event
// simulation (1998). The manual's benchmarks compare them.
package queue

import "math"

// Inactive is the key of an entry that is not in the queue.
const Inactive = math.MaxInt64

// MaxBuffered is the most messages that all buffers of one process may hold.
const MaxBuffered = 1 << 24

// Queue orders entries by key, which is above MinInt64, and equal keys by id. Ids are small integers that
// the caller hands out. The zero value of each queue is empty and ready, and
// neither allocates once it has seen its largest id.
type Queue interface {
	// Set gives id a key. That adds it if it was inactive, and Inactive removes it.
	Set(id int, key int64)
	// Min returns the first entry, or the key Inactive if there is none.
	Min() (id int, key int64)
}

type entry struct {
	key int64
	id  int32
}

func (a entry) precedes(b entry) bool { return a.key < b.key || (a.key == b.key && a.id < b.id) }
