package pdes

import (
	"context"
	"slices"

	"github.com/taktsim/takt/spec"
)

// burst is how many events a worker executes before it looks at its messages.
const burst = 256

// worker runs some LPs. It never blocks: a driver hands it messages, and lets it work.
type worker[S, P any] struct {
	_      [64]byte
	sim    *Simulation[S, P]
	id     int
	layout *layout
	kernel kernel[P]
	lp     *LP[P]
	agenda agenda[P]
	// cancelled has the events of the agenda that an anti-message has met.
	cancelled map[sending]struct{}

	// outbox gathers events by worker, in lists that go round through spare.
	outbox, spare [][]event[P]
	post          func(to int, m message[P])
	// outputs are committed, and wait for the next round.
	outputs []output[P]
	traffic map[[2]int]int64
	effort  Effort
	// fault is certain to happen, unless an earlier one does.
	fault *Fault

	// reached is the latest time of an event that was safe.
	until, reached spec.Ticks
	round[P]
	_ [64]byte
}

// kernel is what the parallel kernels do differently.
type kernel[P any] interface {
	// execute runs up to this many events, and returns how many. Waiting reports that
	// another worker is likely to unblock this one soon.
	execute(most int) (executed int, waiting bool)
	// quota is how many events call for a round.
	quota() int
	// accept takes the events and the promise of another worker.
	accept(m *message[P])
	// promise returns the time before which this worker will send nothing more to another,
	// if that is news, and otherwise 0.
	promise(to int) spec.Ticks
	// commit says that nothing before gvt can change.
	commit(gvt stamp)
	// rewind takes back all that is not committed.
	rewind()
	// reset forgets what depended on the layout.
	reset()
}

func (s *Simulation[S, P]) hire() {
	var pasts []past[S, P]
	if s.leader.sim = s; s.opts.Kernel == Optimistic {
		pasts = make([]past[S, P], len(s.lps))
	}
	for id := range s.opts.Workers {
		w := &worker[S, P]{
			sim: s, id: id, layout: s.leader.layout, lp: newLP[P](s.wiring), cancelled: map[sending]struct{}{},
			outbox: make([][]event[P], s.opts.Workers, s.opts.Workers+4), traffic: map[[2]int]int64{},
		}
		switch s.workers = append(s.workers, w); s.opts.Kernel {
		case Conservative:
			w.kernel = newConservative(w)
		case Optimistic:
			w.kernel = &optimistic[S, P]{worker: w, pasts: pasts, limit: s.opts.Window}
		}
	}
}

// handle runs an LP on an event, and leaves what it sent in w.lp.
func (w *worker[S, P]) handle(e *event[P]) {
	p := w.sim.lps[e.to]
	w.lp.begin(&e.stamp, &p.counters)
	p.handled++
	w.sim.model.Handle(w.lp, &p.state, e.payload)
}

// executeBefore runs events that are known to be safe, and returns how many.
func (w *worker[S, P]) executeBefore(bound spec.Ticks, most int) (executed int) {
	if w.fault != nil {
		return 0
	}
	w.fault = w.lp.attempt(func() {
		for lp, opts := w.lp, &w.sim.opts; executed < most; executed++ {
			e := w.agenda.first()
			if e == nil || e.time >= bound {
				return
			}
			if opts.Verify {
				w.handleTwice(e)
			} else {
				w.handle(e)
			}
			if w.agenda.drop(); opts.Measure {
				w.count(&lp.now)
			}
			for i := range lp.sends {
				if sent := &lp.sends[i]; !w.forward(sent) {
					w.agenda.push(sent)
				}
			}
			if len(lp.outputs) > 0 {
				w.outputs = append(w.outputs, lp.outputs...)
			}
		}
	})
	if executed > 0 {
		w.reached = max(w.reached, w.lp.now.time)
	}
	return executed
}

func (w *worker[S, P]) count(e *stamp) {
	if e.from() != int(e.to) {
		w.traffic[[2]int{e.from(), int(e.to)}]++
	}
}

// forward reports whether an event is for another worker, and then queues it.
func (w *worker[S, P]) forward(e *event[P]) bool {
	owner := int(w.layout.owner[e.to])
	if owner != w.id {
		w.outbox[owner] = append(w.outbox[owner], *e)
	}
	return owner != w.id
}

// flush sends the queued events. A promise that has none to go with is a null message.
func (w *worker[S, P]) flush() {
	for to, events := range w.outbox {
		switch promise := w.kernel.promise(to); {
		case len(events) > 0:
			if w.outbox[to] = nil; len(w.spare) > 0 {
				w.outbox[to], w.spare = w.spare[len(w.spare)-1], w.spare[:len(w.spare)-1]
			}
			w.send(to, message[P]{kind: eventsMessage, events: events, promise: promise})
		case promise > 0:
			w.effort.NullMessages++
			w.send(to, message[P]{kind: eventsMessage, promise: promise})
		}
	}
}

func (w *worker[S, P]) accept(m *message[P]) {
	const mostSpare = 64
	if w.kernel.accept(m); m.events != nil && len(w.spare) < mostSpare {
		w.spare = append(w.spare, m.events[:0])
	}
}

// next returns the least event that is not cancelled, or nil.
func (w *worker[S, P]) next() *event[P] {
	for {
		e := w.agenda.first()
		if e == nil || len(w.cancelled) == 0 {
			return e
		}
		if _, isCancelled := w.cancelled[e.sending]; !isCancelled {
			return e
		}
		delete(w.cancelled, e.sending)
		w.agenda.drop()
	}
}

func (w *worker[S, P]) least() stamp {
	if e := w.next(); e != nil {
		return e.stamp
	}
	return endOfTime
}

// pending returns the events that are not cancelled, in no particular order.
func (w *worker[S, P]) pending() []event[P] {
	return slices.DeleteFunc(slices.Collect(w.agenda.all()), func(e event[P]) bool {
		_, isCancelled := w.cancelled[e.sending]
		return isCancelled
	})
}

// takePending is pending, and empties the agenda.
func (w *worker[S, P]) takePending() []event[P] {
	pending := w.pending()
	w.agenda, w.cancelled = agenda[P]{}, map[sending]struct{}{}
	return pending
}

// work executes some events, and reports whether it did.
func (w *worker[S, P]) work(ctx context.Context, most int) bool {
	if w.phase != working {
		return false
	}
	executed, waiting := w.kernel.execute(most)
	w.flush()
	if w.executed += executed; executed == 0 && !waiting {
		w.rest()
	} else if executed > 0 && !w.requested && (w.executed >= w.kernel.quota() || ctx.Err() != nil) {
		w.requested = true
		w.send(0, message[P]{kind: requestMessage})
	}
	return executed > 0
}

// rest tells the leader that this worker has had nothing to do.
func (w *worker[S, P]) rest() {
	if w.phase == working && !w.rested {
		w.rested = true
		w.send(0, message[P]{kind: idleMessage})
	}
}
