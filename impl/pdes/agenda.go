package pdes

import (
	"math/bits"
	"slices"

	"github.com/taktsim/takt/spec"
)

const (
	// The wheel reads a time, which has 63 bits, as digits of digitBits each. It has a level for
	// each position, and in each level a bucket for each value of the digit.
	digitBits = 6
	digitMask = 1<<digitBits - 1
	levels    = (63 + digitBits - 1) / digitBits

	blockBits = 5
	blockSize = 1 << blockBits
	blockMask = blockSize - 1
)

// agenda is a worker's pending events, least stamp first. The zero value is empty.
//
// It is a hierarchical timing wheel. Unlike a heap it adds an event in constant time, and unlike a
// calendar queue it has no bucket width to tune. No event in the wheel is earlier than base. Each
// lies, unsorted, at the level of the highest digit in which its time differs from base, in the
// bucket for its own value of that digit. So a lower level has only earlier events than a higher
// one, and the buckets of one level are in order: the first bucket in use has the least event.
//
// When the next event is wanted, base moves to the start of that bucket. This changes only digits at
// or below the bucket's level, so every other event is still in its right place. If the bucket is
// small, or all of one time, it is sorted. Otherwise its events are pushed again, which spreads them
// over the levels below, and the new first bucket is taken. An event thus moves at most once a level.
//
// The wheel cannot take an event that belongs among or before those that are already sorted, such as
// a straggler. That goes to a heap, and the least event is the lesser of the two heads.
type agenda[P any] struct {
	// sorted is what is left of the last bucket that was sorted, with its least event last.
	sorted []event[P]
	// late is a binary heap of the events that were pushed with a time below floor.
	late []event[P]
	// floor divides the events: those of sorted and late are earlier, and those of the wheel are not.
	floor spec.Ticks
	base  spec.Ticks

	// usedBuckets has, for each level, a bit for each bucket that has events.
	usedBuckets [levels]uint64
	// usedLevels has a bit for each level that has events.
	usedLevels uint
	buckets    [levels << digitBits]bucket[P]
	// free is a chain of blocks to be used again.
	free *block[P]
}

// bucket is a chain of blocks, all of which but the first are full.
type bucket[P any] struct {
	first *block[P]
	// room is the number of free places in the first block, which fills from its end.
	room int
}

type block[P any] struct {
	events [blockSize]event[P]
	next   *block[P]
}

// firstEvents returns the events of the first block.
func (b bucket[P]) firstEvents() []event[P] { return b.first.events[b.room:] }

// push adds a copy of an event.
func (a *agenda[P]) push(e *event[P]) {
	if e.time < a.floor {
		a.pushLate(e)
		return
	}

	// The lowest bit is set so that a time equal to base goes to level 0.
	differing := uint64(e.time^a.base) | 1
	level := uint(bits.Len64(differing)-1) / digitBits
	// The masks of the shift and of room change nothing, but spare the compiler's range checks.
	shift := (level * digitBits) & 63
	digit := uint(e.time>>shift) & digitMask

	b := &a.buckets[level<<digitBits|digit]
	if b.room == 0 {
		a.addBlock(b, level, digit)
	}
	b.room--
	b.first.events[b.room&blockMask] = *e
}

// addBlock gives the bucket of a level and digit an empty first block, and marks it as in use.
func (a *agenda[P]) addBlock(b *bucket[P], level, digit uint) {
	fresh := a.free
	if fresh == nil {
		fresh = new(block[P])
	}
	a.free = fresh.next

	fresh.next = b.first
	b.first = fresh
	b.room = blockSize

	a.usedBuckets[level] |= 1 << digit
	a.usedLevels |= 1 << level
}

// freeBlock frees the first block of a bucket, and returns the rest of the bucket.
func (a *agenda[P]) freeBlock(b bucket[P]) bucket[P] {
	rest := bucket[P]{first: b.first.next}
	b.first.next = a.free
	a.free = b.first
	return rest
}

// first returns the least event, or nil. It is valid until the agenda changes.
func (a *agenda[P]) first() *event[P] {
	if len(a.sorted) == 0 && len(a.late) == 0 {
		if a.usedLevels == 0 {
			return nil
		}
		a.refill()
	}
	if a.lateIsFirst() {
		return &a.late[0]
	}
	return &a.sorted[len(a.sorted)-1]
}

// dropFirst removes the event that first has just returned.
func (a *agenda[P]) dropFirst() {
	if a.lateIsFirst() {
		a.dropLate()
	} else {
		a.sorted = a.sorted[:len(a.sorted)-1]
	}
}

