package pdes

import (
	"math"

	"github.com/taktsim/takt/spec"
)

const (
	serialBits = 42
	maxLPs     = 1 << (64 - serialBits)
	// maxDepth ends events that keep causing each other while no time passes.
	maxDepth = 1 << 20
	never    = spec.Ticks(math.MaxInt64)
)

// stamp is an event's place in the one order of all events, and its receiver.
type stamp struct {
	time spec.Ticks
	// origin has the sender in its high bits, and below them how many events it had sent.
	origin uint64
	// depth counts the sendings without delay that led to the event.
	depth uint32
	to    int32
}

var endOfTime = stamp{time: never}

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

// sending tells an event from another with the same stamp, which was sent after a rollback.
type sending struct {
	stamp
	// life counts the sender's rollbacks.
	life uint32
	anti bool
}

type event[P any] struct {
	payload P
	sending
}

// output waits for its event to be committed. Index orders those of one event.
type output[P any] struct {
	payload P
	stamp
	index int
}
