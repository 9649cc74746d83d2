package pdes

import "github.com/taktsim/takt/spec"

// optimistic is Jefferson's Time Warp, with aggressive cancellation. A worker executes the events
// that it has, without knowing whether earlier ones will come, and keeps a history of each LP so that
// it can take them back.
//
// It keeps true that an LP's pending events all come after those that it has executed. A straggler,
// which is an event from the LP's past, would break that. So the LP rolls back as soon as one arrives:
// the events after it return to the agenda, the state goes back to what it was before them, and an
// anti-message follows every event that they sent. An anti-message in turn rolls its receiver back to
// before the event, and cancels it. Links keep their order, so it never overtakes that event.
//
// An event or a rollback causes only later ones, so nothing can come that undoes the least event of
// all, and the run makes progress. What lies before the GVT is thus what a sequential run does.
// It is committed at the end of each round, which frees its history.
type optimistic[S, P any] struct {
	*worker[S, P]
	// histories has one for each LP. The workers share the list, and each touches those of its own LPs.
	histories []history[S, P]
	// active lists the LPs of this worker that have a history, so that a commit visits only those.
	active []int32
	// local has the anti-messages and possible stragglers from this worker to itself. They wait until
	// the event or rollback that sent them is complete, since they may roll back the very same LP.
	local []event[P]
	gvt   stamp
	// latest is a time after which this worker has no executed event. An event that comes later than
	// that is no straggler, which spares most events the look at their LP's history.
	latest spec.Ticks

	// window is how many events may be uncommitted. See adaptWindow.
	window int
	// uncommitted counts the events that are executed, and may still be rolled back.
	uncommitted int
	// undone counts the events that were rolled back since the last commit.
	undone int
	// pendingAtSweep is how many events were left when the cancelled ones were last swept out.
	pendingAtSweep int
	// suspended is set by a handler's panic, and keeps the worker from executing until the next commit.
	suspended bool
	_         [cacheLine]byte
}

func newOptimistic[S, P any](w *worker[S, P], histories []history[S, P]) *optimistic[S, P] {
	return &optimistic[S, P]{worker: w, histories: histories, window: w.sim.opts.Window}
}

// execute never reports waiting: an optimistic worker that cannot execute is idle, or needs a round.
func (o *optimistic[S, P]) execute(most int) (executed int, waiting bool) {
	if o.suspended || o.fault != nil {
		return 0, false
	}

	fault := o.lp.attempt(func() {
		for executed < most && o.uncommitted < o.window {
			e := o.next()
			if e == nil || e.time >= o.until {
				return
			}
			o.speculate(e)
			executed++
		}
	})
	o.effort.Uncommitted = max(o.effort.Uncommitted, int64(o.uncommitted))

	if fault != nil {
		o.recoverFrom(fault)
	}
	return executed, false
}

// recoverFrom takes back an event whose handler has panicked. The handler may have met a state that
// only speculation has, so the event is tried again after the next round. The fault is real only if
// the event is at the GVT, for the least event of all is sure to meet the right state.
func (o *optimistic[S, P]) recoverFrom(fault *Fault) {
	o.suspended = true
	if fault.at == o.gvt {
		o.fault = fault
	}
	o.rollBack(fault.at.to, &fault.at)
	o.deliverLocal()
}

// speculate executes the first event of the agenda, and records all that it takes to undo it.
func (o *optimistic[S, P]) speculate(first *event[P]) {
	h := &o.histories[first.to]
	if !h.active {
		h.active = true
		o.active = append(o.active, first.to)
	}

	// The books are kept before the handler runs, so that an event that panics rolls back like any other.
	e := h.record(first, o.sim.lps[first.to], o.sim.opts.SaveEvery)
	o.agenda.dropFirst()
	o.uncommitted++
	o.latest = max(o.latest, e.time)
	o.lp.undo = &h.undo
	o.handle(e)

	for i := range o.lp.sends {
		sent := &o.lp.sends[i]
		sent.life = h.rollbacks
		h.sent = append(h.sent, sent.sending)
		switch {
		case !o.owns(sent.to):
			o.forward(sent)
		case sent.time > o.latest:
			o.agenda.push(sent)
		default:
			o.local = append(o.local, *sent)
		}
	}
	if len(o.lp.outputs) > 0 {
		h.outputs = append(h.outputs, o.lp.outputs...)
	}
	if len(o.local) > 0 {
		o.deliverLocal()
	}
}

func (o *optimistic[S, P]) accept(m *message[P]) {
	for i := range m.events {
		o.deliver(&m.events[i])
	}
	o.deliverLocal()
}

// deliverLocal delivers what this worker has sent to itself, and all that follows from that.
func (o *optimistic[S, P]) deliverLocal() {
	// A delivery may append to the list, so its length is read anew and each event is copied out.
	next := 0
	for next < len(o.local) {
		e := o.local[next]
		o.deliver(&e)
		next++
	}
	o.local = o.local[:0]
}

// deliver takes an event or an anti-message for an LP of this worker.
func (o *optimistic[S, P]) deliver(e *event[P]) {
	if e.time <= o.latest {
		o.rollBack(e.to, &e.stamp)
	}
	if e.anti {
		o.cancelled[sending{stamp: e.stamp, life: e.life}] = struct{}{}
	} else {
		o.agenda.push(e)
	}
}

