package pdes

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Handshake is a state of the migration handshake. Processor i starts with LP i, and
// the first leads. Events may be executed in any order: only where they go matters here.
type Handshake struct {
	processors []processorState
	// transit has the signals from processor i to k at i*len(processors)+k.
	transit [][]transmission
	// turns counts each LP's events, and answers the leader's acks or completions.
	turns   []int
	answers int
	// lostEvent and lostLP name an LP, from 1, that an event did not find or that was never restored.
	lostEvent, lostLP int
}

// processorState has the events of its LPs in pending, and in parked those that came while it was stopped.
type processorState struct {
	phase roundPhase
	// hosts has a bit for each LP that is here, and received for each that is still in a parcel.
	hosts, received  int
	markers, parcels int
	pending, parked  []visit
}

// visit is an event for an LP.
type visit struct {
	lp   int
	time spec.Ticks
}

// transmission is a message between processors. An event has one letter, and a parcel has LPs with theirs.
type transmission struct {
	kind    int
	lps     int
	letters []visit
}

// The kinds of signal. All but the marker are in figure 6.7.
const (
	event = iota
	prepare
	marker
	ack
	start
	parcel
	completed
	restart
)

type handshake struct {
	*relay
	mended bool
	// after has the processor of each LP after the moves.
	after []int
}

// Migration returns the model of the handshake of figure 6.7, as printed or mended. The numbers
// in its comments are the figure's.
func Migration(setup *scenario.PDES) (m spec.Model[Handshake], err error) {
	r, err := checkable(setup)
	if err == nil && r.Migration == nil {
		err = errors.New("the relay has no migration")
	}
	if err != nil {
		return m, err
	}
	n, h := len(r.LPs), handshake{relay: r, mended: !r.Migration.AsPrinted}
	for lp := range n {
		h.after = append(h.after, lp)
	}
	for _, move := range r.Migration.Moves {
		h.after[move.LP] = move.To
	}
	m.Init = h.initial
	for p := range n {
		add := func(verb string, guard func(*Handshake) bool, effect func(*Handshake)) {
			m.Actions = append(m.Actions, spec.Action[Handshake]{Name: h.name(p) + ": " + verb, Actor: h.name(p), Guard: guard, Effect: effect})
		}
		add("execute", func(s *Handshake) bool { return s.processors[p].runs() && len(s.processors[p].pending) > 0 }, func(s *Handshake) { h.executeAndSend(s, p) })
		for from := range n {
			if link := from*n + p; from != p {
				add("receive from "+h.name(from), func(s *Handshake) bool { return len(s.transit[link]) > 0 }, func(s *Handshake) {
					first := s.transit[link][0]
					s.transit[link] = slices.Delete(s.transit[link], 0, 1)
					h.receive(s, p, first)
				})
			}
		}
		if p == 0 { // (1), (2)
			add("decide to migrate", func(s *Handshake) bool { return s.processors[0].phase == working }, func(s *Handshake) { h.broadcast(s, 0, prepare) })
		}
	}
	m.Properties = []spec.Property[Handshake]{
		claim.Never("no-event-lost", "every event finds its LP", func(s *Handshake) string {
			return h.loss(s.lostEvent, "an event for %s has come to a processor that does not have it")
		}),
		claim.Never("no-lp-lost", "every LP that is sent is restored", func(s *Handshake) string {
			return h.loss(s.lostLP, "%s arrives after the restart, which is when LPs are restored")
		}),
	}
	claim.Ends(&m, unblocked, func(s *Handshake) bool {
		return !slices.ContainsFunc(s.processors, func(p processorState) bool { return p.phase != restarted || len(p.pending) > 0 }) &&
			!slices.ContainsFunc(s.transit, func(link []transmission) bool { return len(link) > 0 })
	})
	h.describe(&m)
	return m, nil
}

func (h handshake) initial() Handshake {
	n := len(h.LPs)
	s := Handshake{processors: make([]processorState, n), transit: make([][]transmission, n*n), turns: make([]int, n)}
	for lp, first := range h.start() {
		s.processors[lp].hosts = 1 << lp
		for _, e := range first.pending {
			s.accept(lp, visit{lp, e.Time})
		}
	}
	return s
}

func (p *processorState) runs() bool { return p.phase == working || p.phase == restarted }

func (s *Handshake) accept(p int, letters ...visit) {
	here := &s.processors[p]
	for _, l := range letters {
		if here.hosts&(1<<l.lp) == 0 {
			s.lostEvent = l.lp + 1
		} else {
			here.pending = append(here.pending, l)
		}
	}
	slices.SortFunc(here.pending, func(a, b visit) int { return cmp.Or(cmp.Compare(a.time, b.time), a.lp-b.lp) })
}

func (s *Handshake) unpark(p int) {
	s.accept(p, s.processors[p].parked...)
	s.processors[p].parked = nil
}

func (h handshake) executeAndSend(s *Handshake, p int) {
	here := &s.processors[p]
	l := here.pending[0]
	here.pending = slices.Delete(here.pending, 0, 1)
	link, sent, sends := h.passOn(l.lp, s.turns[l.lp], Event{Time: l.time})
	if s.turns[l.lp] = (s.turns[l.lp] + 1) % max(len(h.outputs[l.lp]), 1); !sends {
		return
	}
	lp, to := h.Links[link].To, h.Links[link].To
	if here.phase == restarted {
		to = h.after[lp]
	}
	h.send(s, p, to, transmission{kind: event, letters: []visit{{lp, sent.Time}}})
}

