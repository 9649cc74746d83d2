package pdes

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Warp is a state of Time Warp. The executed events before GVT are the committed ones.
type Warp struct {
	LPs []LP
	// Transit has the events and anti-messages on each link.
	Transit [][]Message
	// GVT is the global virtual time, as the least event that may still be executed.
	GVT Event
	// During a round, Phases says how far each LP is, and Least is the least report so far.
	Phases []Phase
	Least  Event
	// Worked is set by any step since the last round, and allows another.
	Worked bool
}

// Phase is how far a processor is in a round.
type Phase int

// The phases. Time Warp has the first three.
const (
	Working Phase = iota
	Stopped
	Reported
	Shipped
	Completed
	Restarted
)

func (p Phase) String() string {
	return [...]string{"working", "stopped", "reported", "shipped", "completed", "restarted"}[p]
}

type timeWarp struct {
	*relay
	end Event
}

// TimeWarp returns the model of Jefferson's optimistic protocol (section 2.4.2), with
// aggressive cancellation. Its GVT comes from rounds in which each LP stops, waits for
// the markers of those that send to it, and reports the least that it has.
func TimeWarp(setup *scenario.PDES) (m spec.Model[Warp], err error) {
	r, err := checkable(setup)
	if err != nil {
		return m, err
	}
	w := timeWarp{r, Event{Time: r.until}}
	m.Init = func() Warp {
		return Warp{LPs: r.start(), Transit: make([][]Message, len(r.Links)), Phases: make([]Phase, len(r.LPs)), Least: w.end, Worked: true}
	}
	for id, name := range r.LPs {
		add := func(verb string, phase Phase, guard func(*Warp) bool, effect func(*Warp)) {
			m.Actions = append(m.Actions, spec.Action[Warp]{
				Name: name + ": " + verb, Actor: name, Effect: effect, Guard: func(s *Warp) bool { return s.Phases[id] == phase && guard(s) },
			})
		}
		add("execute", Working, func(s *Warp) bool { return len(s.LPs[id].Pending) > 0 }, func(s *Warp) { w.executeAndSend(s, id) })
		for _, link := range r.inputs[id] {
			add("receive from "+r.LPs[r.Links[link].From], Working, func(s *Warp) bool { return len(s.Transit[link]) > 0 }, func(s *Warp) { w.receive(s, link) })
		}
		add("stop", Working, func(s *Warp) bool { return s.Worked && s.GVT != w.end }, func(s *Warp) { s.Phases[id] = Stopped })
		add("report", Stopped, func(s *Warp) bool { return w.mayReport(s, id) }, func(s *Warp) { w.report(s, id) })
	}
	m.Actions = append(m.Actions, spec.Action[Warp]{
		Name:  "new GVT",
		Guard: func(s *Warp) bool { return slices.Min(s.Phases) == Reported },
		Effect: func(s *Warp) {
			s.GVT, s.Least, s.Worked = s.Least, w.end, false
			clear(s.Phases)
		},
	})
	m.Properties = []spec.Property[Warp]{
		claim.Never("gvt", "the GVT never passes a possible rollback", w.belowGVT),
		claim.Never("sequential", "what is committed is what a sequential run does", func(s *Warp) string { return r.deviation(s.LPs, s.GVT, true) }),
		claim.Tested("rollback", "some run rolls back", w.willRollBack),
	}
	claim.Ends(&m, unblocked, func(s *Warp) bool { return s.GVT == w.end })
	w.describe(&m)
	return m, nil
}

func (w timeWarp) executeAndSend(s *Warp, lp int) {
	if link, sent, sends := w.execute(s.LPs, lp); sends {
		w.send(s, link, Message{Event: sent})
	}
	s.Worked = true
}

func (w timeWarp) send(s *Warp, link int, m Message) {
	if l := w.Links[link]; l.From == l.To {
		w.deliver(s, l.To, m)
	} else {
		s.Transit[link] = append(s.Transit[link], m)
	}
}

func (w timeWarp) receive(s *Warp, link int) {
	m := s.Transit[link][0]
	s.Transit[link], s.Worked = slices.Delete(s.Transit[link], 0, 1), true
	w.deliver(s, w.Links[link].To, m)
}

