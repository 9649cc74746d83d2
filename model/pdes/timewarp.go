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
	lps []process
	// transit has the events and anti-messages on each link.
	transit [][]post
	// gvt is the global virtual time, as the least event that may still be executed.
	gvt Event
	// During a round, phases says how far each LP is, and least is the least report so far.
	phases []roundPhase
	least  Event
	// worked is set by any step since the last round, and allows another.
	worked bool
}

// roundPhase is how far a processor is in a round.
type roundPhase int

// The phases. Time Warp has the first three.
const (
	working roundPhase = iota
	stopped
	reported
	shipped
	settled
	restarted
)

func (p roundPhase) String() string {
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
		return Warp{lps: r.start(), transit: make([][]post, len(r.Links)), phases: make([]roundPhase, len(r.LPs)), least: w.end, worked: true}
	}
	for id, name := range r.LPs {
		add := func(verb string, phase roundPhase, guard func(*Warp) bool, effect func(*Warp)) {
			m.Actions = append(m.Actions, spec.Action[Warp]{
				Name: name + ": " + verb, Actor: name, Effect: effect, Guard: func(s *Warp) bool { return s.phases[id] == phase && guard(s) },
			})
		}
		add("execute", working, func(s *Warp) bool { return len(s.lps[id].pending) > 0 }, func(s *Warp) { w.executeAndSend(s, id) })
		for _, link := range r.inputs[id] {
			add("receive from "+r.LPs[r.Links[link].From], working, func(s *Warp) bool { return len(s.transit[link]) > 0 }, func(s *Warp) { w.receive(s, link) })
		}
		add("stop", working, func(s *Warp) bool { return s.worked && s.gvt != w.end }, func(s *Warp) { s.phases[id] = stopped })
		add("report", stopped, func(s *Warp) bool { return w.mayReport(s, id) }, func(s *Warp) { w.report(s, id) })
	}
	m.Actions = append(m.Actions, spec.Action[Warp]{
		Name:  "new GVT",
		Guard: func(s *Warp) bool { return slices.Min(s.phases) == reported },
		Effect: func(s *Warp) {
			s.gvt, s.least, s.worked = s.least, w.end, false
			clear(s.phases)
		},
	})
	m.Properties = []spec.Property[Warp]{
		claim.Never("gvt", "the GVT never passes a possible rollback", w.belowGVT),
		claim.Never("sequential", "what is committed is what a sequential run does", func(s *Warp) string { return r.deviation(s.lps, s.gvt, true) }),
		claim.Tested("rollback", "some run rolls back", w.willRollBack),
	}
	claim.Ends(&m, unblocked, func(s *Warp) bool { return s.gvt == w.end })
	w.describe(&m)
	return m, nil
}

func (w timeWarp) executeAndSend(s *Warp, lp int) {
	if link, sent, sends := w.execute(s.lps, lp); sends {
		w.send(s, link, post{Event: sent})
	}
	s.worked = true
}

func (w timeWarp) send(s *Warp, link int, m post) {
	if l := w.Links[link]; l.From == l.To {
		w.deliver(s, l.To, m)
	} else {
		s.transit[link] = append(s.transit[link], m)
	}
}

func (w timeWarp) receive(s *Warp, link int) {
	m := s.transit[link][0]
	s.transit[link], s.worked = slices.Delete(s.transit[link], 0, 1), true
	w.deliver(s, w.Links[link].To, m)
}

// deliver rolls back to before a message. An event is then scheduled, and an anti-message annihilates it.
func (w timeWarp) deliver(s *Warp, id int, m post) {
	lp := &s.lps[id]
	for turn := len(lp.done) - 1; turn >= 0 && compare(lp.done[turn], m.Event) >= 0; turn-- {
		undone := lp.done[turn]
		lp.done = lp.done[:turn]
		lp.schedule(undone)
		if link, sent, sends := w.passOn(id, turn, undone); sends {
			w.send(s, link, post{sent, true})
		}
	}
	if at := slices.Index(lp.pending, m.Event); m.empty {
		lp.pending = slices.Delete(lp.pending, at, at+1)
	} else {
		lp.schedule(m.Event)
	}
}

// mayReport holds once every marker is in. A sender's marker follows all that it sent before it stopped.
func (w timeWarp) mayReport(s *Warp, lp int) bool {
	return w.Unflushed || !slices.ContainsFunc(w.inputs[lp], func(link int) bool { return s.phases[w.Links[link].From] == working })
}

func (w timeWarp) report(s *Warp, lp int) {
	if least, _, found := w.least(s, lp, !w.Unflushed); found && compare(least, s.least) < 0 {
		s.least = least
	}
	s.phases[lp], s.least.Token = reported, 0
}

// least returns the least of an LP's pending events and, if asked, of the messages to it.
func (w timeWarp) least(s *Warp, lp int, withTransit bool) (least Event, place string, found bool) {
	if pending := s.lps[lp].pending; len(pending) > 0 {
		least, place, found = pending[0], "pending at", true
	}
	for _, link := range w.inputs[lp] {
		for _, m := range s.transit[link] {
			if withTransit && (!found || compare(m.Event, least) < 0) {
				least, place, found = m.Event, "on its way to", true
			}
		}
	}
	return least, place, found
}

func (w timeWarp) belowGVT(s *Warp) string {
	for lp, name := range w.LPs {
		if least, place, found := w.least(s, lp, true); found && compare(least, s.gvt) < 0 {
			return fmt.Sprintf("the GVT is %s, but %s is %s %s", w.time.Format(s.gvt.Time), w.show(least), place, name)
		}
	}
	return ""
}

func (w timeWarp) willRollBack(s *Warp) bool {
	for link, transit := range s.transit {
		if done := s.lps[w.Links[link].To].done; len(transit) > 0 && len(done) > 0 && compare(done[len(done)-1], transit[0].Event) >= 0 {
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
		return s.phases[actor].String()
	}
	for id, name := range w.LPs {
		m.Vars = append(m.Vars,
			spec.Var[Warp]{Name: name, Value: func(s *Warp) any { return s.phases[id].String() }},
			spec.Var[Warp]{Name: name + " has", Value: func(s *Warp) any { return showAll(s.lps[id].pending, w.show) }},
			spec.Var[Warp]{Name: name + " did", Value: func(s *Warp) any { return showAll(s.lps[id].done, w.show) }},
		)
	}
	for _, link := range slices.Concat(w.inputs...) {
		m.Vars = append(m.Vars, spec.Var[Warp]{Name: "on " + w.linkName(link), Value: func(s *Warp) any {
			return showAll(s.transit[link], func(m post) string {
				if m.empty {
					return "anti-" + w.show(m.Event)
				}
				return w.show(m.Event)
			})
		}})
	}
	m.Vars = append(m.Vars, spec.Var[Warp]{Name: "GVT", Value: func(s *Warp) any { return s.gvt.Time }})
	// Events that will be cancelled, and their anti-messages, add to those of the sequential run.
	events := 3*w.total + 4
	m.Packing = flat.Packing(3*len(w.LPs)+len(w.Links)+6*events+11, w.largest(events), func(c *flat.Cursor, s *Warp) {
		s.gvt.walk(c)
		s.least.walk(c)
		flat.Flags(c, &s.worked)
		for i := range s.lps {
			flat.Number(c, &s.phases[i])
			s.lps[i].walk(c)
		}
		for i := range s.transit {
			flat.List(c, &s.transit[i], (*post).walk)
		}
	})
}
