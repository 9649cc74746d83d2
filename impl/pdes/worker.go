package pdes

import (
	"context"
	"slices"

	"github.com/taktsim/takt/spec"
)

const (
	// burst is how many events a worker executes before it looks at its messages.
	burst = 256
	// maxSpareLists is how many emptied lists of events a worker keeps for its own messages.
	maxSpareLists = 64
)

// worker runs some of the LPs. It never blocks and starts no goroutine: a driver hands it messages
// through receive, lets it work, and carries what it posts. So the same code runs on threads and
// under a seeded scheduler.
type worker[S, P any] struct {
	_      [cacheLine]byte
	sim    *Simulation[S, P]
	id     int
	layout *layout
	// kernel is nil in a sequential simulation.
	kernel kernel[P]
	lp     *LP[P]
	agenda agenda[P]
	// cancelled has the events of the agenda for which an anti-message has come. The agenda cannot
	// remove an event from its middle, so they are dropped when they come first.
	cancelled map[sending]struct{}

	// outbox has, for each worker, the events that wait for the next flush.
	outbox [][]event[P]
	// spareLists are lists that came in messages and have been read. The outbox uses them again.
	spareLists [][]event[P]
	// post is set by the driver. Messages from one worker to another must keep their order.
	post func(to int, m message[P])
	// outputs are committed, and wait for the next round.
	outputs []output[P]
	traffic map[lpPair]int64
	effort  Effort
	// fault is certain to happen, unless another worker has an earlier one.
	fault *Fault

	// until is the time before which the current run ends.
	until spec.Ticks
	// reached is the latest time of an event that executeBefore has run.
	reached spec.Ticks
	round[P]
	_ [cacheLine]byte
}

// kernel is what the conservative and the optimistic kernel do differently.
type kernel[P any] interface {
	// execute runs up to this many events, and returns how many. If it has run none, waiting
	// reports that a message from another worker is likely to unblock it soon, without a round.
	execute(most int) (executed int, waiting bool)
	// eventsPerRound is how many events the worker executes before it asks for a round.
	eventsPerRound() int
	// accept takes the events and the promise of another worker.
	accept(m *message[P])
	// promise returns the time before which this worker will send no more events to another, or
	// noPromise if it has nothing new to say. The caller must send what it gets.
	promise(to int) spec.Ticks
	// commit says that nothing before gvt can change.
	commit(gvt stamp)
	// rewind takes back all that is not committed.
	rewind()
	// reset forgets what depended on the layout.
	reset()
}

// noPromise says nothing, since no event is earlier than time 0.
const noPromise spec.Ticks = 0

func newWorkers[S, P any](s *Simulation[S, P], l *layout) []*worker[S, P] {
	// The spare capacity keeps the outboxes of two workers out of one cache line.
	const outboxPadding = 4

	var histories []history[S, P]
	if s.opts.Kernel == Optimistic {
		histories = make([]history[S, P], len(s.lps))
	}

	workers := make([]*worker[S, P], s.opts.Workers)
	for id := range workers {
		w := &worker[S, P]{
			sim:       s,
			id:        id,
			layout:    l,
			lp:        newLP[P](s.topology),
			cancelled: map[sending]struct{}{},
			outbox:    make([][]event[P], len(workers), len(workers)+outboxPadding),
			traffic:   map[lpPair]int64{},
		}
		switch s.opts.Kernel {
		case Conservative:
			w.kernel = newConservative(w)
		case Optimistic:
			w.kernel = newOptimistic(w, histories)
		}
		workers[id] = w
	}
	return workers
}

// work executes up to this many events, sends what they caused, and reports whether there were any.
// It tells the leader when this worker needs a round, or has nothing to do.
func (w *worker[S, P]) work(ctx context.Context, most int) bool {
	if w.phase != working {
		return false
	}

	executed, waiting := w.kernel.execute(most)
	w.flush()
	if executed == 0 {
		if !waiting {
			w.reportIdle()
		}
		return false
	}

	w.executed += executed
	if !w.requested && (w.executed >= w.kernel.eventsPerRound() || ctx.Err() != nil) {
		w.requestRound()
	}
	return true
}