// deliver rolls back to before a message. An event is then scheduled, and an anti-message annihilates it.
func (w timeWarp) deliver(s *Warp, id int, m Message) {
	lp := &s.LPs[id]
	for turn := len(lp.Done) - 1; turn >= 0 && compare(lp.Done[turn], m.Event) >= 0; turn-- {
		undone := lp.Done[turn]
		lp.Done = lp.Done[:turn]
		lp.schedule(undone)
		if link, sent, sends := w.passOn(id, turn, undone); sends {
			w.send(s, link, Message{sent, true})
		}
	}
	if at := slices.Index(lp.Pending, m.Event); m.Empty {
		lp.Pending = slices.Delete(lp.Pending, at, at+1)
	} else {
		lp.schedule(m.Event)
	}
}

// mayReport holds once every marker is in. A sender's marker follows all that it sent before it stopped.
func (w timeWarp) mayReport(s *Warp, lp int) bool {
	return w.Unflushed || !slices.ContainsFunc(w.inputs[lp], func(link int) bool { return s.Phases[w.Links[link].From] == Working })
}

func (w timeWarp) report(s *Warp, lp int) {
	if least, _, found := w.least(s, lp, !w.Unflushed); found && compare(least, s.Least) < 0 {
		s.Least = least
	}
	s.Phases[lp], s.Least.Token = Reported, 0
}

// least returns the least of an LP's pending events and, if asked, of the messages to it.
func (w timeWarp) least(s *Warp, lp int, withTransit bool) (least Event, place string, found bool) {
	if pending := s.LPs[lp].Pending; len(pending) > 0 {
		least, place, found = pending[0], "pending at", true
	}
	for _, link := range w.inputs[lp] {
		for _, m := range s.Transit[link] {
			if withTransit && (!found || compare(m.Event, least) < 0) {
				least, place, found = m.Event, "on its way to", true
			}
		}
	}
	return least, place, found
}

func (w timeWarp) belowGVT(s *Warp) string {
	for lp, name := range w.LPs {
		if least, place, found := w.least(s, lp, true); found && compare(least, s.GVT) < 0 {
			return fmt.Sprintf("the GVT is %s, but %s is %s %s", w.time.Format(s.GVT.Time), w.show(least), place, name)
		}
	}
	return ""
}

func (w timeWarp) willRollBack(s *Warp) bool {
	for link, transit := range s.Transit {
		if done := s.LPs[w.Links[link].To].Done; len(transit) > 0 && len(done) > 0 && compare(done[len(done)-1], transit[0].Event) >= 0 {
			return true
		}
	}
	return false
}

// describe adds what is not a rule: how a state is shown and stored.
func (w timeWarp) describe(m *spec.Model[Warp]) {
	m.Time = w.time
	m.Label = func(s *Warp, actor int) string {
		if actor >= len(w.LPs) {
			return ""
		}
		return s.Phases[actor].String()
	}
	for id, name := range w.LPs {
		m.Vars = append(m.Vars,
			spec.Var[Warp]{Name: name, Value: func(s *Warp) any { return s.Phases[id].String() }},
			spec.Var[Warp]{Name: name + " has", Value: func(s *Warp) any { return showAll(s.LPs[id].Pending, w.show) }},
			spec.Var[Warp]{Name: name + " did", Value: func(s *Warp) any { return showAll(s.LPs[id].Done, w.show) }},
		)
	}
	for _, link := range slices.Concat(w.inputs...) {
		m.Vars = append(m.Vars, spec.Var[Warp]{Name: "on " + w.linkName(link), Value: func(s *Warp) any {
			return showAll(s.Transit[link], func(m Message) string {
				if m.Empty {
					return "anti-" + w.show(m.Event)
				}
				return w.show(m.Event)
			})
		}})
	}
	m.Vars = append(m.Vars, spec.Var[Warp]{Name: "GVT", Value: func(s *Warp) any { return s.GVT.Time }})
	// Events that will be cancelled, and their anti-messages, add to those of the sequential run.
	events := 3*w.total + 4
	m.Packing = flat.Packing(3*len(w.LPs)+len(w.Links)+6*events+11, w.largest(events), func(c *flat.Cursor, s *Warp) {
		s.GVT.walk(c)
		s.Least.walk(c)
		flat.Flags(c, &s.Worked)
		for i := range s.LPs {
			flat.Number(c, &s.Phases[i])
			s.LPs[i].walk(c)
		}
		for i := range s.Transit {
			flat.List(c, &s.Transit[i], (*Message).walk)
		}
	})
}
