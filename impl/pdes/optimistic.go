package pdes

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// optimistic is Jefferson's Time Warp, with aggressive cancellation.
//
// An LP rolls back as soon as a straggler arrives, so its pending events always come
// after those that it has executed. Links keep their order, so an anti-message never
// overtakes its event.
type optimistic[S, P any] struct {
	*worker[S, P]
	// pasts is shared by the workers, each of which touches those of its own LPs.
	// Active lists those of them that have any.
	pasts  []past[S, P]
	active []int32
	// local has the stragglers and anti-messages that this worker sent to itself.
	local []event[P]
	gvt   stamp
	// latest is at least the time of every event executed.
	latest spec.Ticks

	// limit is how many events may be uncommitted. It shrinks while many are undone.
	limit, uncommitted, undone int
	// kept is how many events were left when the cancelled ones were last swept out.
	kept int
	// doubtful is set by a panic that may be an artefact of going too soon.
	doubtful bool
	_        [64]byte
}

func (o *optimistic[S, P]) execute(most int) (executed int, _ bool) {
	if o.doubtful || o.fault != nil {
		return 0, false
	}
	fault := o.lp.attempt(func() {
		for ; executed < most && o.uncommitted < o.limit; executed++ {
			e := o.next()
			if e == nil || e.time >= o.until {
				return
			}
			o.speculate(e)
		}
	})
	if o.effort.Uncommitted = max(o.effort.Uncommitted, int64(o.uncommitted)); fault != nil {
		// Only the least event of all is sure to have met the right state.
		if o.doubtful = true; fault.at == o.gvt {
			o.fault = fault
		}
		o.rollBack(&fault.at)
		o.settle()
	}
	return executed, false
}

func (o *optimistic[S, P]) speculate(e *event[P]) {
	h := &o.pasts[e.to]
	if !h.listed {
		h.listed, o.active = true, append(o.active, e.to)
	}
	e = h.record(e, o.sim.lps[e.to], o.sim.opts.SaveEvery)
	o.agenda.drop()
	o.uncommitted, o.latest, o.lp.undo = o.uncommitted+1, max(o.latest, e.time), &h.undo
	o.handle(e)
	for i := range o.lp.sends {
		sent := &o.lp.sends[i]
		sent.life = h.life
		switch h.sent = append(h.sent, sent.sending); {
		case o.forward(sent):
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
		o.settle()
	}
}

func (o *optimistic[S, P]) accept(m *message[P]) {
	for i := range m.events {
		o.deliver(&m.events[i])
	}
	o.settle()
}

func (o *optimistic[S, P]) settle() {
	for next := 0; next < len(o.local); {
		// Delivering may add to the list, and move it.
		e := o.local[next]
		o.deliver(&e)
		next++
	}
	o.local = o.local[:0]
}

func (o *optimistic[S, P]) deliver(e *event[P]) {
	if e.time <= o.latest {
		o.rollBack(&e.stamp)
	}
	if e.anti {
		o.cancelled[sending{stamp: e.stamp, life: e.life}] = struct{}{}
	} else {
		o.agenda.push(e)
	}
}

// rollBack undoes the events of a stamp's receiver from that stamp on.
func (o *optimistic[S, P]) rollBack(from *stamp) {
	h, p := &o.pasts[from.to], o.sim.lps[from.to]
	keep := h.countBefore(from)
	undone := len(h.done) - keep
	if undone == 0 {
		return
	}
	for i := range h.done[keep:] {
		o.agenda.push(&h.done[keep+i])
	}
	again := h.restore(p, keep, from)
	o.lp.undo = &h.undo
	if fault := o.lp.attempt(func() {
		for i := range again {
			o.handle(&again[i])
		}
	}); fault != nil {
		o.doubtful, o.fault = true, newFault(o.gvt, notRestored(fault))
	}
	valid := min(int(p.sent-h.saves[0].sent), len(h.sent))
	for _, s := range h.sent[valid:] {
		anti := event[P]{sending: sending{s.stamp, s.life, true}}
		if o.effort.AntiMessages++; !o.forward(&anti) {
			o.local = append(o.local, anti)
		}
	}
	h.sent, h.life = h.sent[:valid], h.life+1
	o.uncommitted, o.undone = o.uncommitted-undone, o.undone+undone
	o.effort.add(Effort{Rollbacks: 1, Undone: int64(undone), Repeated: int64(len(again))})
}

func (o *optimistic[S, P]) commit(gvt stamp) {
	o.gvt, o.doubtful = gvt, false
	o.active = slices.DeleteFunc(o.active, func(id int32) bool {
		h := &o.pasts[id]
		certain := h.countBefore(&gvt)
		for i := h.committed; o.sim.opts.Measure && i < certain; i++ {
			o.count(&h.done[i].stamp)
		}
		o.uncommitted -= certain - h.committed
		o.outputs = h.collect(certain, &gvt, o.outputs)
		return !h.listed
	})
	// A cancelled event leaves the agenda when it comes first, which one far ahead may never do.
	if len(o.cancelled) > max(o.sim.opts.Window, o.kept) {
		pending := o.takePending()
		for i := range pending {
			o.agenda.push(&pending[i])
		}
		o.kept = len(pending)
	}
	const leastLimit = 16
	if window := o.sim.opts.Window; o.undone > o.executed/4 {
		o.limit = min(max(o.limit*3/4, leastLimit), window)
	} else if o.undone <= o.executed/16 {
		o.limit = min(o.limit+o.limit/8+1, window)
	}
	// Events far ahead must not take the room of those that the others wait for.
	if o.undone = 0; o.uncommitted > o.limit*3/4 {
		o.rewindTo(o.least())
	}
}

func (o *optimistic[S, P]) rewindTo(from stamp) {
	if from.time > o.latest {
		return
	}
	for _, from.to = range o.active {
		o.rollBack(&from)
	}
	o.settle()
	o.latest = from.time
}

func (o *optimistic[S, P]) rewind() { o.rewindTo(o.gvt) }

func (o *optimistic[S, P]) quota() int { return max(o.limit/2, 1) }

func (*optimistic[S, P]) promise(int) spec.Ticks { return 0 }

func (*optimistic[S, P]) reset() {}
