package pdes

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
)

// describe adds what is not a rule: how a state is shown and stored.
func (c conservative) describe(m *spec.Model[Buffers]) {
	m.Time = c.time
	m.Blocked = c.explainBlocked
	m.Packing = c.packing()

	for lp, name := range c.LPs {
		addVar(m, name+" has", func(s *Buffers) any { return showAll(s.lps[lp].pending, c.show) })
	}
	for _, link := range slices.Concat(c.inputs...) {
		name := c.linkName(link)
		addVar(m, "on "+name, func(s *Buffers) any { return showAll(s.inputs[link].transit, c.showMessage) })
		addVar(m, "clock of "+name, func(s *Buffers) any { return s.inputs[link].clock })
	}
}

func (c conservative) explainBlocked(s *Buffers, lp int) string {
	clock, link := c.safeTime(s, lp)
	if link == noLink {
		return "it has nothing left to do"
	}
	return fmt.Sprintf("the clock of %s stays at %s, with a lookahead of %s",
		c.linkName(link), c.time.Format(clock), c.time.Format(c.Links[link].Lookahead))
}

func (c conservative) showMessage(m message) string {
	if m.control {
		return c.showAt("null", m.Time)
	}
	return c.show(m.Event)
}

func (c conservative) packing() *spec.Packing[Buffers] {
	// A run that has gone wrong may have more events than the sequential one.
	events := c.expectedCount + c.expectedCount/2 + 2

	// A link has its clock, the length of its list, and one null message.
	const linkSlots = 2 + messageSlots
	// An event in transit takes one more slot, for its flag. Only the last stop of a first event can be.
	flags := len(c.Events)
	slots := processSlots*len(c.LPs) + linkSlots*len(c.Links) + eventSlots*events + flags
	return flat.Packing(slots, c.largestSlot(events), walkBuffers)
}

func walkBuffers(c *flat.Cursor, s *Buffers) {
	for i := range s.lps {
		s.lps[i].walk(c)
	}
	for i := range s.inputs {
		flat.Number(c, &s.inputs[i].clock)
		flat.List(c, &s.inputs[i].transit, (*message).walk)
	}
}
