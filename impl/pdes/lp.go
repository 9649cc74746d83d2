package pdes

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/splitmix"
)

// LP is a logical process while it handles an event. It is valid only during that call.
type LP[P any] struct {
	// The padding keeps workers out of each other's cache lines.
	_      [128]byte
	now    stamp
	wiring *wiring
	own    stream
	rand   *rand.Rand

	sends   []event[P]
	outputs []output[P]
	// undo is nil unless the event may be rolled back.
	undo *[]func()
	_    [128]byte
}

// process is all of an LP that rolls back. It is a stored format.
type process[S any] struct {
	state S
	counters
}

type counters struct {
	random  splitmix.Stream
	sent    uint64
	handled int64
}

// stream draws from the LP that is running.
type stream struct{ *counters }

func (s *stream) Uint64() uint64 { return s.random.Uint64() }

func newLP[P any](w *wiring) *LP[P] {
	lp := &LP[P]{wiring: w, sends: make([]event[P], 0, 16)}
	lp.rand = rand.New(&lp.own)
	return lp
}

func (lp *LP[P]) begin(now *stamp, own *counters) {
	lp.now, lp.own.counters, lp.sends, lp.outputs = *now, own, lp.sends[:0], lp.outputs[:0]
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
	if uint(to) >= uint(lp.wiring.lps) || delay < 0 || (to != from && delay < lp.wiring.between(from, to)) {
		panic(lp.refuse(to, delay))
	}
	// Filling the event in place spares a copy that would wait for these stores.
	if len(lp.sends) == cap(lp.sends) {
		lp.sends = slices.Grow(lp.sends, 1)
	}
	lp.sends = lp.sends[:len(lp.sends)+1]
	e := &lp.sends[len(lp.sends)-1]
	e.payload, e.time, e.origin, e.depth, e.to, e.life = payload, lp.now.time.Add(delay), uint64(from)<<serialBits|lp.own.sent, 0, int32(to), 0
	if delay == 0 {
		if e.depth = lp.now.depth + 1; e.depth > maxDepth {
			panic(errors.New("more than 2^20 events have caused each other without time passing"))
		}
	}
	if lp.own.sent++; lp.own.sent == 1<<serialBits {
		panic(errors.New("it has sent 2^42 events, which is the limit"))
	}
}

func (lp *LP[P]) refuse(to int, delay spec.Ticks) error {
	switch {
	case uint(to) >= uint(lp.wiring.lps):
		return fmt.Errorf("it sends to LP %d, which does not exist", to)
	case delay < 0:
		return fmt.Errorf("it sends with the negative delay %d", delay)
	case lp.wiring.between(lp.ID(), to) == never:
		return fmt.Errorf("it sends to LP %d, to which it has no link", to)
	}
	return fmt.Errorf("it sends to LP %d with the delay %d, below the lookahead of %d", to, delay, lp.wiring.between(lp.ID(), to))
}

// Output hands a payload to the model's Output, once this event is certain.
func (lp *LP[P]) Output(payload P) {
	lp.outputs = append(lp.outputs, output[P]{payload, lp.now, len(lp.outputs)})
}
