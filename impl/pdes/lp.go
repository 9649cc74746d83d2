package pdes

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/splitmix"
)

// cacheLine is the size of one in bytes. What a worker writes for every event is padded, since two
// threads that write to the same line slow each other down.
const cacheLine = 64

// LP is a logical process while it handles an event. It is valid only during that call.
type LP[P any] struct {
	// A worker has one LP value, which stands for each of its logical processes in turn.
	_ [2 * cacheLine]byte
	// now is the event that is being handled.
	now      stamp
	topology *topology
	current  currentCounters
	rand     *rand.Rand

	// sends and outputs collect what the handler produces. The kernel takes them once it returns.
	sends   []event[P]
	outputs []output[P]
	// undo is the undo log. It is nil unless the event may be rolled back.
	undo *[]func()
	_    [2 * cacheLine]byte
}

// process is all of an LP that a rollback restores by assignment. It is part of a checkpoint,
// which stores the names of its fields.
type process[S any] struct {
	state S
	counters
}

// counters is the kernel's own part of an LP's state.
type counters struct {
	random splitmix.Stream
	// sent counts the events that the LP has sent, and so numbers the next.
	sent uint64
	// handled counts the events that it has executed.
	handled int64
}

// currentCounters points to the counters of the LP that is running. It is a [rand.Source], so that
// one [rand.Rand] can draw from the stream of each LP in turn.
type currentCounters struct{ *counters }

func (c *currentCounters) Uint64() uint64 { return c.random.Uint64() }

func newLP[P any](t *topology) *LP[P] {
	const usualSends = 16
	lp := &LP[P]{topology: t, sends: make([]event[P], 0, usualSends)}
	lp.rand = rand.New(&lp.current)
	return lp
}

// begin makes lp stand for the receiver of an event, which has these counters.
func (lp *LP[P]) begin(now *stamp, own *counters) {
	lp.now = *now
	lp.current.counters = own
	lp.sends = lp.sends[:0]
	lp.outputs = lp.outputs[:0]
}

// ID returns the LP's number.
func (lp *LP[P]) ID() int { return int(lp.now.to) }

// Now returns the time of the event.
func (lp *LP[P]) Now() spec.Ticks { return lp.now.time }

// From returns the event's sender.
func (lp *LP[P]) From() int { return lp.now.from() }

// Rand returns the LP's own random stream, which rolls back with it.
func (lp *LP[P]) Rand() *rand.Rand { return lp.rand }

// Send schedules an event. A delay below the link's lookahead ends the run with a [Fault].
func (lp *LP[P]) Send(to int, delay spec.Ticks, payload P) {
	from := int(lp.now.to)
	if !lp.topology.hasLP(to) || delay < 0 {
		panic(lp.sendError(to, delay))
	}
	if to != from && delay < lp.topology.leastDelay(from, to) {
		panic(lp.sendError(to, delay))
	}

	// The event is filled in place. To build it first and then append it is slower, because the
	// processor must finish the small stores before it can copy them as a whole.
	if len(lp.sends) == cap(lp.sends) {
		lp.sends = slices.Grow(lp.sends, 1)
	}
	lp.sends = lp.sends[:len(lp.sends)+1]
	e := &lp.sends[len(lp.sends)-1]
	e.time = lp.now.time.Add(delay)
	e.origin = originOf(from, lp.current.sent)
	e.depth = 0
	e.to = int32(to)
	e.life = 0
	e.payload = payload

	if delay == 0 {
		e.depth = lp.now.depth + 1
		if e.depth > maxDepth {
			panic(errors.New("more than 2^20 events have caused each other without time passing"))
		}
	}

	lp.current.sent++
	if lp.current.sent == 1<<serialBits {
		panic(errors.New("it has sent 2^42 events, which is the limit"))
	}
}

// sendError says which rule a call of Send has broken.
func (lp *LP[P]) sendError(to int, delay spec.Ticks) error {
	if !lp.topology.hasLP(to) {
		return fmt.Errorf("it sends to LP %d, which does not exist", to)
	}
	if delay < 0 {
		return fmt.Errorf("it sends with the negative delay %d", delay)
	}
	lookahead := lp.topology.leastDelay(lp.ID(), to)
	if lookahead == never {
		return fmt.Errorf("it sends to LP %d, to which it has no link", to)
	}
	return fmt.Errorf("it sends to LP %d with the delay %d, below the lookahead of %d", to, delay, lookahead)
}

// Output hands a payload to the model's Output, once this event is certain.
func (lp *LP[P]) Output(payload P) {
	lp.outputs = append(lp.outputs, output[P]{payload: payload, stamp: lp.now, index: len(lp.outputs)})
}
