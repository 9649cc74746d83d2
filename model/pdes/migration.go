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
	Processors []Processor
	// Transit has the signals from processor i to k at i*len(Processors)+k.
	Transit [][]Signal
	// Turns counts each LP's events, and Answers the leader's acks or completions.
	Turns   []int
	Answers int
	// LostEvent and LostLP name an LP, from 1, that an event did not find or that was never restored.
	LostEvent, LostLP int
}

// Processor has the events of its LPs in Pending, and in Parked those that came while it was stopped.
type Processor struct {
	Phase Phase
	// Hosts has a bit for each LP that is here, and Received for each that is still in a parcel.
	Hosts, Received  int
	Markers, Parcels int
	Pending, Parked  []Letter
}

// Letter is an event for an LP.
type Letter struct {
	LP   int
	Time spec.Ticks
}

// Signal is a message between processors. An event has one letter, and a parcel has LPs with theirs.
type Signal struct {
	Kind    int
	LPs     int
	Letters []Letter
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
		add("execute", func(s *Handshake) bool { return s.Processors[p].runs() && len(s.Processors[p].Pending) > 0 }, func(s *Handshake) { h.executeAndSend(s, p) })
		for from := range n {
			if link := from*n + p; from != p {
				add("receive from "+h.name(from), func(s *Handshake) bool { return len(s.Transit[link]) > 0 }, func(s *Handshake) {
					first := s.Transit[link][0]
					s.Transit[link] = slices.Delete(s.Transit[link], 0, 1)
					h.receive(s, p, first)
				})
			}
		}
		if p == 0 { // (1), (2)
			add("decide to migrate", func(s *Handshake) bool { return s.Processors[0].Phase == Working }, func(s *Handshake) { h.broadcast(s, 0, prepare) })
		}
	}
	m.Properties = []spec.Property[Handshake]{
		claim.Never("no-event-lost", "every event finds its LP", func(s *Handshake) string {
			return h.loss(s.LostEvent, "an event for %s has come to a processor that does not have it")
		}),
		claim.Never("no-lp-lost", "every LP that is sent is restored", func(s *Handshake) string {
			return h.loss(s.LostLP, "%s arrives after the restart, which is when LPs are restored")
		}),
	}
	claim.Ends(&m, unblocked, func(s *Handshake) bool {
		return !slices.ContainsFunc(s.Processors, func(p Processor) bool { return p.Phase != Restarted || len(p.Pending) > 0 }) &&
			!slices.ContainsFunc(s.Transit, func(link []Signal) bool { return len(link) > 0 })
	})
	h.describe(&m)
	return m, nil
}

func (h handshake) initial() Handshake {
	n := len(h.LPs)
	s := Handshake{Processors: make([]Processor, n), Transit: make([][]Signal, n*n), Turns: make([]int, n)}
	for lp, first := range h.start() {
		s.Processors[lp].Hosts = 1 << lp
		for _, e := range first.Pending {
			s.accept(lp, Letter{lp, e.Time})
		}
	}
	return s
}

func (p *Processor) runs() bool { return p.Phase == Working || p.Phase == Restarted }

func (s *Handshake) accept(p int, letters ...Letter) {
	here := &s.Processors[p]
	for _, l := range letters {
		if here.Hosts&(1<<l.LP) == 0 {
			s.LostEvent = l.LP + 1
		} else {
			here.Pending = append(here.Pending, l)
		}
	}
	slices.SortFunc(here.Pending, func(a, b Letter) int { return cmp.Or(cmp.Compare(a.Time, b.Time), a.LP-b.LP) })
}

func (s *Handshake) unpark(p int) {
	s.accept(p, s.Processors[p].Parked...)
	s.Processors[p].Parked = nil
}

func (h handshake) executeAndSend(s *Handshake, p int) {
	here := &s.Processors[p]
	l := here.Pending[0]
	here.Pending = slices.Delete(here.Pending, 0, 1)
	link, sent, sends := h.passOn(l.LP, s.Turns[l.LP], Event{Time: l.Time})
	if s.Turns[l.LP] = (s.Turns[l.LP] + 1) % max(len(h.outputs[l.LP]), 1); !sends {
		return
	}
	lp, to := h.Links[link].To, h.Links[link].To
	if here.Phase == Restarted {
		to = h.after[lp]
	}
	h.send(s, p, to, Signal{Kind: event, Letters: []Letter{{lp, sent.Time}}})
}

func (h handshake) send(s *Handshake, from, to int, signal Signal) {
	if link := from*len(h.LPs) + to; from != to {
		s.Transit[link] = append(s.Transit[link], signal)
	} else {
		h.receive(s, to, signal)
	}
}

// broadcast comes to the sender last, so that what it does next follows on every link.
func (h handshake) broadcast(s *Handshake, from, kind int) {
	for k := range h.LPs {
		h.send(s, from, (from+1+k)%len(h.LPs), Signal{Kind: kind})
	}
}

