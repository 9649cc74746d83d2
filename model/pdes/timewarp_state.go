package pdes

import (
	"slices"

	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
)

// describe adds what is not a rule: how a state is shown and stored.
func (w timeWarp) describe(m *spec.Model[Warp]) {
	m.Time = w.time
	m.Label = w.label
	m.Packing = w.packing()

	for lp, name := range w.LPs {
		addVar(m, name, func(s *Warp) any { return s.phases[lp].String() })
		addVar(m, name+" has", func(s *Warp) any { return showAll(s.lps[lp].pending, w.show) })
		addVar(m, name+" did", func(s *Warp) any { return showAll(s.lps[lp].done, w.show) })
	}
	for _, link := range slices.Concat(w.inputs...) {
		addVar(m, "on "+w.linkName(link), func(s *Warp) any { return showAll(s.transit[link], w.showMessage) })
	}
	addVar(m, "GVT", func(s *Warp) any { return s.gvt.Time })
}

// label returns the phase of an LP. The last actor, which sets the new GVT, is no LP and has none.
func (w timeWarp) label(s *Warp, actor int) string {
	if actor >= len(w.LPs) {
		return ""
	}
	return s.phases[actor].String()
}

func (w timeWarp) showMessage(m message) string {
	if m.control {
		return "anti-" + w.show(m.Event)
	}
	return w.show(m.Event)
}

func (w timeWarp) packing() *spec.Packing[Warp] {
	// Events that will be cancelled, and their anti-messages, add to those of the sequential run.
	events := 3*w.expectedCount + 4

	const (
		// These are gvt, least and worked.
		roundSlots = 2*eventSlots + 1
		// An LP also has its phase.
		lpSlots = processSlots + 1
	)
	slots := roundSlots + lpSlots*len(w.LPs) + len(w.Links) + messageSlots*events
	return flat.Packing(slots, w.largestSlot(events), walkWarp)
}

func walkWarp(c *flat.Cursor, s *Warp) {
	s.gvt.walk(c)
	s.least.walk(c)
	flat.Flags(c, &s.worked)
	for i := range s.lps {
		flat.Number(c, &s.phases[i])
		s.lps[i].walk(c)
	}
	for i := range s.transit {
		flat.List(c, &s.transit[i], (*message).walk)
	}
}
