package pdes

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Warp is a state of Time Warp. The executed events before the GVT are the committed ones.
type Warp struct {
	lps []process
	// transit has the events and anti-messages on each link, oldest first.
	transit [][]message
	// gvt is the global virtual time, as the least event that may still be executed.
	gvt Event
	// phases says how far each LP is in the round.
	phases []roundPhase
	// least is the least report of the round so far.
	least Event
	// worked is set if an LP has executed or received something since the last round. Only then may
	// another begin, so that a run cannot consist of rounds alone.
	worked bool
}

// timeWarp has the rules of Time Warp.
//
// An LP executes whatever it has. If a message comes from its past, it rolls back: the later events
// become pending again, and an anti-message follows what each of them sent. What an LP sends depends
// only on the event and on how many it has executed, so the list of those is all the state to restore.
//
// The GVT must never pass an event or anti-message that is pending or in transit, since either could
// still cause a rollback. It comes from rounds in which each LP stops, and then reports the least that
// it has or that is on its way to it. An LP reports only once all that send to it have stopped, so no
// message can slip in behind its report. With Unflushed it reports at once, and only its pending
// events; the model then shows a GVT that is too high.
type timeWarp struct{ *relay }

// TimeWarp returns the model of Jefferson's optimistic protocol (section 2.4.2), with aggressive
// cancellation. Its GVT comes from rounds in which each LP stops, waits for the markers of those that
// send to it, and reports the least that it has.
func TimeWarp(setup *setups.PDES) (spec.Model[Warp], error) {
	r, err := newCheckedRelay(setup)
	if err != nil {
		return spec.Model[Warp]{}, err
	}
	w := timeWarp{r}

	m := spec.Model[Warp]{Init: w.initial}
	for lp := range r.LPs {
		m.Actions = append(m.Actions, w.actionsOf(lp)...)
	}
	m.Actions = append(m.Actions, spec.Action[Warp]{Name: "new GVT", Guard: w.allReported, Effect: w.endRound})
	m.Properties = []spec.Property[Warp]{
		claim.Never("gvt", "the GVT never passes a possible rollback", w.explainBelowGVT),
		claim.Never("sequential", "what is committed is what a sequential run does", w.explainDeviation),
		claim.Tested("rollback", "some run rolls back", w.willRollBack),
	}
	claim.Ends(&m, unblocked, w.ended)
	w.describe(&m)
	return m, nil
}

func (w timeWarp) initial() Warp {
	return Warp{
		lps:     w.initialLPs(),
		transit: make([][]message, len(w.Links)),
		phases:  make([]roundPhase, len(w.LPs)),
		least:   w.end(),
		worked:  true,
	}
}

func (w timeWarp) actionsOf(lp int) []spec.Action[Warp] {
	name := w.LPs[lp]
	actions := []spec.Action[Warp]{action(name, "execute",
		func(s *Warp) bool { return s.phases[lp] == working && len(s.lps[lp].pending) > 0 },
		func(s *Warp) { w.executeAndSend(s, lp) },
	)}
	for _, link := range w.inputs[lp] {
		actions = append(actions, action(name, "receive from "+w.senderName(link),
			func(s *Warp) bool { return s.phases[lp] == working && len(s.transit[link]) > 0 },
			func(s *Warp) { w.receive(s, link) },
		))
	}
	stop := action(name, "stop",
		func(s *Warp) bool { return s.phases[lp] == working && s.worked && !w.ended(s) },
		func(s *Warp) { s.phases[lp] = stopped },
	)
	report := action(name, "report",
		func(s *Warp) bool { return s.phases[lp] == stopped && w.mayReport(s, lp) },
		func(s *Warp) { w.report(s, lp) },
	)
	return append(actions, stop, report)
}

func (w timeWarp) executeAndSend(s *Warp, lp int) {
	link, sent, sends := w.execute(s.lps, lp)
	if sends {
		w.send(s, link, message{Event: sent})
	}
	s.worked = true
}

func (w timeWarp) send(s *Warp, link int, m message) {
	if w.isLoop(link) {
		w.deliver(s, w.Links[link].To, m)
	} else {
		s.transit[link] = append(s.transit[link], m)
	}
}