func (a *agenda[P]) lateIsFirst() bool {
	if len(a.late) == 0 {
		return false
	}
	return len(a.sorted) == 0 || a.late[0].before(&a.sorted[len(a.sorted)-1].stamp)
}

// refill moves the earliest events of the wheel, which must have some, to the empty list sorted.
func (a *agenda[P]) refill() {
	for len(a.sorted) == 0 {
		b, level := a.takeFirstBucket()

		// Within the bucket, times differ from base in level*digitBits bits at most.
		fitsKeys := level*digitBits+blockBits <= 64
		switch {
		case b.first.next == nil && fitsKeys:
			a.sortBlock(b.firstEvents())
			a.freeBlock(b)
		case level == 0:
			a.sortBucket(b)
		default:
			a.spread(b)
		}
	}
	a.floor = a.sorted[0].time + 1
}

// takeFirstBucket removes the first bucket in use from the wheel, and moves base to its start.
func (a *agenda[P]) takeFirstBucket() (b bucket[P], level uint) {
	level = uint(bits.TrailingZeros(a.usedLevels))
	digit := uint(bits.TrailingZeros64(a.usedBuckets[level]))

	a.usedBuckets[level] &^= 1 << digit
	if a.usedBuckets[level] == 0 {
		a.usedLevels &^= 1 << level
	}

	shift := level * digitBits
	higherDigits := (a.base >> shift) &^ digitMask
	a.base = (higherDigits | spec.Ticks(digit)) << shift

	place := &a.buckets[level<<digitBits|digit]
	b = *place
	*place = bucket[P]{}
	return b, level
}

// spread pushes the events of a bucket that starts at base again, and so to lower levels.
func (a *agenda[P]) spread(b bucket[P]) {
	for b.first != nil {
		events := b.firstEvents()
		for i := range events {
			a.push(&events[i])
		}
		b = a.freeBlock(b)
	}
}

// sortBucket fills sorted from a bucket of any size.
func (a *agenda[P]) sortBucket(b bucket[P]) {
	for b.first != nil {
		a.sorted = append(a.sorted, b.firstEvents()...)
		b = a.freeBlock(b)
	}
	slices.SortFunc(a.sorted, func(x, y event[P]) int { return y.compare(&x.stamp) })
}

// sortBlock fills sorted from the events of one block.
//
// Most of what a small sort costs is mispredicted branches. So it first sorts keys of one word, with
// an event's time above its index, by min and max alone. That leaves only events of equal time out of
// order, and an insertion sort by the whole stamp then has little to do.
func (a *agenda[P]) sortBlock(events []event[P]) {
	var keys [blockSize]uint64
	for i := range events {
		key := uint64(events[i].time-a.base)<<blockBits | uint64(i)
		for k, other := range keys[:i] {
			keys[k], key = max(key, other), min(key, other)
		}
		keys[i] = key
	}

	sorted := slices.Grow(a.sorted, len(events))[:len(events)]
	for i, key := range keys[:len(events)] {
		sorted[i] = events[key&blockMask]
		for k := i; k > 0 && sorted[k-1].before(&sorted[k].stamp); k-- {
			sorted[k-1], sorted[k] = sorted[k], sorted[k-1]
		}
	}
	a.sorted = sorted
}

// pushLate adds an event to the heap. The heap is written out here because container/heap would
// allocate for each event.
func (a *agenda[P]) pushLate(e *event[P]) {
	a.late = append(a.late, *e)

	heap := a.late
	at := len(heap) - 1
	for at > 0 {
		parent := (at - 1) / 2
		if !heap[at].before(&heap[parent].stamp) {
			break
		}
		heap[at], heap[parent] = heap[parent], heap[at]
		at = parent
	}
}

// dropLate removes the root of the heap. The hole sinks to where the last event fits into it.
func (a *agenda[P]) dropLate() {
	heap := a.late
	last := len(heap) - 1

	hole := 0
	for child := 1; child < last; child = 2*hole + 1 {
		if child+1 < last && heap[child+1].before(&heap[child].stamp) {
			child++
		}
		if !heap[child].before(&heap[last].stamp) {
			break
		}
		heap[hole] = heap[child]
		hole = child
	}
	heap[hole] = heap[last]
	a.late = heap[:last]
}

// all returns a copy of the events, in no particular order.
func (a *agenda[P]) all() []event[P] {
	lists := [][]event[P]{a.sorted, a.late}
	for _, b := range a.buckets {
		for b.first != nil {
			lists = append(lists, b.firstEvents())
			b = bucket[P]{first: b.first.next}
		}
	}
	return slices.Concat(lists...)
}
