package dsaam

import (
	"math/bits"
	"sync/atomic"

	"github.com/taktsim/takt/spec"
)

// channel is the bounded buffer from the source of a flow to one of its sinks.
//
// It needs no lock, because it has one writer and one reader, and each advances only its own count.
// The source fills a slot before it counts it as written, and the sink is done with a slot before
// it counts it as read. So the two never touch one slot at the same time.
type channel[P any] struct {
	// ring has a length that is a power of two, so that a mask turns a count into an index.
	ring []Message[P]
	// capacity is the flow's Buffer, which may be less than the length of ring.
	capacity uint64
	// source and sink are indices into the nodes.
	source, sink int

	// written counts the messages that the source has put in.
	written atomic.Uint64
	// read counts the messages that the sink has taken out.
	read atomic.Uint64
	// requested has the requestFor the last message that the sink of an event flow found missing.
	requested atomic.Int64
}

// ringSize returns the least power of two that holds a buffer.
func ringSize(buffer int) int { return 1 << bits.Len(uint(buffer-1)) }

// requestFor returns the request for the message with this timestamp. It is never 0, which is no
// request.
func requestFor(time spec.Ticks) int64 { return int64(time) + 1 }

func (c *channel[P]) length() uint64 { return c.written.Load() - c.read.Load() }

// slot returns the place of the message that has count messages before it.
func (c *channel[P]) slot(count uint64) *Message[P] {
	return &c.ring[count&uint64(len(c.ring)-1)]
}

// push appends a copy of m. There must be room.
func (c *channel[P]) push(m *Message[P]) {
	written := c.written.Load()
	*c.slot(written) = *m
	c.written.Store(written + 1)
}

// request asks the source for the message with this timestamp. It reports whether that is a new
// request.
func (c *channel[P]) request(time spec.Ticks) bool {
	request := requestFor(time)
	return c.requested.Swap(request) != request
}

// messages returns a copy of the messages that have not been read, oldest first.
func (c *channel[P]) messages() []Message[P] {
	var messages []Message[P]
	for count := c.read.Load(); count < c.written.Load(); count++ {
		messages = append(messages, *c.slot(count))
	}
	return messages
}

// haveRoom reports whether every one of these channels can take another message.
func haveRoom[P any](channels []channel[P]) bool {
	for i := range channels {
		if channels[i].length() >= channels[i].capacity {
			return false
		}
	}
	return true
}

// isRequested reports whether the sink of any of these channels waits for the message with this
// timestamp.
func isRequested[P any](channels []channel[P], time spec.Ticks) bool {
	for i := range channels {
		if channels[i].requested.Load() == requestFor(time) {
			return true
		}
	}
	return false
}
