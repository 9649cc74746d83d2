package pdes

// A round finds the global virtual time (GVT): the least stamp of any event or anti-message that is
// still to be acted on. An event causes only later ones, so nothing before the GVT can change any
// more. Outputs before it are released, saved states are dropped, and a conservative worker may jump
// to it. A GVT that is too high would commit an event that has yet to be rolled back.
//
// The hard part is the messages in transit, which neither their sender nor their receiver has. So a
// round first empties the links:
//
//  1. The leader sends prepare to all. It does so when one worker asks, or all have been idle.
//  2. Each worker sends what is in its outbox, stops, and sends a marker to all.
//  3. Links keep their order, so a worker that has every marker has all that was sent to it. It sends
//     the leader an ack with the least stamp that it has.
//  4. With every ack in, the least of them is the GVT. The leader sends it to all in a restart.
//
// A worker that has stopped does not act on the events that still come, but parks them until the
// restart. One of them could cause a rollback, whose anti-messages would travel behind the marker,
// where no one counts them. The parked events do count towards the worker's least stamp.
//
// The round is the handshake of figure 6.7 of the thesis, to which it adds the markers. Between steps
// 3 and 4 the leader may move LPs, as migration.go describes. This file has a worker's part, and
// leader.go the leader's.

// phase is how far a worker is in a round.
type phase uint8

const (
	// stopped waits for the leader's next word.
	stopped phase = iota
	// working executes events.
	working
	// flushing has sent its markers, and waits for those of the others.
	flushing
	// migrating has sent its parcels, and waits for those of the others.
	migrating
	// finished has seen the last restart of the run.
	finished
)

// round is what a worker keeps for the rounds.
type round[P any] struct {
	phase phase
	// restarts counts the rounds that the worker has seen end.
	restarts int

	// executed counts the events since the last restart.
	executed int
	// requested is set if the worker has asked for a round since the last restart.
	requested bool
	// reportedIdle is set if it has told the leader, since then, that it had nothing to do.
	reportedIdle bool

	// markers counts those that have come in this round.
	markers int
	// parked has the messages of events that came while the worker was not working.
	parked []message[P]
	// parcels has those that have come in this round.
	parcels [][]byte
	// migrationErr is why an LP could not be packed or unpacked.
	migrationErr error
}

func (w *worker[S, P]) requestRound() {
	w.requested = true
	w.send(leaderID, message[P]{kind: requestMessage})
}

// reportIdle tells the leader, at most once between two rounds, that this worker has nothing to do.
// It may get more work afterwards, which does no harm: a round is correct at any moment.
func (w *worker[S, P]) reportIdle() {
	if w.phase == working && !w.reportedIdle {
		w.reportedIdle = true
		w.send(leaderID, message[P]{kind: idleMessage})
	}
}

// prepare is step 2 of a round.
func (w *worker[S, P]) prepare(m *message[P]) {
	if m.rewind {
		w.rewind(m.stamp)
	}
	w.flush()
	w.phase = flushing
	w.sendToAll(message[P]{kind: markerMessage})
}

// rewind takes every LP of this worker back to the GVT, and leaves it without a history.
func (w *worker[S, P]) rewind(gvt stamp) {
	w.unpark()
	w.kernel.commit(gvt)
	w.kernel.rewind()
	// What is left of each history lies before the GVT, so a second commit drops it whole.
	w.kernel.commit(gvt)
}

func (w *worker[S, P]) hasAllMarkers() bool { return w.markers == len(w.sim.workers) }

// acknowledge is step 3 of a round. The ack also carries the outputs that are committed so far.
func (w *worker[S, P]) acknowledge() {
	least := w.least()
	for _, m := range w.parked {
		for i := range m.events {
			least = earlier(least, m.events[i].stamp)
		}
	}
	w.send(leaderID, message[P]{kind: ackMessage, stamp: least, outputs: w.outputs, fault: w.fault})

	w.phase = stopped
	w.markers = 0
	w.outputs = nil
}

// restart ends a round: the worker takes in what it has parked, and commits up to the new GVT.
func (w *worker[S, P]) restart(m *message[P]) {
	w.unpark()
	w.kernel.commit(m.stamp)

	w.restarts++
	w.executed = 0
	w.requested = false
	w.reportedIdle = false
	if m.last {
		w.phase = finished
	} else {
		w.phase = working
	}
}

// unpark accepts the events that came while the worker was not working.
func (w *worker[S, P]) unpark() {
	for i := range w.parked {
		w.acceptEvents(&w.parked[i])
	}
	clear(w.parked)
	w.parked = w.parked[:0]
}
