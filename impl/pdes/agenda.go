package pdes

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/taktsim/takt/spec"
)

const (
	digitBits = 6
	levels    = (63 + digitBits - 1) / digitBits
	blockBits = 5
)

// agenda is a worker's pending events, least stamp first.
//
// It is a hierarchical timing wheel, which has nothing to tune. An event lies unsorted
// at the level of the highest digit in which its time differs from base. The first
// bucket is spread over the levels below until it is small, and only then sorted.
// What comes too late for that, such as a straggler, goes to a heap.
type agenda[P any] struct {
	// sorted has its first event last. It and the heap late have the times below floor.
	sorted, late []event[P]
	floor, base  spec.Ticks

	// occupied has a bit for each bucket in use, and inUse one for each such level.
	occupied [levels]uint64
	inUse    uint
	buckets  [levels << digitBits]bucket[P]
	free     *block[P]
}

// bucket is a chain of blocks, of which only the first has room.
type bucket[P any] struct {
	first *block[P]
	room  int
}

// block fills from its end.
type block[P any] struct {
	events [1 << blockBits]event[P]
	next   *block[P]
}

func (a *agenda[P]) push(e *event[P]) {
	if e.time < a.floor {
		a.pushLate(e)
		return
	}
	level := uint(bits.Len64(uint64(e.time^a.base)|1)-1) / digitBits
	digit := uint(e.time>>(level*digitBits&63)) & (1<<digitBits - 1)
	b := &a.buckets[level<<digitBits|digit]
	if b.room == 0 {
		a.extend(level, digit)
	}
	b.room--
	b.first.events[b.room&(1<<blockBits-1)] = *e
}

func (a *agenda[P]) extend(level, digit uint) {
	fresh, b := a.free, &a.buckets[level<<digitBits|digit]
	if fresh == nil {
		fresh = new(block[P])
	}
	a.free, fresh.next = fresh.next, b.first
	b.first, b.room = fresh, len(fresh.events)
	a.occupied[level] |= 1 << digit
	a.inUse |= 1 << level
}

// first returns the least event, or nil. It is valid until the agenda changes.
func (a *agenda[P]) first() *event[P] {
	if len(a.sorted) == 0 && len(a.late) == 0 && !a.refill() {
		return nil
	}
	if a.lateIsFirst() {
		return &a.late[0]
	}
	return &a.sorted[len(a.sorted)-1]
}

func (a *agenda[P]) lateIsFirst() bool {
	return len(a.late) > 0 && (len(a.sorted) == 0 || a.late[0].before(&a.sorted[len(a.sorted)-1].stamp))
}

// drop removes the event that first has just returned.
func (a *agenda[P]) drop() {
	if a.lateIsFirst() {
		a.dropLate()
	} else {
		a.sorted = a.sorted[:len(a.sorted)-1]
	}
}

// refill sorts the first bucket that is small or of one time, and reports whether there was any.
func (a *agenda[P]) refill() bool {
	for a.inUse != 0 && len(a.sorted) == 0 {
		level := uint(bits.TrailingZeros(a.inUse))
		digit := uint(bits.TrailingZeros64(a.occupied[level]))
		if a.occupied[level] &^= 1 << digit; a.occupied[level] == 0 {
			a.inUse &^= 1 << level
		}
		shift, b := level*digitBits, a.buckets[level<<digitBits|digit]
		a.buckets[level<<digitBits|digit] = bucket[P]{}
		a.base = (a.base>>shift&^(1<<digitBits-1) | spec.Ticks(digit)) << shift
		switch {
		case b.first.next == nil && shift+blockBits <= 64:
			a.sortBlock(b.events())
			a.release(b)
		case level == 0:
			for ; b.first != nil; b = a.release(b) {
				a.sorted = append(a.sorted, b.events()...)
			}
			slices.SortFunc(a.sorted, func(x, y event[P]) int { return y.compare(&x.stamp) })
		default:
			for ; b.first != nil; b = a.release(b) {
				events := b.events()
				for i := range events {
					a.push(&events[i])
				}
			}
		}
	}
	if len(a.sorted) > 0 {
		a.floor = a.sorted[0].time + 1
	}
	return len(a.sorted) > 0
}

// events returns those of the first block.
func (b bucket[P]) events() []event[P] { return b.first.events[b.room:] }

// release frees the first block of a bucket, and returns the rest.
func (a *agenda[P]) release(b bucket[P]) (rest bucket[P]) {
	rest.first, b.first.next, a.free = b.first.next, a.free, b.first
	return rest
}

// sortBlock fills sorted. It orders words of time and index without a branch, since
// mispredictions are most of what a small sort costs, and then settles the ties.
func (a *agenda[P]) sortBlock(events []event[P]) {
	var keys [1 << blockBits]uint64
	for i := range events {
		key := uint64(events[i].time-a.base)<<blockBits | uint64(i)
		for k, other := range keys[:i] {
			keys[k], key = max(key, other), min(key, other)
		}
		keys[i] = key
	}
	sorted := slices.Grow(a.sorted, len(events))[:len(events)]
	for i, key := range keys[:len(events)] {
		sorted[i] = events[key&(1<<blockBits-1)]
		for k := i; k > 0 && sorted[k-1].before(&sorted[k].stamp); k-- {
			sorted[k-1], sorted[k] = sorted[k], sorted[k-1]
		}
	}
	a.sorted = sorted
}

// pushLate and dropLate spare the allocation that container/heap makes for each item.
func (a *agenda[P]) pushLate(e *event[P]) {
	a.late = append(a.late, *e)
	for at := len(a.late) - 1; at > 0 && a.late[at].before(&a.late[(at-1)/2].stamp); at = (at - 1) / 2 {
		a.late[at], a.late[(at-1)/2] = a.late[(at-1)/2], a.late[at]
	}
}

func (a *agenda[P]) dropLate() {
	last := len(a.late) - 1
	heap, at := a.late, 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && heap[child+1].before(&heap[child].stamp) {
			child++
		}
		if !heap[child].before(&heap[last].stamp) {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at], a.late = heap[last], heap[:last]
}

// all yields the events in no particular order.
func (a *agenda[P]) all() iter.Seq[event[P]] {
	lists := [][]event[P]{a.sorted, a.late}
	for _, b := range a.buckets {
		for ; b.first != nil; b = (bucket[P]{first: b.first.next}) {
			lists = append(lists, b.events())
		}
	}
	return slices.Values(slices.Concat(lists...))
}
