package pdes

import (
	"fmt"

	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec"
)

// A round is the handshake of figure 6.7 of the thesis, with its two holes mended. It
// also yields the GVT, so most rounds move no LP and go from ack straight to restart.
//
//	prepare    leader to all: stop
//	marker     all to all: my events have all been sent (not in the figure)
//	ack        to the leader, after every marker: my least stamp
//	start      leader to all: the new layout
//	parcel     to each other worker: the LPs that it gets
//	completed  to the leader, after every parcel has arrived (in the figure: has been sent)
//	restart    leader to all: the GVT
type messageKind uint8

const (
	eventsMessage messageKind = iota
	// A round begins when one worker requests it, or all have been idle.
	requestMessage
	idleMessage
	prepareMessage
	markerMessage
	ackMessage
	startMessage
	parcelMessage
	completedMessage
	restartMessage
)

type message[P any] struct {
	kind messageKind
	// from is the sender, and round the number of restarts that it has seen.
	from, round int

	events  []event[P]
	promise spec.Ticks
	// stamp is the least of an ack, or the GVT.
	stamp   stamp
	outputs []output[P]
	fault   *Fault
	layout  *layout
	parcel  []byte
	err     error
	// rewind has a prepare take back all after the GVT. Last makes a restart end the run.
	rewind, last bool
}

type phase uint8

const (
	stopped phase = iota
	working
	flushing
	migrating
	finished
)

// round is a worker's part in the handshake.
type round[P any] struct {
	phase  phase
	number int
	// executed, requested and rested say what has happened since the last restart.
	executed          int
	requested, rested bool
	markers           int
	// parked has the events that came while the worker was stopped. To act on them could
	// mean anti-messages behind its marker.
	parked  []message[P]
	parcels [][]byte
	err     error
}

// parcel is the LPs that move from one worker to another, with their pending events.
type parcel[S, P any] struct {
	ids    []int
	lps    []*process[S]
	events []event[P]
}

func (w *worker[S, P]) send(to int, m message[P]) {
	m.from, m.round = w.id, w.number
	w.post(to, m)
}

func (w *worker[S, P]) sendToAll(m message[P]) {
	for to := range w.outbox {
		w.send(to, m)
	}
}

func (w *worker[S, P]) receive(m *message[P]) {
	switch m.kind {
	case eventsMessage:
		if w.phase == working {
			w.accept(m)
		} else {
			w.parked = append(w.parked, *m)
		}
	case prepareMessage:
		w.prepare(m)
	case markerMessage:
		w.markers++
	case startMessage:
		w.dispatch(m.layout)
	case parcelMessage:
		w.parcels = append(w.parcels, m.parcel)
	case restartMessage:
		w.restart(m)
	default:
		w.sim.leader.receive(m)
	}
	if w.phase == flushing && w.markers == len(w.outbox) {
		w.acknowledge()
	} else if w.phase == migrating && len(w.parcels) == len(w.outbox) {
		w.unpack()
	}
}

func (w *worker[S, P]) prepare(m *message[P]) {
	if m.rewind {
		w.unpark()
		w.kernel.commit(m.stamp)
		w.kernel.rewind()
		w.kernel.commit(m.stamp)
	}
	w.flush()
	w.phase = flushing
	w.sendToAll(message[P]{kind: markerMessage})
}

func (w *worker[S, P]) unpark() {
	for i := range w.parked {
		w.accept(&w.parked[i])
	}
	clear(w.parked)
	w.parked = w.parked[:0]
}

func (w *worker[S, P]) acknowledge() {
	least := w.least()
	for _, m := range w.parked {
		for i := range m.events {
			least = earlier(least, m.events[i].stamp)
		}
	}
	w.send(0, message[P]{kind: ackMessage, stamp: least, outputs: w.outputs, fault: w.fault})
	w.phase, w.markers, w.outputs = stopped, 0, nil
}

// dispatch sends away the LPs that a new layout gives to others.
func (w *worker[S, P]) dispatch(next *layout) {
	w.unpark()
	parcels := make([]parcel[S, P], len(w.outbox))
	for id, owner := range next.owner {
		if p := &parcels[owner]; int(w.layout.owner[id]) == w.id && int(owner) != w.id {
			p.ids, p.lps = append(p.ids, id), append(p.lps, w.sim.lps[id])
		}
	}
	pending := w.takePending()
	w.phase, w.layout = migrating, next
	for i, e := range pending {
		if p := &parcels[next.owner[e.to]]; p.ids != nil {
			p.events = append(p.events, e)
		} else {
			w.agenda.push(&pending[i])
		}
	}
	for to := range parcels {
		var data []byte
		if parcels[to].ids != nil && w.err == nil {
			data, w.err = snapshot.Marshal(&parcels[to], w.sim.model.Types...)
		}
		w.send(to, message[P]{kind: parcelMessage, parcel: data})
	}
}

func (w *worker[S, P]) unpack() {
	for _, data := range w.parcels {
		var p parcel[S, P]
		if data == nil || w.err != nil {
			continue
		} else if w.err = snapshot.Unmarshal(data, &p, w.sim.model.Types...); w.err != nil {
			break
		}
		for i, id := range p.ids {
			w.sim.lps[id] = p.lps[i]
		}
		for i := range p.events {
			w.agenda.push(&p.events[i])
		}
		w.effort.Migrations += int64(len(p.ids))
	}
	if w.kernel.reset(); w.err != nil {
		w.err = fmt.Errorf("cannot migrate: %w", w.err)
	}
	w.send(0, message[P]{kind: completedMessage, err: w.err})
	w.phase, w.parcels = stopped, nil
}

func (w *worker[S, P]) restart(m *message[P]) {
	w.unpark()
	w.kernel.commit(m.stamp)
	w.phase, w.number, w.executed, w.requested, w.rested = working, w.number+1, 0, false, false
	if m.last {
		w.phase = finished
	}
}
