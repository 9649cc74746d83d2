package pdes

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Buffers is a state of the conservative protocol.
type Buffers struct {
	lps []process
	// inputs has one for each link.
	inputs []inputBuffer
}

// inputBuffer is a link as its receiver sees it.
type inputBuffer struct {
	// clock is the latest time that has come on the link. No earlier event should follow.
	clock spec.Ticks
	// transit has the events and null messages that are on their way, oldest first.
	transit []message
}

// conservative has the rules of the conservative protocol.
//
// An LP must never execute an event while an earlier one can still arrive. It executes in order and a
// link has one delay, so the times on a link never fall, and the last of them is a bound on all that is
// to come. An event is safe if it is before that clock on every link to its LP.
//
// A link on which no events come would block its receiver for ever. So the sender may send a null
// message: a promise that nothing will come before its next possible event plus the link's lookahead.
// On a cycle without lookahead those promises never rise, and the LPs deadlock. With a lookahead above
// the link's delay they are false, and an LP gets an event from its past. The model shows both.
type conservative struct{ *relay }

// Conservative returns the model of the protocol of Chandy, Misra and Bryant (section 2.4).
func Conservative(setup *setups.PDES) (spec.Model[Buffers], error) {
	r, err := newCheckedRelay(setup)
	if err != nil {
		return spec.Model[Buffers]{}, err
	}
	c := conservative{r}

	m := spec.Model[Buffers]{Init: c.initial}
	for lp := range r.LPs {
		m.Actions = append(m.Actions, c.actionsOf(lp)...)
	}
	m.Properties = []spec.Property[Buffers]{
		claim.Never("causality", "no LP gets an event from its past", c.explainStraggler),
		claim.Never("sequential", "each LP executes what it does in a sequential run", c.explainDeviation),
	}
	claim.Ends(&m, unblocked, c.ended)
	c.describe(&m)
	return m, nil
}

func (c conservative) initial() Buffers {
	return Buffers{lps: c.initialLPs(), inputs: make([]inputBuffer, len(c.Links))}
}

func (c conservative) actionsOf(lp int) []spec.Action[Buffers] {
	name := c.LPs[lp]
	actions := []spec.Action[Buffers]{action(name, "execute",
		func(s *Buffers) bool { return c.mayExecute(s, lp) },
		func(s *Buffers) { c.executeAndSend(s, lp) },
	)}
	for _, link := range c.inputs[lp] {
		actions = append(actions, action(name, "receive from "+c.senderName(link),
			func(s *Buffers) bool { return len(s.inputs[link].transit) > 0 },
			func(s *Buffers) { c.receive(s, link) },
		))
	}
	for _, link := range c.outputs[lp] {
		actions = append(actions, action(name, "null to "+c.receiverName(link),
			func(s *Buffers) bool { return c.maySendNull(s, link) },
			func(s *Buffers) { c.sendNull(s, link) },
		))
	}
	return actions
}

// noLink stands for the end of the run, where that and no link is what limits an LP.
const noLink = -1

// safeTime returns the least clock of an LP's input buffers and its link, or else the end of the run.
func (c conservative) safeTime(s *Buffers, lp int) (clock spec.Ticks, link int) {
	clock, link = c.until, noLink
	for _, input := range c.inputs[lp] {
		if s.inputs[input].clock < clock {
			clock, link = s.inputs[input].clock, input
		}
	}
	return clock, link
}

// mayExecute needs a time strictly below every clock, so that all ties have arrived (section 2.4.4).
func (c conservative) mayExecute(s *Buffers, lp int) bool {
	safe, _ := c.safeTime(s, lp)
	return len(s.lps[lp].pending) > 0 && s.lps[lp].pending[0].Time < safe
}

func (c conservative) executeAndSend(s *Buffers, lp int) {
	link, sent, sends := c.execute(s.lps, lp)
	if !sends {
		return
	}
	if c.isLoop(link) {
		s.lps[lp].schedule(sent)
	} else {
		s.inputs[link].transit = append(s.inputs[link].transit, message{Event: sent})
	}
}

func (c conservative) receive(s *Buffers, link int) {
	in := &s.inputs[link]
	m := in.transit[0]
	in.transit = slices.Delete(in.transit, 0, 1)
	in.clock = max(in.clock, m.Time)
	if !m.control {
		s.lps[c.Links[link].To].schedule(m.Event)
	}
}

// promise returns the time of a null message on a link (section 2.4.3): the lookahead, added to the
// earliest event that the sender may yet execute.
func (c conservative) promise(s *Buffers, link int) spec.Ticks {
	sender := c.Links[link].From
	earliest, _ := c.safeTime(s, sender)
	if pending := s.lps[sender].pending; len(pending) > 0 {
		earliest = min(earliest, pending[0].Time)
	}
	return min(earliest+c.Links[link].Lookahead, c.until)
}

// maySendNull allows a null message that tells the receiver more than it knows or is about to hear.
// A link carries only one at a time, which keeps the states few.
func (c conservative) maySendNull(s *Buffers, link int) bool {
	in := &s.inputs[link]
	promise := c.promise(s, link)
	if c.isLoop(link) || promise <= in.clock {
		return false
	}
	for _, m := range in.transit {
		if m.control || m.Time >= promise {
			return false
		}
	}
	return true
}

func (c conservative) sendNull(s *Buffers, link int) {
	null := message{Event: Event{Time: c.promise(s, link)}, control: true}
	s.inputs[link].transit = append(s.inputs[link].transit, null)
}

// ended reports that no event is pending or in transit. Null messages may be left.
func (conservative) ended(s *Buffers) bool {
	for _, lp := range s.lps {
		if len(lp.pending) > 0 {
			return false
		}
	}
	for _, in := range s.inputs {
		for _, m := range in.transit {
			if !m.control {
				return false
			}
		}
	}
	return true
}

// explainStraggler names a pending event that comes before one that its LP has executed, or returns "".
func (c conservative) explainStraggler(s *Buffers) string {
	for id := range s.lps {
		lp := &s.lps[id]
		if len(lp.pending) == 0 || len(lp.done) == 0 {
			continue
		}
		next, last := lp.pending[0], lp.lastDone()
		if compare(next, last) < 0 {
			return fmt.Sprintf("%s gets %s from %s after it has executed %s",
				c.LPs[id], c.show(next), c.LPs[next.From], c.show(last))
		}
	}
	return ""
}

func (c conservative) explainDeviation(s *Buffers) string {
	return c.deviation(s.lps, c.end(), c.ended(s))
}
