package pdes

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Handshake is a state of the migration handshake. Processor i starts with LP i, and the first leads.
// Events may be executed in any order: only where they go matters here.
type Handshake struct {
	processors []processor
	// transit has the signals on the link between each two processors, oldest first.
	transit [][]signal
	// turns says which of its links each LP takes next.
	turns []int
	// answers counts the acks, and later the completions, that the leader has had.
	answers int
	// lostEvent is an LP that an event did not find, and lostLP one that was never restored. Both
	// count from 1, so that 0 is none.
	lostEvent int
	lostLP    int
}

// leader is the processor that conducts the handshake.
const leader = 0

type processor struct {
	phase roundPhase
	// hosts has a bit for each LP that is here.
	hosts int
	// received has a bit for each LP that has come in a parcel, and is restored at the restart.
	received int
	// markers and parcels count those that have come.
	markers int
	parcels int
	// pending has the events of the LPs that are here.
	pending []visit
	// parked has the events that have come while the processor was not running.
	parked []visit
}

func (p *processor) runs() bool { return p.phase == working || p.phase == restarted }

// visit is an event, of which only the receiver and the time matter here.
type visit struct {
	lp   int
	time spec.Ticks
}

// signal is a message between processors.
type signal struct {
	kind signalKind
	// lps has a bit for each LP in a parcel.
	lps int
	// events has the one event of an eventSignal, or those that move with a parcel.
	events []visit
}

type signalKind int

// All kinds but the marker are in figure 6.7.
const (
	eventSignal signalKind = iota
	prepareSignal
	markerSignal
	ackSignal
	startSignal
	parcelSignal
	completedSignal
	restartSignal
)

// handshake has the rules of the migration. The numbers in parentheses are those of figure 6.7.
//
// The leader decides to migrate (1), and stops (2). It sends prepare to all, at which each stops and
// answers with an ack (3). With every ack in, the leader sends start (4). Each then sends off the LP
// that leaves it, with its events, and reports completion (5). With all of those in, the leader sends
// restart (6), at which each restores the LPs that it has received, and runs again (7).
//
// No event and no LP may be lost, and as printed both can be. Links keep their order, but only those to
// and from the leader carry the handshake. So an event between two others can arrive after its LP has
// left, and a parcel between them after the restart. The mended handshake waits twice. Before its ack,
// a processor sends a marker to all and waits for theirs, which come behind their last events. Before
// it reports completion, it waits for a parcel from each of the others, even an empty one.
type handshake struct {
	*relay
	mended bool
	// newHost has the processor of each LP after the moves.
	newHost []int
}

// Migration returns the model of the handshake of figure 6.7, as printed or mended.
func Migration(setup *setups.PDES) (spec.Model[Handshake], error) {
	r, err := newCheckedRelay(setup)
	if err != nil {
		return spec.Model[Handshake]{}, err
	}
	if r.Migration == nil {
		return spec.Model[Handshake]{}, errors.New("the relay has no migration")
	}
	h := newHandshake(r)

	m := spec.Model[Handshake]{Init: h.initial}
	for p := range h.processors() {
		m.Actions = append(m.Actions, h.actionsOf(p)...)
	}
	m.Properties = []spec.Property[Handshake]{
		claim.Never("no-event-lost", "every event finds its LP", h.explainLostEvent),
		claim.Never("no-lp-lost", "every LP that is sent is restored", h.explainLostLP),
	}
	claim.Ends(&m, unblocked, h.ended)
	h.describe(&m)
	return m, nil
}

func newHandshake(r *relay) *handshake {
	h := &handshake{relay: r, mended: !r.Migration.AsPrinted, newHost: make([]int, len(r.LPs))}
	for lp := range h.newHost {
		h.newHost[lp] = lp
	}
	for _, move := range r.Migration.Moves {
		h.newHost[move.LP] = move.To
	}
	return h
}

// processors returns how many there are.
func (h *handshake) processors() int { return len(h.LPs) }

