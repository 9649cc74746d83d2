package pdes

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Buffers is a state of the conservative protocol.
type Buffers struct {
	lps []process
	// inputs has one for each link.
	inputs []inputBuffer
}

// inputBuffer is a link with its input buffer's clock: no event before clock is still to come.
type inputBuffer struct {
	clock   spec.Ticks
	transit []post
}

// post is an event or, if empty, a null message with its time or an anti-message for it.
type post struct {
	Event
	empty bool
}

func (m *post) walk(c *flat.Cursor) {
	m.Event.walk(c)
	flat.Flags(c, &m.empty)
}

type conservative struct{ *relay }

// Conservative returns the model of the protocol of Chandy, Misra and Bryant (section 2.4).
func Conservative(setup *scenario.PDES) (m spec.Model[Buffers], err error) {
	r, err := checkable(setup)
	if err != nil {
		return m, err
	}
	c := conservative{r}
	m.Init = func() Buffers { return Buffers{lps: r.start(), inputs: make([]inputBuffer, len(r.Links))} }
	for id, name := range r.LPs {
		add := func(verb string, guard func(*Buffers) bool, effect func(*Buffers)) {
			m.Actions = append(m.Actions, spec.Action[Buffers]{Name: name + ": " + verb, Actor: name, Guard: guard, Effect: effect})
		}
		add("execute", func(s *Buffers) bool { return c.mayExecute(s, id) }, func(s *Buffers) { c.executeAndSend(s, id) })
		for _, link := range r.inputs[id] {
			add("receive from "+r.LPs[r.Links[link].From], func(s *Buffers) bool { return len(s.inputs[link].transit) > 0 }, func(s *Buffers) { c.receive(s, link) })
		}
		for _, link := range r.outputs[id] {
			add("null to "+r.LPs[r.Links[link].To], func(s *Buffers) bool { return c.mayPromise(s, link) }, func(s *Buffers) {
				s.inputs[link].transit = append(s.inputs[link].transit, post{Event{Time: c.promise(s, link)}, true})
			})
		}
	}
	m.Properties = []spec.Property[Buffers]{
		claim.Never("causality", "no LP gets an event from its past", c.straggler),
		claim.Never("sequential", "each LP executes what it does in a sequential run", func(s *Buffers) string {
			return r.deviation(s.lps, Event{Time: r.until}, c.ended(s))
		}),
	}
	claim.Ends(&m, unblocked, c.ended)
	c.describe(&m)
	return m, nil
}

// safe returns the least clock of an LP's input buffers, and that link or -1.
func (c conservative) safe(s *Buffers, lp int) (clock spec.Ticks, link int) {
	clock, link = c.until, -1
	for _, l := range c.inputs[lp] {
		if s.inputs[l].clock < clock {
			clock, link = s.inputs[l].clock, l
		}
	}
	return clock, link
}

// mayExecute needs a time strictly below every clock, so that all ties are there (section 2.4.4).
func (c conservative) mayExecute(s *Buffers, lp int) bool {
	safe, _ := c.safe(s, lp)
	return len(s.lps[lp].pending) > 0 && s.lps[lp].pending[0].Time < safe
}

func (c conservative) executeAndSend(s *Buffers, lp int) {
	switch link, sent, sends := c.execute(s.lps, lp); {
	case !sends:
	case c.Links[link].To == lp:
		s.lps[lp].schedule(sent)
	default:
		s.inputs[link].transit = append(s.inputs[link].transit, post{Event: sent})
	}
}

func (c conservative) receive(s *Buffers, link int) {
	in := &s.inputs[link]
	m := in.transit[0]
	if in.clock, in.transit = max(in.clock, m.Time), slices.Delete(in.transit, 0, 1); !m.empty {
		s.lps[c.Links[link].To].schedule(m.Event)
	}
}

// promise is the lookahead of section 2.4.3, added to the earliest event that the sender may yet execute.
func (c conservative) promise(s *Buffers, link int) spec.Ticks {
	lp := c.Links[link].From
	earliest, _ := c.safe(s, lp)
	if pending := s.lps[lp].pending; len(pending) > 0 {
		earliest = min(earliest, pending[0].Time)
	}
	return min(earliest+c.Links[link].Lookahead, c.until)
}

// mayPromise allows a null message that has news, one at a time on a link.
func (c conservative) mayPromise(s *Buffers, link int) bool {
	in, promise := &s.inputs[link], c.promise(s, link)
	return c.Links[link].From != c.Links[link].To && promise > in.clock &&
		!slices.ContainsFunc(in.transit, func(m post) bool { return m.empty || m.Time >= promise })
}

func (conservative) ended(s *Buffers) bool {
	return !slices.ContainsFunc(s.lps, func(lp process) bool { return len(lp.pending) > 0 }) &&
		!slices.ContainsFunc(s.inputs, func(in inputBuffer) bool {
			return slices.ContainsFunc(in.transit, func(m post) bool { return !m.empty })
		})
}

func (c conservative) straggler(s *Buffers) string {
	for id, lp := range s.lps {
		if len(lp.pending) > 0 && len(lp.done) > 0 && compare(lp.pending[0], lp.done[len(lp.done)-1]) < 0 {
			return fmt.Sprintf("%s gets %s from %s after it has executed %s", c.LPs[id], c.show(lp.pending[0]), c.LPs[lp.pending[0].From], c.show(lp.done[len(lp.done)-1]))
		}
	}
	return ""
}

// describe adds what is not a rule: how a state is shown and stored.
func (c conservative) describe(m *spec.Model[Buffers]) {
	m.Time = c.time
	m.Blocked = func(s *Buffers, actor int) string {
		clock, link := c.safe(s, actor)
		if link < 0 {
			return "it has nothing left to do"
		}
		return fmt.Sprintf("the clock of %s stays at %s, with a lookahead of %s", c.linkName(link), c.time.Format(clock), c.time.Format(c.Links[link].Lookahead))
	}
	for id, name := range c.LPs {
		m.Vars = append(m.Vars, spec.Var[Buffers]{Name: name + " has", Value: func(s *Buffers) any { return showAll(s.lps[id].pending, c.show) }})
	}
	for _, link := range slices.Concat(c.inputs...) {
		m.Vars = append(m.Vars,
			spec.Var[Buffers]{Name: "on " + c.linkName(link), Value: func(s *Buffers) any {
				return showAll(s.inputs[link].transit, func(m post) string {
					if m.empty {
						return "null@" + c.time.Number(m.Time) + c.time.Unit
					}
					return c.show(m.Event)
				})
			}},
			spec.Var[Buffers]{Name: "clock of " + c.linkName(link), Value: func(s *Buffers) any { return s.inputs[link].clock }},
		)
	}
	// A run that has gone wrong may have more events than the sequential one.
	events := c.total + c.total/2 + 2
	m.Packing = flat.Packing(2*len(c.LPs)+8*len(c.Links)+5*events+len(c.Events), c.largest(events), func(cur *flat.Cursor, s *Buffers) {
		for i := range s.lps {
			s.lps[i].walk(cur)
		}
		for i := range s.inputs {
			flat.Number(cur, &s.inputs[i].clock)
			flat.List(cur, &s.inputs[i].transit, (*post).walk)
		}
	})
}