// handle runs an LP on an event, and leaves its sends and outputs in w.lp.
func (w *worker[S, P]) handle(e *event[P]) {
	p := w.sim.lps[e.to]
	w.lp.begin(&e.stamp, &p.counters)
	p.handled++
	w.sim.model.Handle(w.lp, &p.state, e.payload)
}

// executeBefore runs up to this many events before a bound, and returns how many. The caller must
// know that no earlier event can arrive, since they cannot be rolled back. An event that fails
// stays on the agenda, and so keeps the GVT from passing it.
func (w *worker[S, P]) executeBefore(bound spec.Ticks, most int) int {
	if w.fault != nil {
		return 0
	}

	executed := 0
	w.fault = w.lp.attempt(func() { w.executeAndCount(bound, most, &executed) })
	if executed > 0 {
		w.reached = max(w.reached, w.lp.now.time)
	}
	return executed
}

// executeAndCount is the loop of executeBefore. It counts through a pointer, so that the count
// survives a handler's panic.
func (w *worker[S, P]) executeAndCount(bound spec.Ticks, most int, executed *int) {
	lp := w.lp
	opts := &w.sim.opts
	for *executed < most {
		e := w.agenda.first()
		if e == nil || e.time >= bound {
			return
		}

		if opts.Verify {
			w.handleTwice(e)
		} else {
			w.handle(e)
		}
		w.agenda.dropFirst()

		if opts.Measure {
			w.countTraffic(&lp.now)
		}
		for i := range lp.sends {
			sent := &lp.sends[i]
			if w.owns(sent.to) {
				w.agenda.push(sent)
			} else {
				w.forward(sent)
			}
		}
		if len(lp.outputs) > 0 {
			w.outputs = append(w.outputs, lp.outputs...)
		}
		*executed++
	}
}

func (w *worker[S, P]) owns(lp int32) bool { return int(w.layout.owner[lp]) == w.id }

// forward puts an event for another worker's LP into the outbox.
func (w *worker[S, P]) forward(e *event[P]) {
	owner := w.layout.owner[e.to]
	w.outbox[owner] = append(w.outbox[owner], *e)
}

// flush sends each worker its events from the outbox, together with the kernel's promise. A promise
// that has no events to go with is a null message.
func (w *worker[S, P]) flush() {
	for to, events := range w.outbox {
		promise := w.kernel.promise(to)
		switch {
		case len(events) > 0:
			w.outbox[to] = w.takeSpareList()
			w.send(to, message[P]{kind: eventsMessage, events: events, promise: promise})
		case promise != noPromise:
			w.effort.NullMessages++
			w.send(to, message[P]{kind: eventsMessage, promise: promise})
		}
	}
}

// takeSpareList returns an empty list, which has capacity if one is to spare.
func (w *worker[S, P]) takeSpareList() []event[P] {
	if len(w.spareLists) == 0 {
		return nil
	}
	last := len(w.spareLists) - 1
	list := w.spareLists[last]
	w.spareLists = w.spareLists[:last]
	return list
}

// acceptEvents hands a message of events to the kernel, and keeps its list.
func (w *worker[S, P]) acceptEvents(m *message[P]) {
	w.kernel.accept(m)
	if m.events != nil && len(w.spareLists) < maxSpareLists {
		w.spareLists = append(w.spareLists, m.events[:0])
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
		w.agenda.dropFirst()
	}
}

// least returns the stamp of the next event, or endOfTime.
func (w *worker[S, P]) least() stamp {
	if e := w.next(); e != nil {
		return e.stamp
	}
	return endOfTime
}

// pending returns the events that are not cancelled, in no particular order.
func (w *worker[S, P]) pending() []event[P] {
	return slices.DeleteFunc(w.agenda.all(), func(e event[P]) bool {
		_, isCancelled := w.cancelled[e.sending]
		return isCancelled
	})
}

// takePending returns what pending does, and empties the agenda.
func (w *worker[S, P]) takePending() []event[P] {
	pending := w.pending()
	w.agenda = agenda[P]{}
	w.cancelled = map[sending]struct{}{}
	return pending
}