func (w timeWarp) receive(s *Warp, link int) {
	m := s.transit[link][0]
	s.transit[link] = slices.Delete(s.transit[link], 0, 1)
	s.worked = true
	w.deliver(s, w.Links[link].To, m)
}

// deliver rolls an LP back to before a message. An event is then scheduled. An anti-message removes its
// event, which must be pending by then, since it came first on the same link.
func (w timeWarp) deliver(s *Warp, id int, m message) {
	w.rollBack(s, id, m.Event)

	lp := &s.lps[id]
	if m.control {
		at := slices.Index(lp.pending, m.Event)
		lp.pending = slices.Delete(lp.pending, at, at+1)
	} else {
		lp.schedule(m.Event)
	}
}

// rollBack undoes the events of an LP that do not come before a given one, the last first.
func (w timeWarp) rollBack(s *Warp, id int, from Event) {
	lp := &s.lps[id]
	for turn, undone := range slices.Backward(lp.done) {
		if compare(undone, from) < 0 {
			return
		}
		lp.done = lp.done[:turn]
		lp.schedule(undone)
		if link, sent, sends := w.passOn(id, turn, undone); sends {
			w.send(s, link, message{Event: sent, control: true})
		}
	}
}

// mayReport holds once every marker is in. A marker follows all that its sender sent before it stopped,
// so the model needs no message for it: it asks whether the sender has stopped.
func (w timeWarp) mayReport(s *Warp, lp int) bool {
	if w.Unflushed {
		return true
	}
	for _, link := range w.inputs[lp] {
		if s.phases[w.Links[link].From] == working {
			return false
		}
	}
	return true
}

func (w timeWarp) report(s *Warp, lp int) {
	least := w.leastPending(s, lp)
	if !w.Unflushed {
		least, _ = w.leastOutstanding(s, lp)
	}
	if compare(least, s.least) < 0 {
		s.least = least
	}
	// The token has no part in the order, and would only tell equal states apart.
	s.least.Token = 0
	s.phases[lp] = reported
}

// leastPending returns an LP's least pending event, or the end of the run.
func (w timeWarp) leastPending(s *Warp, lp int) Event {
	if pending := s.lps[lp].pending; len(pending) > 0 {
		return pending[0]
	}
	return w.end()
}

// leastOutstanding is leastPending with the messages to the LP included, and says if it is one of those.
func (w timeWarp) leastOutstanding(s *Warp, lp int) (least Event, inTransit bool) {
	least = w.leastPending(s, lp)
	for _, link := range w.inputs[lp] {
		for _, m := range s.transit[link] {
			if compare(m.Event, least) < 0 {
				least = m.Event
				inTransit = true
			}
		}
	}
	return least, inTransit
}

func (timeWarp) allReported(s *Warp) bool { return slices.Min(s.phases) == reported }

// endRound makes the least report the GVT, and lets all LPs work again.
func (w timeWarp) endRound(s *Warp) {
	s.gvt = s.least
	s.least = w.end()
	s.worked = false
	for lp := range s.phases {
		s.phases[lp] = working
	}
}

func (w timeWarp) ended(s *Warp) bool { return s.gvt == w.end() }

// explainBelowGVT names an event or anti-message that is outstanding and before the GVT, or returns "".
func (w timeWarp) explainBelowGVT(s *Warp) string {
	for lp, name := range w.LPs {
		least, inTransit := w.leastOutstanding(s, lp)
		if compare(least, s.gvt) >= 0 {
			continue
		}
		place := "pending at"
		if inTransit {
			place = "on its way to"
		}
		return fmt.Sprintf("the GVT is %s, but %s is %s %s", w.time.Format(s.gvt.Time), w.show(least), place, name)
	}
	return ""
}

func (w timeWarp) explainDeviation(s *Warp) string { return w.deviation(s.lps, s.gvt, true) }

// willRollBack reports whether the next message on some link is from its receiver's past.
func (w timeWarp) willRollBack(s *Warp) bool {
	for link, transit := range s.transit {
		receiver := &s.lps[w.Links[link].To]
		if len(transit) == 0 || len(receiver.done) == 0 {
			continue
		}
		if compare(receiver.lastDone(), transit[0].Event) >= 0 {
			return true
		}
	}
	return false
}
