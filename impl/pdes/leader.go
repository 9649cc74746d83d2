package pdes

import "slices"

// leaderID is the worker that also leads. It runs on the goroutine that called Run, which is why
// the model's Output and the options' Migrate are called there.
const leaderID = 0

// leader conducts the rounds that round.go describes, and decides in each whether the run goes on,
// moves LPs or ends.
type leader[S, P any] struct {
	sim *Simulation[S, P]
	// layout is the one that the workers have, or have been told to adopt.
	layout *layout
	// interrupted reports whether the run should end early.
	interrupted func() bool

	inRound bool
	// idle counts the workers that have had nothing to do since the last restart.
	idle int
	// answers counts the workers that have answered the last prepare or start.
	answers int
	// least is the least stamp in the acks so far.
	least stamp
	// faults are those in the acks so far.
	faults []*Fault

	// next is the layout to which this round moves the LPs, or nil.
	next *layout
	// ending is set if this round is the last of the run.
	ending bool
	// rewound is set if the last prepare had the workers roll back to the GVT.
	rewound bool
	// err ends the run, and is its result.
	err error
}

func (l *leader[S, P]) worker() *worker[S, P] { return l.sim.workers[leaderID] }

func (l *leader[S, P]) receive(m *message[P]) {
	switch m.kind {
	case requestMessage:
		if !l.isStale(m) {
			l.beginRound()
		}
	case idleMessage:
		if !l.isStale(m) {
			l.receiveIdle()
		}
	case ackMessage:
		l.receiveAck(m)
	case completedMessage:
		l.receiveCompleted(m)
	}
}

// isStale reports whether a round has begun that the sender of a message did not yet know of.
func (l *leader[S, P]) isStale(m *message[P]) bool {
	return l.inRound || m.restarts < l.worker().restarts
}

func (l *leader[S, P]) receiveIdle() {
	l.idle++
	if l.idle == len(l.sim.workers) {
		l.beginRound()
	}
}

func (l *leader[S, P]) receiveAck(m *message[P]) {
	l.least = earlier(l.least, m.stamp)
	l.sim.held = append(l.sim.held, m.outputs...)
	if m.fault != nil {
		l.faults = append(l.faults, m.fault)
	}

	l.answers++
	if l.answers == len(l.sim.workers) {
		l.advanceGVT()
		l.decide()
	}
}

func (l *leader[S, P]) receiveCompleted(m *message[P]) {
	if l.err == nil {
		l.err = m.err
	}

	l.answers++
	if l.answers == len(l.sim.workers) {
		l.restart()
	}
}

func (l *leader[S, P]) beginRound() {
	l.inRound = true
	l.rewound = false
	l.prepare()
}

// prepare has all workers stop and report their least stamps.
func (l *leader[S, P]) prepare() {
	l.answers = 0
	l.least = endOfTime
	l.faults = nil
	l.worker().sendToAll(message[P]{kind: prepareMessage, rewind: l.rewound, stamp: l.sim.gvt})
}

// advanceGVT is called with every ack in: all workers are stopped, and no event is in transit.
func (l *leader[S, P]) advanceGVT() {
	s := l.sim

	// An optimistic worker commits at a restart, so the acks have brought the outputs before the old
	// GVT, and not yet all of those before the new one.
	s.releaseOutputs()
	s.gvt = l.least
	l.worker().effort.Rounds++

	// A fault is the one that a sequential run meets only if no earlier event is left.
	for _, fault := range l.faults {
		if !s.gvt.before(&fault.at) {
			l.err = fault
		}
	}
}

// decide takes the round's next step, once the GVT is known.
func (l *leader[S, P]) decide() {
	over := l.err != nil || l.sim.gvt.time >= l.worker().until

	// After a rewind, the plan that called for it stands.
	if !l.rewound {
		l.ending = over
		if !over {
			l.plan()
		}
	}

	// Neither a parcel nor a checkpoint has an LP's history, so both need the LPs at the GVT.
	needsRewind := l.sim.opts.Kernel == Optimistic && (l.ending || l.next != nil)
	switch {
	case over:
		l.restart()
	case needsRewind && !l.rewound:
		l.rewound = true
		l.prepare()
	case l.next != nil:
		l.startMigration()
	default:
		l.restart()
	}
}

// plan settles whether a run that is not over ends early, or moves LPs.
func (l *leader[S, P]) plan() {
	// An LP that has failed can be neither saved nor moved. The run goes on until the GVT reaches the
	// fault, since another LP may fail sooner.
	if len(l.faults) > 0 {
		return
	}
	if l.interrupted() {
		l.ending = true
		return
	}

	next, err := l.askForLayout()
	if err != nil {
		l.err = err
		l.ending = true
		return
	}
	l.next = next
}

// askForLayout returns the layout that Options.Migrate asks for, or nil if no LP is to move.
func (l *leader[S, P]) askForLayout() (*layout, error) {
	s := l.sim
	if s.opts.Migrate == nil {
		return nil, nil
	}
	placement := s.opts.Migrate(s.gvt.time)
	if placement == nil {
		return nil, nil
	}

	next, err := newLayout(s.topology, placement, &s.opts)
	if err != nil {
		return nil, err
	}
	if slices.Equal(next.owner, l.layout.owner) {
		return nil, nil
	}
	return next, nil
}

func (l *leader[S, P]) startMigration() {
	l.answers = 0
	l.layout = l.next
	l.worker().sendToAll(message[P]{kind: startMessage, layout: l.next})
}

// restart ends the round, and with it the run if that is ending or has failed.
func (l *leader[S, P]) restart() {
	last := l.ending || l.err != nil
	l.worker().sendToAll(message[P]{kind: restartMessage, stamp: l.sim.gvt, last: last})

	l.inRound = false
	l.idle = 0
	l.next = nil
}
