package remote

import (
	"slices"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// flow is what one part has of a flow: its source, some of its sinks, or both.
//
// Flow control makes the protocol's bounded, lossless buffers out of a network that has no bounds
// and loses messages. A flow's messages are numbered from 0. The source publishes them in frames,
// and each part with sinks answers with credits, which say how many each sink has consumed. What
// is kept true is that the source is never more than the flow's buffer ahead of its slowest sink.
// So a ring of that size holds every message that a sink has yet to consume: the source can always
// send it again, and a receiver always has room for it. Without the bound, a fast source would
// overwrite messages that were lost on the way, or flood a slow sink until NATS dropped them.
//
// Credits are totals, so a lost one only keeps the source waiting until the next. A receiver keeps
// only the message whose number comes next, and ignores repeats and all that follows a gap. At each
// beat it asks the source to go back to that number.
type flow[P any] struct {
	*setups.Flow
	// index is its place among the set-up's flows.
	index int
	// hasSource reports that the source is in this part.
	hasSource bool
	// localSinks has the sinks that are in this part, as indices into To.
	localSinks []int

	// ring has the latest messages, a buffer's worth. All local sinks read from it.
	ring []dsaam.Message[P]
	// count is how many messages have been emitted here, or received.
	count uint64
	// next is the timestamp of the message to come. Frames leave it out, since each message announces it.
	next spec.Ticks
	// consumed has a count for each sink. Of those in other parts, a source has the highest that it has
	// heard, and any other part knows nothing.
	consumed []uint64
	// sent is the number of the message that a source will publish next. It goes back when a sink asks.
	sent uint64
	// credited is the total of the counts in the last credit that this part sent.
	credited uint64

	frameSubject  string
	creditSubject string
	// history is nil unless the source is here, and a sink in another part may be restarted.
	history *history
}

// credit is what the sinks in one part tell a source.
type credit struct {
	// ID is that of the sending part.
	ID string `json:"id"`
	// Consumed has pairs of a sink's index in To and its count.
	Consumed [][2]uint64 `json:"consumed"`
	// Received is how many messages the part has got, consumed or not.
	Received uint64 `json:"received"`
	// Resend asks for the messages after those received.
	Resend bool `json:"resend,omitempty"`
}

func newFlow[P any](index int, declared *setups.Flow, isLocal func(node int) bool) *flow[P] {
	f := &flow[P]{
		Flow:      declared,
		index:     index,
		hasSource: isLocal(declared.From),
		ring:      make([]dsaam.Message[P], declared.Buffer),
		next:      declared.Start,
		consumed:  make([]uint64, len(declared.To)),
	}
	for sink, node := range declared.To {
		if isLocal(node) {
			f.localSinks = append(f.localSinks, sink)
		}
	}
	return f
}

// crossesBorder reports whether the flow has an end in another part.
func (f *flow[P]) crossesBorder() bool { return !f.hasSource || len(f.localSinks) < len(f.To) }

func (f *flow[P]) isEvent() bool { return f.Kind == setups.Event }

func (f *flow[P]) capacity() uint64 { return uint64(len(f.ring)) }

// at returns the place in the ring of the message with a number.
func (f *flow[P]) at(number uint64) *dsaam.Message[P] { return &f.ring[number%f.capacity()] }

// push adds the next message, for which there must be room.
func (f *flow[P]) push(m *dsaam.Message[P]) {
	*f.at(f.count) = *m
	f.count++
	f.next = m.Next
}

func (f *flow[P]) hasMessageFor(sink int) bool { return f.consumed[sink] < f.count }

// canEmit reports whether the source has room for another message.
func (f *flow[P]) canEmit() bool {
	oldestNeeded := slices.Min(f.consumed)
	if f.history != nil {
		// A restarted source is behind its sinks, so their counts do not keep it from overwriting what it
		// has yet to send.
		oldestNeeded = min(oldestNeeded, f.sent)
	}
	return f.count < oldestNeeded+f.capacity()
}

// sendingMayMakeRoom reports whether canEmit can become true without any credit arriving.
func (f *flow[P]) sendingMayMakeRoom() bool { return f.history != nil && f.sent < f.count }

// canReceive reports whether all local sinks have room for another message.
func (f *flow[P]) canReceive() bool {
	for _, sink := range f.localSinks {
		if f.count-f.consumed[sink] == f.capacity() {
			return false
		}
	}
	return true
}

// totalConsumed adds up the counts of the local sinks. It changes whenever one of them does.
func (f *flow[P]) totalConsumed() uint64 {
	var total uint64
	for _, sink := range f.localSinks {
		total += f.consumed[sink]
	}
	return total
}