func (h handshake) receive(s *Handshake, p int, signal Signal) {
	here, n := &s.Processors[p], len(h.LPs)
	switch signal.Kind {
	case event:
		if here.Parked = append(here.Parked, signal.Letters...); here.runs() {
			s.unpark(p)
		}
	case prepare: // (3)
		if here.Phase = Stopped; h.mended {
			h.broadcast(s, p, marker)
		}
	case marker:
		here.Markers++
	case ack, completed: // (4), (6)
		if s.Answers = (s.Answers + 1) % n; s.Answers == 0 {
			h.broadcast(s, 0, map[int]int{ack: start, completed: restart}[signal.Kind])
		}
	case start: // (5)
		h.ship(s, p)
	case parcel:
		here.Received, here.Parcels = here.Received|signal.LPs, here.Parcels+1
		if here.Phase == Restarted {
			s.LostLP = 1 + slices.IndexFunc(h.LPs, func(name string) bool { return signal.LPs>>slices.Index(h.LPs, name)&1 == 1 })
		} else {
			here.Parked = append(here.Parked, signal.Letters...)
		}
	case restart: // (7)
		here.Phase, here.Hosts, here.Received = Restarted, here.Hosts|here.Received, 0
		s.unpark(p)
	}
	// The figure answers at once. The mending waits for every marker, and for every parcel.
	if here.Phase == Stopped && (!h.mended || here.Markers == n) {
		here.Phase = Reported
		h.send(s, p, 0, Signal{Kind: ack})
	} else if here.Phase == Shipped && (!h.mended || here.Parcels == n-1) {
		here.Phase = Completed
		h.send(s, p, 0, Signal{Kind: completed})
	}
}

// ship sends off the processor's LP, if that moves, with all its events that are here.
func (h handshake) ship(s *Handshake, p int) {
	here := &s.Processors[p]
	for to := range h.LPs {
		signal := Signal{Kind: parcel}
		if to != p && to == h.after[p] {
			leaves := func(l Letter) bool { return l.LP == p }
			signal.LPs, signal.Letters = 1<<p, slices.DeleteFunc(slices.Concat(here.Pending, here.Parked), func(l Letter) bool { return !leaves(l) })
			here.Hosts, here.Pending, here.Parked = 0, nil, slices.DeleteFunc(here.Parked, leaves)
		}
		if to != p && (h.mended || signal.LPs != 0) {
			h.send(s, p, to, signal)
		}
	}
	here.Phase = Shipped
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
	letter := func(l Letter) string { return h.LPs[l.LP] + "@" + h.time.Number(l.Time) + h.time.Unit }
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
				return fmt.Sprint(s.Processors[p].Phase, " with ", names(s.Processors[p].Hosts))
			}},
			spec.Var[Handshake]{Name: h.name(p) + " has", Value: func(s *Handshake) any {
				return showAll(slices.Concat(s.Processors[p].Pending, s.Processors[p].Parked), letter)
			}},
		)
	}
	for link := range n * n {
		if link/n != link%n {
			m.Vars = append(m.Vars, spec.Var[Handshake]{Name: h.name(link/n) + "->" + h.name(link%n), Value: func(s *Handshake) any {
				return showAll(s.Transit[link], func(signal Signal) string {
					switch signal.Kind {
					case event:
						return letter(signal.Letters[0])
					case parcel:
						return fmt.Sprint("parcel", names(signal.LPs))
					}
					return [...]string{prepare: "prepare", marker: "marker", ack: "ack", start: "start", completed: "completed", restart: "restart"}[signal.Kind]
				})
			}})
		}
	}
	walkLetter := func(l *Letter, c *flat.Cursor) {
		flat.Number(c, &l.LP)
		flat.Number(c, &l.Time)
	}
	// A link has at most two signals that are no events.
	m.Packing = flat.Packing(3+8*n+7*n*n+5*len(h.Events), max(h.largest(0), 1<<n-1), func(c *flat.Cursor, s *Handshake) {
		flat.Number(c, &s.Answers, &s.LostEvent, &s.LostLP)
		for i := range s.Processors {
			p := &s.Processors[i]
			flat.Number(c, &p.Phase)
			flat.Number(c, &s.Turns[i], &p.Hosts, &p.Received, &p.Markers, &p.Parcels)
			flat.List(c, &p.Pending, walkLetter)
			flat.List(c, &p.Parked, walkLetter)
		}
		for i := range s.Transit {
			flat.List(c, &s.Transit[i], func(signal *Signal, c *flat.Cursor) {
				flat.Number(c, &signal.Kind, &signal.LPs)
				flat.List(c, &signal.Letters, walkLetter)
			})
		}
	})
}