// rollBack undoes the events of an LP from a stamp on, if it has executed any. The caller must see
// to it that deliverLocal follows.
func (o *optimistic[S, P]) rollBack(id int32, from *stamp) {
	h := &o.histories[id]
	keep := h.countBefore(from)
	undone := h.done[keep:]
	if len(undone) == 0 {
		return
	}

	for i := range undone {
		o.agenda.push(&undone[i])
	}
	p := o.sim.lps[id]
	repeat := h.restore(p, keep, from)
	o.coastForward(h, repeat)
	o.cancelSends(h, p)
	h.rollbacks++

	o.uncommitted -= len(undone)
	o.undone += len(undone)
	o.effort.Rollbacks++
	o.effort.Undone += int64(len(undone))
	o.effort.Repeated += int64(len(repeat))
}

// coastForward executes events again, to take an LP from a saved state to the point of a rollback.
// What they sent and put out the first time is still valid, so this time it is ignored.
func (o *optimistic[S, P]) coastForward(h *history[S, P], events []event[P]) {
	o.lp.undo = &h.undo
	fault := o.lp.attempt(func() {
		for i := range events {
			o.handle(&events[i])
		}
	})

	// These events went well before, so the model breaks the rules of state. The fault is put at the
	// GVT, which ends the run in the next round.
	if fault != nil {
		o.suspended = true
		o.fault = newFault(o.gvt, errNotRestored(fault))
	}
}

// cancelSends sends an anti-message for each event that p had sent before it rolled back, and has
// not sent in its present state.
func (o *optimistic[S, P]) cancelSends(h *history[S, P], p *process[S]) {
	valid := h.countSent(&p.counters)
	for _, sent := range h.sent[valid:] {
		anti := event[P]{sending: sent}
		anti.anti = true
		if o.owns(anti.to) {
			o.local = append(o.local, anti)
		} else {
			o.forward(&anti)
		}
		o.effort.AntiMessages++
	}
	h.sent = h.sent[:valid]
}

func (o *optimistic[S, P]) commit(gvt stamp) {
	o.gvt = gvt
	o.suspended = false
	o.collectFossils()
	o.sweepCancelled()
	o.adaptWindow()

	// Events far ahead stay uncommitted for long. If they filled the window, this worker could not
	// execute the earlier events for which all others wait, and the GVT would never move.
	if o.uncommitted > o.window*3/4 {
		o.rollBackAll(o.least())
	}
}

// collectFossils commits the events before the GVT, and frees the history that no rollback can need.
func (o *optimistic[S, P]) collectFossils() {
	stillActive := o.active[:0]
	for _, id := range o.active {
		h := &o.histories[id]
		certain := h.countBefore(&o.gvt)
		if o.sim.opts.Measure {
			for i := h.committed; i < certain; i++ {
				o.countTraffic(&h.done[i].stamp)
			}
		}
		o.uncommitted -= certain - h.committed

		if len(h.outputs) > 0 {
			o.outputs = h.moveOutputs(o.outputs, &o.gvt)
		}
		h.commit(certain)
		if h.active {
			stillActive = append(stillActive, id)
		}
	}
	o.active = stillActive
}

// sweepCancelled rebuilds the agenda without its cancelled events, once they are many. Each leaves
// by itself when it comes first, but one that lies far ahead may never do so. A sweep waits until they
// outnumber what the last one kept, so that a large agenda is not rebuilt for a few.
func (o *optimistic[S, P]) sweepCancelled() {
	if len(o.cancelled) <= max(o.sim.opts.Window, o.pendingAtSweep) {
		return
	}
	pending := o.takePending()
	for i := range pending {
		o.agenda.push(&pending[i])
	}
	o.pendingAtSweep = len(pending)
}

// adaptWindow throttles speculation. The window shrinks by a quarter after a round in which many
// events were undone, and grows by an eighth, up to Options.Window, after one in which few were.
func (o *optimistic[S, P]) adaptWindow() {
	const minWindow = 16

	manyUndone := o.undone > o.executed/4
	fewUndone := o.undone <= o.executed/16
	switch {
	case manyUndone:
		o.window = max(o.window*3/4, minWindow)
	case fewUndone:
		o.window += o.window/8 + 1
	}
	o.window = min(o.window, o.sim.opts.Window)
	o.undone = 0
}

// rollBackAll undoes the events of all this worker's LPs from a stamp on.
func (o *optimistic[S, P]) rollBackAll(from stamp) {
	if from.time > o.latest {
		return
	}
	for _, id := range o.active {
		o.rollBack(id, &from)
	}
	o.deliverLocal()
	o.latest = from.time
}

func (o *optimistic[S, P]) rewind() { o.rollBackAll(o.gvt) }

// eventsPerRound is half the window, so that the worker can go on while the round begins.
func (o *optimistic[S, P]) eventsPerRound() int { return max(o.window/2, 1) }

// promise has none to give, since a rollback may yet send an event at any time from the GVT on.
func (*optimistic[S, P]) promise(int) spec.Ticks { return noPromise }

// reset has nothing to do, since no LP has a history while it moves.
func (*optimistic[S, P]) reset() {}