// link returns the index in transit of the link from one processor to another.
func (h *handshake) link(from, to int) int { return from*h.processors() + to }

func (h *handshake) initial() Handshake {
	n := h.processors()
	s := Handshake{
		processors: make([]processor, n),
		transit:    make([][]signal, n*n),
		turns:      make([]int, n),
	}
	for lp, first := range h.initialLPs() {
		s.processors[lp].hosts = 1 << lp
		for _, e := range first.pending {
			s.processors[lp].pending = append(s.processors[lp].pending, visit{lp: lp, time: e.Time})
		}
	}
	return s
}

func (h *handshake) actionsOf(p int) []spec.Action[Handshake] {
	name := processorName(p)
	actions := []spec.Action[Handshake]{action(name, "execute",
		func(s *Handshake) bool { return s.processors[p].runs() && len(s.processors[p].pending) > 0 },
		func(s *Handshake) { h.executeAndSend(s, p) },
	)}
	for from := range h.processors() {
		if from == p {
			continue
		}
		link := h.link(from, p)
		actions = append(actions, action(name, "receive from "+processorName(from),
			func(s *Handshake) bool { return len(s.transit[link]) > 0 },
			func(s *Handshake) { h.receive(s, p, s.takeFirst(link)) },
		))
	}
	if p == leader { // (1), (2)
		actions = append(actions, action(name, "decide to migrate",
			func(s *Handshake) bool { return s.processors[leader].phase == working },
			func(s *Handshake) { h.broadcast(s, leader, prepareSignal) },
		))
	}
	return actions
}

func (s *Handshake) takeFirst(link int) signal {
	first := s.transit[link][0]
	s.transit[link] = slices.Delete(s.transit[link], 0, 1)
	return first
}

// unpark makes a processor's parked events pending. One whose LP is not there is lost.
func (s *Handshake) unpark(p int) {
	here := &s.processors[p]
	for _, e := range here.parked {
		if here.hosts&(1<<e.lp) == 0 {
			s.lostEvent = e.lp + 1
		} else {
			here.pending = append(here.pending, e)
		}
	}
	here.parked = nil

	// The list is sorted so that the order of arrival does not tell equal states apart.
	slices.SortFunc(here.pending, func(a, b visit) int { return cmp.Or(cmp.Compare(a.time, b.time), a.lp-b.lp) })
}

func (h *handshake) executeAndSend(s *Handshake, p int) {
	here := &s.processors[p]
	e := here.pending[0]
	here.pending = slices.Delete(here.pending, 0, 1)

	link, sent, sends := h.passOn(e.lp, s.turns[e.lp], Event{Time: e.time})
	if outputs := len(h.outputs[e.lp]); outputs > 0 {
		s.turns[e.lp] = (s.turns[e.lp] + 1) % outputs
	}
	if !sends {
		return
	}

	// Until its own restart, a processor sends to where the LP was at the start.
	receiver := h.Links[link].To
	host := receiver
	if here.phase == restarted {
		host = h.newHost[receiver]
	}
	h.send(s, p, host, signal{kind: eventSignal, events: []visit{{lp: receiver, time: sent.Time}}})
}

// send puts a signal on its link. One to the sender itself arrives at once.
func (h *handshake) send(s *Handshake, from, to int, sig signal) {
	if from == to {
		h.receive(s, to, sig)
		return
	}
	link := h.link(from, to)
	s.transit[link] = append(s.transit[link], sig)
}

// broadcast sends to every processor. It comes to the sender last, so that whatever the sender does in
// answer follows it on every link.
func (h *handshake) broadcast(s *Handshake, from int, kind signalKind) {
	for to := range h.processors() {
		if to != from {
			h.send(s, from, to, signal{kind: kind})
		}
	}
	h.send(s, from, from, signal{kind: kind})
}

