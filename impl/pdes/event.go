package pdes

import (
	"cmp"
	"math"

	"github.com/taktsim/takt/spec"
)

// The types of this file are part of a checkpoint, which stores the names of their fields.

const (
	// serialBits is how many bits of a stamp's origin count the sender's events.
	serialBits = 42
	maxLPs     = 1 << (64 - serialBits)
	// maxDepth ends a run in which events keep causing each other while no time passes.
	maxDepth = 1 << 20
	// never is later than any time of a run.
	never = spec.Ticks(math.MaxInt64)
)

// stamp is an event's place in the one order of all events, and its receiver.
//
// Events are ordered by time, depth and origin. All three follow from what the sender has handled,
// and none from when the event happens to arrive, so every kernel finds the same order. The depth
// puts an event that is sent without delay after the event that caused it.
type stamp struct {
	time spec.Ticks
	// origin has the sender in its high bits, and below them how many events it had sent before.
	origin uint64
	// depth counts the events in a row that were sent without delay, up to this one.
	depth uint32
	// to is the receiver. It has no part in the order.
	to int32
}

// endOfTime comes after every event.
var endOfTime = stamp{time: never}

func originOf(sender int, serial uint64) uint64 { return uint64(sender)<<serialBits | serial }

// from returns the sender.
func (s *stamp) from() int { return int(s.origin >> serialBits) }

func (s *stamp) before(other *stamp) bool {
	if s.time != other.time {
		return s.time < other.time
	}
	if s.depth != other.depth {
		return s.depth < other.depth
	}
	return s.origin < other.origin
}

func (s *stamp) compare(other *stamp) int {
	switch {
	case s.before(other):
		return -1
	case other.before(s):
		return 1
	}
	return 0
}

func earlier(a, b stamp) stamp {
	if b.before(&a) {
		return b
	}
	return a
}

// sending identifies one act of sending an event. The stamp alone does not: after a rollback an LP
// may send another event with the same stamp, and an anti-message must cancel only the first.
type sending struct {
	stamp
	// life is how often the sender had rolled back before.
	life uint32
	// anti marks an anti-message, which cancels the event with the same stamp and life.
	anti bool
}

type event[P any] struct {
	payload P
	sending
}

// output is a payload for the model's Output, which waits until its event is committed.
type output[P any] struct {
	payload P
	stamp
	// index orders the outputs of one event.
	index int
}

func compareOutputs[P any](a, b output[P]) int {
	return cmp.Or(a.compare(&b.stamp), a.index-b.index)
}
