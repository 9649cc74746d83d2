package pdes

import (
	"cmp"
	"slices"
)

// leader is the part of worker 0 that conducts the rounds.
type leader[S, P any] struct {
	sim    *Simulation[S, P]
	layout *layout
	// interrupted reports whether the run should end early.
	interrupted func() bool

	inRound bool
	// idle, and answers to prepare or start, count workers.
	idle, answers int
	least         stamp
	faults        []*Fault

	// What this round has decided: to move LPs to next, or to end, with err or without.
	next            *layout
	ending, rewound bool
	err             error
}

func (l *leader[S, P]) worker() *worker[S, P] { return l.sim.workers[0] }

func (l *leader[S, P]) prepare(rewind bool) {
	l.inRound, l.rewound, l.least = true, rewind, endOfTime
	l.worker().sendToAll(message[P]{kind: prepareMessage, rewind: rewind, stamp: l.sim.gvt})
}

func (l *leader[S, P]) receive(m *message[P]) {
	if m.kind == requestMessage || m.kind == idleMessage {
		if l.inRound || m.round < l.worker().number {
			return
		}
		if l.idle++; m.kind == requestMessage || l.idle == len(l.sim.workers) {
			l.prepare(false)
		}
		return
	}
	if l.err = cmp.Or(l.err, m.err); m.kind == ackMessage {
		l.least, l.sim.held = earlier(l.least, m.stamp), append(l.sim.held, m.outputs...)
		if m.fault != nil {
			l.faults = append(l.faults, m.fault)
		}
	}
	if l.answers++; l.answers < len(l.sim.workers) {
		return
	}
	if l.answers = 0; m.kind == ackMessage {
		l.decide()
	} else {
		l.restart()
	}
}

// decide is called when all are stopped, and no event is in transit.
func (l *leader[S, P]) decide() {
	s, w := l.sim, l.worker()
	// The workers have handed over the outputs before the last GVT, but not yet this one.
	s.release(s.gvt)
	s.gvt = l.least
	w.effort.Rounds++
	for _, fault := range l.faults {
		if !s.gvt.before(&fault.at) {
			l.err = fault
		}
	}
	over := s.gvt.time >= w.until || l.err != nil
	// An LP that has failed is neither saved nor moved. The others go on, to see if one fails sooner.
	if failing := len(l.faults) > 0; !l.rewound {
		if l.ending = over || (l.interrupted() && !failing); !l.ending && !failing {
			l.plan()
		}
	}
	l.faults = nil
	switch {
	case (l.ending || l.next != nil) && !over && !l.rewound && s.opts.Kernel == Optimistic:
		// Neither a parcel nor a checkpoint has an LP's past.
		l.prepare(true)
	case l.next != nil && !over:
		l.layout = l.next
		w.sendToAll(message[P]{kind: startMessage, layout: l.next})
	default:
		l.restart()
	}
}

// plan asks for a new placement.
func (l *leader[S, P]) plan() {
	s := l.sim
	if s.opts.Migrate == nil {
		return
	}
	if placement := s.opts.Migrate(s.gvt.time); placement != nil {
		next, err := s.wiring.arrange(placement, &s.opts)
		if l.err, l.ending = err, err != nil; err == nil && !slices.Equal(next.owner, l.layout.owner) {
			l.next = next
		}
	}
}

func (l *leader[S, P]) restart() {
	l.worker().sendToAll(message[P]{kind: restartMessage, stamp: l.sim.gvt, last: l.ending || l.err != nil})
	l.inRound, l.idle, l.next = false, 0, nil
}
