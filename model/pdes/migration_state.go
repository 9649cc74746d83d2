package pdes

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
)

// describe adds what is not a rule: how a state is shown and stored.
func (h *handshake) describe(m *spec.Model[Handshake]) {
	m.Time = h.time
	m.Packing = h.packing()

	for p := range h.processors() {
		name := processorName(p)
		addVar(m, name, func(s *Handshake) any { return h.showProcessor(&s.processors[p]) })
		addVar(m, name+" has", func(s *Handshake) any { return h.showEvents(&s.processors[p]) })
	}
	for from := range h.processors() {
		for to := range h.processors() {
			if from == to {
				continue
			}
			link := h.link(from, to)
			name := processorName(from) + "->" + processorName(to)
			addVar(m, name, func(s *Handshake) any { return showAll(s.transit[link], h.showSignal) })
		}
	}
}

// processorName is the thesis's: PP stands for physical processor.
func processorName(p int) string { return fmt.Sprint("PP", p) }

func (h *handshake) showProcessor(p *processor) string {
	return fmt.Sprint(p.phase, " with ", h.namesOf(p.hosts))
}

func (h *handshake) showEvents(p *processor) string {
	return showAll(slices.Concat(p.pending, p.parked), h.showVisit)
}

func (h *handshake) showVisit(e visit) string { return h.showAt(h.LPs[e.lp], e.time) }

var signalNames = [...]string{
	prepareSignal:   "prepare",
	markerSignal:    "marker",
	ackSignal:       "ack",
	startSignal:     "start",
	completedSignal: "completed",
	restartSignal:   "restart",
}

func (h *handshake) showSignal(sig signal) string {
	switch sig.kind {
	case eventSignal:
		return h.showVisit(sig.events[0])
	case parcelSignal:
		return fmt.Sprint("parcel", h.namesOf(sig.lps))
	default:
		return signalNames[sig.kind]
	}
}

// namesOf returns the names of the LPs that have a bit in a set.
func (h *handshake) namesOf(set int) []string {
	var names []string
	for lp, name := range h.LPs {
		if set&(1<<lp) != 0 {
			names = append(names, name)
		}
	}
	return names
}

func (h *handshake) packing() *spec.Packing[Handshake] {
	const (
		// These are answers, lostEvent and lostLP.
		sharedSlots = 3
		// A processor has five numbers, its LP's turn, and the lengths of two lists.
		processorSlots = 8
		// A signal has its kind, its LPs and the length of its list.
		signalSlots = 3
		// A link has the length of its list, and at most two signals that are no events.
		linkSlots  = 1 + 2*signalSlots
		visitSlots = 2
	)
	n := h.processors()
	// Each first event is at one place at a time, and takes most room in a signal of its own.
	slots := sharedSlots + processorSlots*n + linkSlots*n*n + (signalSlots+visitSlots)*len(h.Events)
	allLPs := int64(1)<<n - 1
	return flat.Packing(slots, max(h.largestSlot(0), allLPs), walkHandshake)
}

func walkHandshake(c *flat.Cursor, s *Handshake) {
	flat.Number(c, &s.answers, &s.lostEvent, &s.lostLP)
	for i := range s.processors {
		p := &s.processors[i]
		flat.Number(c, &p.phase)
		flat.Number(c, &s.turns[i], &p.hosts, &p.received, &p.markers, &p.parcels)
		flat.List(c, &p.pending, (*visit).walk)
		flat.List(c, &p.parked, (*visit).walk)
	}
	for i := range s.transit {
		flat.List(c, &s.transit[i], (*signal).walk)
	}
}

func (e *visit) walk(c *flat.Cursor) {
	flat.Number(c, &e.lp)
	flat.Number(c, &e.time)
}

func (sig *signal) walk(c *flat.Cursor) {
	flat.Number(c, &sig.kind)
	flat.Number(c, &sig.lps)
	flat.List(c, &sig.events, (*visit).walk)
}
