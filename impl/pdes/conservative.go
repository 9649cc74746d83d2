package pdes

import (
	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
)

const (
	// windowsPerRound is how many windows of events a conservative worker executes before it asks for
	// a round, and roundsOfLead how many times that number it may execute before it has to wait.
	windowsPerRound = 4
	roundsOfLead    = 2

	// patience is how many messages, for each worker there is, a blocked worker takes without getting
	// an event to execute before it counts as idle.
	patience = 4
)

// conservative is the protocol of Chandy, Misra and Bryant, between workers. It executes an event
// only when no earlier one can arrive, so nothing is ever rolled back.
//
// It knows that from promises. A worker promises a neighbour that it will send nothing more before
// some time, and links keep their order, so every earlier event has arrived when the promise does.
// A worker is safe strictly before the least promise that it has. An event at exactly that time must
// wait, since another of the same time may still come that goes first.
//
// The earliest event that a worker may yet execute is its next one, or one that arrives at its safe
// time. Whatever that sends takes at least the lookahead, so the sum is what it can promise. Promises
// go with events, and without any as null messages; otherwise two workers could wait for each other
// for ever. The layout leaves no link without lookahead between workers, so each null message round
// a cycle raises the next promise, and some worker can always go on.
//
// Null messages gain only a lookahead at a time, which is slow across a long gap between events.
// Workers that are left waiting for long count as idle, and a round then takes all to the next event.
type conservative[S, P any] struct {
	*worker[S, P]
	// heard has the promise of each worker to this one, or never if that has no link here. The thesis
	// calls it the clock of an input buffer.
	heard []spec.Ticks
	// leastHeard has the same times, and keeps their minimum at hand.
	leastHeard queue.Tournament
	// promised has the last promise of this worker to each other.
	promised []spec.Ticks
	// messagesSinceEvent counts those that have come since the last event or round.
	messagesSinceEvent int

	// budget is how many more events may be executed. Without it, a worker that waits for no other
	// would run ahead without bound, and its events would fill the others' memory.
	budget int
	// renewAt is the time that this worker had reached when the budget was last renewed. It is renewed
	// again when the GVT has come that far.
	renewAt spec.Ticks
	_       [cacheLine]byte
}

func newConservative[S, P any](w *worker[S, P]) *conservative[S, P] {
	// The spare capacity keeps the lists of two workers out of one cache line.
	const padding = cacheLine / 8

	workers := w.sim.opts.Workers
	c := &conservative[S, P]{
		worker:   w,
		heard:    make([]spec.Ticks, workers, workers+padding),
		promised: make([]spec.Ticks, workers, workers+padding),
	}
	c.reset()
	return c
}

// reset withdraws every promise, since each held only for the LPs that its worker had.
func (c *conservative[S, P]) reset() {
	clear(c.promised)
	for from := range c.heard {
		if c.layout.lookahead[from][c.id] == never {
			c.heard[from] = never
		} else {
			c.heard[from] = noPromise
		}
		c.leastHeard.Set(from, int64(c.heard[from]))
	}

	// The worker may have got LPs that are far behind its last event. Its budget must not wait for
	// the GVT to reach that event, or those LPs could never catch up.
	c.renewAt = 0
	c.lp.now = stamp{}
}

// safeTime returns the time before which this worker may execute events.
func (c *conservative[S, P]) safeTime() spec.Ticks {
	_, least := c.leastHeard.Min()
	return min(spec.Ticks(least), c.until)
}

// hear notes a promise to this worker, unless it already has a better one.
func (c *conservative[S, P]) hear(from int, promise spec.Ticks) {
	if promise > c.heard[from] {
		c.heard[from] = promise
		c.leastHeard.Set(from, int64(promise))
	}
}

func (c *conservative[S, P]) execute(most int) (executed int, waiting bool) {
	executed = c.executeBefore(c.safeTime(), min(most, c.budget))
	if executed > 0 {
		c.budget -= executed
		c.messagesSinceEvent = 0
	}
	return executed, c.awaitsPromise()
}

// awaitsPromise reports whether a better promise is all that this worker needs to go on, and it has
// not been waiting for one too long.
func (c *conservative[S, P]) awaitsPromise() bool {
	if c.budget <= 0 || c.fault != nil {
		return false
	}
	hasEvent := c.least().time < c.until
	return hasEvent && c.messagesSinceEvent < patience*len(c.heard)
}

func (c *conservative[S, P]) eventsPerRound() int { return windowsPerRound * c.sim.opts.Window }

func (c *conservative[S, P]) accept(m *message[P]) {
	for i := range m.events {
		c.agenda.push(&m.events[i])
	}
	c.messagesSinceEvent++
	c.hear(m.from, m.promise)
}

func (c *conservative[S, P]) promise(to int) spec.Ticks {
	lookahead := c.layout.lookahead[c.id][to]
	if lookahead == never {
		return noPromise
	}

	earliestEvent := min(c.least().time, c.safeTime())
	promise := earliestEvent + lookahead
	if promise <= c.promised[to] {
		return noPromise
	}
	c.promised[to] = promise
	return promise
}

// commit takes the GVT as a promise from every neighbour: none has an earlier event to execute.
func (c *conservative[S, P]) commit(gvt stamp) {
	earliestEvent := min(gvt.time, c.until)
	for from := range c.heard {
		if lookahead := c.layout.lookahead[from][c.id]; lookahead != never {
			c.hear(from, earliestEvent+lookahead)
		}
	}
	c.messagesSinceEvent = 0

	if gvt.time >= c.renewAt {
		c.budget = roundsOfLead * c.eventsPerRound()
		c.renewAt = c.lp.now.time
	}
}

// rewind has nothing to do, since every event is committed as it is executed.
func (*conservative[S, P]) rewind() {}