func (h handshake) send(s *Handshake, from, to int, signal transmission) {
	if link := from*len(h.LPs) + to; from != to {
		s.transit[link] = append(s.transit[link], signal)
	} else {
		h.receive(s, to, signal)
	}
}

// broadcast comes to the sender last, so that what it does next follows on every link.
func (h handshake) broadcast(s *Handshake, from, kind int) {
	for k := range h.LPs {
		h.send(s, from, (from+1+k)%len(h.LPs), transmission{kind: kind})
	}
}

func (h handshake) receive(s *Handshake, p int, signal transmission) {
	here, n := &s.processors[p], len(h.LPs)
	switch signal.kind {
	case event:
		if here.parked = append(here.parked, signal.letters...); here.runs() {
			s.unpark(p)
		}
	case prepare: // (3)
		if here.phase = stopped; h.mended {
			h.broadcast(s, p, marker)
		}
	case marker:
		here.markers++
	case ack, completed: // (4), (6)
		if s.answers = (s.answers + 1) % n; s.answers == 0 {
			h.broadcast(s, 0, map[int]int{ack: start, completed: restart}[signal.kind])
		}
	case start: // (5)
		h.ship(s, p)
	case parcel:
		here.received, here.parcels = here.received|signal.lps, here.parcels+1
		if here.phase == restarted {
			s.lostLP = 1 + slices.IndexFunc(h.LPs, func(name string) bool { return signal.lps>>slices.Index(h.LPs, name)&1 == 1 })
		} else {
			here.parked = append(here.parked, signal.letters...)
		}
	case restart: // (7)
		here.phase, here.hosts, here.received = restarted, here.hosts|here.received, 0
		s.unpark(p)
	}
	// The figure answers at once. The mending waits for every marker, and for every parcel.
	if here.phase == stopped && (!h.mended || here.markers == n) {
		here.phase = reported
		h.send(s, p, 0, transmission{kind: ack})
	} else if here.phase == shipped && (!h.mended || here.parcels == n-1) {
		here.phase = settled
		h.send(s, p, 0, transmission{kind: completed})
	}
}

// ship sends off the processor's LP, if that moves, with all its events that are here.
func (h handshake) ship(s *Handshake, p int) {
	here := &s.processors[p]
	for to := range h.LPs {
		signal := transmission{kind: parcel}
		if to != p && to == h.after[p] {
			leaves := func(l visit) bool { return l.lp == p }
			signal.lps, signal.letters = 1<<p, slices.DeleteFunc(slices.Concat(here.pending, here.parked), func(l visit) bool { return !leaves(l) })
			here.hosts, here.pending, here.parked = 0, nil, slices.DeleteFunc(here.parked, leaves)
		}
		if to != p && (h.mended || signal.lps != 0) {
			h.send(s, p, to, signal)
		}
	}
	here.phase = shipped
}

func (handshake) name(processor int) string { return fmt.Sprint("PP", processor) }

func (h handshake) loss(lp int, format string) string {
	if lp == 0 {
		return ""
	}
	return fmt.Sprintf(format, h.LPs[lp-1])
}

// describe adds what is not a rule: how a state is shown and stored.
func (h handshake) describe(m *spec.Model[Handshake]) {
	n := len(h.LPs)
	letter := func(l visit) string { return h.LPs[l.lp] + "@" + h.time.Number(l.time) + h.time.Unit }
	names := func(set int) (lps []string) {
		for lp, name := range h.LPs {
			if set&(1<<lp) != 0 {
				lps = append(lps, name)
			}
		}
		return lps
	}
	m.Time = h.time
	for p := range n {
		m.Vars = append(m.Vars,
			spec.Var[Handshake]{Name: h.name(p), Value: func(s *Handshake) any {
				return fmt.Sprint(s.processors[p].phase, " with ", names(s.processors[p].hosts))
			}},
			spec.Var[Handshake]{Name: h.name(p) + " has", Value: func(s *Handshake) any {
				return showAll(slices.Concat(s.processors[p].pending, s.processors[p].parked), letter)
			}},
		)
	}
	for link := range n * n {
		if link/n != link%n {
			m.Vars = append(m.Vars, spec.Var[Handshake]{Name: h.name(link/n) + "->" + h.name(link%n), Value: func(s *Handshake) any {
				return showAll(s.transit[link], func(signal transmission) string {
					switch signal.kind {
					case event:
						return letter(signal.letters[0])
					case parcel:
						return fmt.Sprint("parcel", names(signal.lps))
					}
					return [...]string{prepare: "prepare", marker: "marker", ack: "ack", start: "start", completed: "completed", restart: "restart"}[signal.kind]
				})
			}})
		}
	}
	walkLetter := func(l *visit, c *flat.Cursor) {
		flat.Number(c, &l.lp)
		flat.Number(c, &l.time)
	}
	// A link has at most two signals that are no events.
	m.Packing = flat.Packing(3+8*n+7*n*n+5*len(h.Events), max(h.largest(0), 1<<n-1), func(c *flat.Cursor, s *Handshake) {
		flat.Number(c, &s.answers, &s.lostEvent, &s.lostLP)
		for i := range s.processors {
			p := &s.processors[i]
			flat.Number(c, &p.phase)
			flat.Number(c, &s.turns[i], &p.hosts, &p.received, &p.markers, &p.parcels)
			flat.List(c, &p.pending, walkLetter)
			flat.List(c, &p.parked, walkLetter)
		}
		for i := range s.transit {
			flat.List(c, &s.transit[i], func(signal *transmission, c *flat.Cursor) {
				flat.Number(c, &signal.kind, &signal.lps)
				flat.List(c, &signal.letters, walkLetter)
			})
		}
	})
}
