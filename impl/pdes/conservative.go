package pdes

import (
	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
)

// conservative is the protocol of Chandy, Misra and Bryant, between workers.
type conservative[S, P any] struct {
	*worker[S, P]
	// heard has the clock of each input buffer: no more events come on it before that
	// time. The least of them, first in inputs, is how far it is safe to go.
	heard    []spec.Ticks
	inputs   queue.Tournament
	promised []spec.Ticks
	// fruitless counts the messages since the last event.
	fruitless int

	// room is how many more events may be executed. It is renewed when the GVT reaches
	// mark, so a worker that depends on no other cannot run away.
	room int
	mark spec.Ticks
	_    [64]byte
}

func newConservative[S, P any](w *worker[S, P]) *conservative[S, P] {
	n := w.sim.opts.Workers
	c := &conservative[S, P]{worker: w, heard: make([]spec.Ticks, n, n+8), promised: make([]spec.Ticks, n, n+8)}
	c.reset()
	return c
}

func (c *conservative[S, P]) reset() {
	c.mark, c.lp.now = 0, stamp{}
	clear(c.promised)
	for from := range c.heard {
		if c.heard[from] = 0; c.layout.lookahead[from][c.id] == never {
			c.heard[from] = never
		}
		c.inputs.Set(from, int64(c.heard[from]))
	}
}

func (c *conservative[S, P]) safe() spec.Ticks {
	_, clock := c.inputs.Min()
	return min(spec.Ticks(clock), c.until)
}

func (c *conservative[S, P]) hear(from int, promise spec.Ticks) {
	if promise > c.heard[from] {
		c.heard[from] = promise
		c.inputs.Set(from, int64(promise))
	}
}

func (c *conservative[S, P]) execute(most int) (executed int, waiting bool) {
	if executed = c.executeBefore(c.safe(), min(most, c.room)); executed > 0 {
		c.room, c.fruitless = c.room-executed, 0
	}
	// Null messages creep by one lookahead at a time. A round jumps to the next event.
	const patience = 4
	return executed, c.room > 0 && c.fault == nil && c.least().time < c.until && c.fruitless < patience*len(c.heard)
}

func (c *conservative[S, P]) quota() int { return 4 * c.sim.opts.Window }

func (c *conservative[S, P]) accept(m *message[P]) {
	for i := range m.events {
		c.agenda.push(&m.events[i])
	}
	c.fruitless++
	c.hear(m.from, m.promise)
}

func (c *conservative[S, P]) promise(to int) spec.Ticks {
	lookahead := c.layout.lookahead[c.id][to]
	if lookahead == never {
		return 0
	}
	promise := min(c.least().time, c.safe()) + lookahead
	if promise <= c.promised[to] {
		return 0
	}
	c.promised[to] = promise
	return promise
}

func (c *conservative[S, P]) commit(gvt stamp) {
	for from := range c.heard {
		if lookahead := c.layout.lookahead[from][c.id]; lookahead != never {
			c.hear(from, min(gvt.time, c.until)+lookahead)
		}
	}
	if c.fruitless = 0; gvt.time >= c.mark {
		c.room, c.mark = 2*c.quota(), c.lp.now.time
	}
}

func (*conservative[S, P]) rewind() {}
