package pdes

import "github.com/taktsim/takt/spec"

type messageKind uint8

// The kinds of message between workers. round.go and migration.go say how they work together.
const (
	// eventsMessage goes from any worker to another, with events, a promise or both.
	eventsMessage messageKind = iota
	// requestMessage asks the leader for a round.
	requestMessage
	// idleMessage tells the leader that the sender has had nothing to do.
	idleMessage
	// prepareMessage, from the leader to all, begins a round: stop.
	prepareMessage
	// markerMessage, from all to all, follows the last event that the sender sent before it stopped.
	markerMessage
	// ackMessage tells the leader the sender's least stamp, once it has every marker.
	ackMessage
	// startMessage, from the leader to all, begins a migration to a new layout.
	startMessage
	// parcelMessage, from all to all, has the LPs that move to the receiver, if any.
	parcelMessage
	// completedMessage tells the leader that the sender has unpacked every parcel.
	completedMessage
	// restartMessage, from the leader to all, ends a round with the new GVT.
	restartMessage
)

// message is any message between workers. Its kind says which of the fields it uses.
type message[P any] struct {
	kind messageKind
	from int
	// restarts is how many the sender had seen. The leader knows a stale request by it.
	restarts int

	// events and promise belong to an eventsMessage. The promise is for the events after these.
	events  []event[P]
	promise spec.Ticks
	// stamp is the sender's least in an ack, and the GVT in a prepare or a restart.
	stamp stamp
	// outputs and fault belong to an ack.
	outputs []output[P]
	fault   *Fault
	// layout belongs to a start.
	layout *layout
	// parcel is the snapshot of a parcel, or nil if no LP moves.
	parcel []byte
	// err, in a completed, says why an LP could not be moved.
	err error
	// rewind, in a prepare, has the receiver roll back to the GVT before it stops.
	rewind bool
	// last, in a restart, ends the run.
	last bool
}

func (w *worker[S, P]) send(to int, m message[P]) {
	m.from = w.id
	m.restarts = w.restarts
	w.post(to, m)
}

// sendToAll sends to every worker, the sender among them.
func (w *worker[S, P]) sendToAll(m message[P]) {
	for to := range w.sim.workers {
		w.send(to, m)
	}
}

// receive acts on one message.
func (w *worker[S, P]) receive(m *message[P]) {
	switch m.kind {
	case eventsMessage:
		if w.phase == working {
			w.acceptEvents(m)
		} else {
			w.parked = append(w.parked, *m)
		}
	case prepareMessage:
		w.prepare(m)
	case markerMessage:
		w.markers++
	case startMessage:
		w.sendParcels(m.layout)
	case parcelMessage:
		w.parcels = append(w.parcels, m.parcel)
	case restartMessage:
		w.restart(m)
	case requestMessage, idleMessage, ackMessage, completedMessage:
		w.sim.leader.receive(m)
	}

	// Another worker's marker or parcel may come before the leader's word that begins the phase, so
	// a phase is judged after every message.
	switch {
	case w.phase == flushing && w.hasAllMarkers():
		w.acknowledge()
	case w.phase == migrating && w.hasAllParcels():
		w.completeMigration()
	}
}