func (h *handshake) receive(s *Handshake, p int, sig signal) {
	here := &s.processors[p]
	switch sig.kind {
	case eventSignal:
		here.parked = append(here.parked, sig.events...)
		if here.runs() {
			s.unpark(p)
		}
	case prepareSignal: // (3)
		here.phase = stopped
		if h.mended {
			h.broadcast(s, p, markerSignal)
		}
	case markerSignal:
		here.markers++
	case ackSignal: // (4)
		h.countAnswer(s, startSignal)
	case startSignal: // (5)
		h.ship(s, p)
	case parcelSignal:
		s.receiveParcel(p, sig)
	case completedSignal: // (6)
		h.countAnswer(s, restartSignal)
	case restartSignal: // (7)
		here.phase = restarted
		here.hosts |= here.received
		here.received = 0
		s.unpark(p)
	}
	h.answerIfReady(s, p)
}

// answerIfReady sends the leader a processor's ack or completion. The figure does so at once. The
// mended handshake waits for every marker, its own among them, or for a parcel from every other.
func (h *handshake) answerIfReady(s *Handshake, p int) {
	here := &s.processors[p]
	hasMarkers := !h.mended || here.markers == h.processors()
	hasParcels := !h.mended || here.parcels == h.processors()-1
	switch {
	case here.phase == stopped && hasMarkers:
		here.phase = reported
		h.send(s, p, leader, signal{kind: ackSignal})
	case here.phase == shipped && hasParcels:
		here.phase = completed
		h.send(s, p, leader, signal{kind: completedSignal})
	}
}

// countAnswer has the leader count an ack or a completion, and give its next order once it has all.
func (h *handshake) countAnswer(s *Handshake, next signalKind) {
	s.answers++
	if s.answers == h.processors() {
		s.answers = 0
		h.broadcast(s, leader, next)
	}
}

// ship sends off a processor's LP, if that moves. The mended handshake sends each other processor an
// empty parcel.
func (h *handshake) ship(s *Handshake, p int) {
	for to := range h.processors() {
		if to == p {
			continue
		}
		if to == h.newHost[p] {
			h.send(s, p, to, s.pack(p))
		} else if h.mended {
			h.send(s, p, to, signal{kind: parcelSignal})
		}
	}
	s.processors[p].phase = shipped
}

// pack takes from a processor the LP with which it started, and returns a parcel of it and its events.
// The parked events of other LPs stay: those have come in a parcel that overtook the leader's start.
func (s *Handshake) pack(p int) signal {
	here := &s.processors[p]
	parcel := signal{kind: parcelSignal, lps: 1 << p}

	var staying []visit
	for _, e := range slices.Concat(here.pending, here.parked) {
		if e.lp == p {
			parcel.events = append(parcel.events, e)
		} else {
			staying = append(staying, e)
		}
	}
	here.hosts = 0
	here.pending = nil
	here.parked = staying
	return parcel
}

// receiveParcel keeps an LP and its events for the restart. If that is past, the LP is lost.
func (s *Handshake) receiveParcel(p int, parcel signal) {
	here := &s.processors[p]
	here.received |= parcel.lps
	here.parcels++
	if here.phase == restarted {
		// A parcel has at most one LP, so the length of its bits is that LP's number, counted from 1.
		s.lostLP = bits.Len(uint(parcel.lps))
	} else {
		here.parked = append(here.parked, parcel.events...)
	}
}

// ended reports that all processors have restarted, and nothing is left to execute or to receive.
func (*handshake) ended(s *Handshake) bool {
	for i := range s.processors {
		if p := &s.processors[i]; p.phase != restarted || len(p.pending) > 0 {
			return false
		}
	}
	for _, signals := range s.transit {
		if len(signals) > 0 {
			return false
		}
	}
	return true
}

func (h *handshake) explainLostEvent(s *Handshake) string {
	if s.lostEvent == 0 {
		return ""
	}
	return fmt.Sprintf("an event for %s has come to a processor that does not have it", h.LPs[s.lostEvent-1])
}

func (h *handshake) explainLostLP(s *Handshake) string {
	if s.lostLP == 0 {
		return ""
	}
	return fmt.Sprintf("%s arrives after the restart, which is when LPs are restored", h.LPs[s.lostLP-1])
}
