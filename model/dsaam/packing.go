package dsaam

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// The slots are laid out in slots.go. A search spends much of its time in pack and unpack, so their
// helpers are kept small enough to be inlined.

func (p *packer) packing(edges []Edge) *spec.Packing[State] {
	return &spec.Packing[State]{
		Ranges:    p.ranges,
		Pack:      p.pack,
		Unpack:    p.unpack,
		Footprint: func(action int) []int { return p.footprint(edges[action]) },
	}
}

func (p *packer) pack(s *State, slots []int64) {
	for f, origin := range p.origin {
		slots[f] = int64(s.S[f] - s.S[origin])
	}
	at := len(p.origin)

	for n, hasGapSlot := range p.hasGapSlot {
		selection, gap := p.selectionOf(s, n)
		slots[at] = selection
		at++
		if hasGapSlot {
			slots[at] = gap
			at++
		}
	}

	inputs := s.Inputs[:len(p.inputs)] // With equal lengths, the loop needs no check of bounds.
	for i := range p.inputs {
		declared := &p.inputs[i]
		in := &inputs[i]
		fill := fillOf(in)

		if declared.period != 0 {
			last, slips := followPeriod(in, declared.period)
			if slips != 0 || last != nextToSend(s, declared, in) {
				fill = brokenFill
			}
			slots[at] = fill
			at++
			continue
		}

		if !p.isUnbroken(s, i) {
			fill = brokenFill
		}
		slots[at] = fill
		at++
		packGaps(in, slots[at:][:declared.capacity])
		at += declared.capacity
	}
}

// selectionOf returns the selection of node n and, if it is emitting, the gap up to its Next.
func (p *packer) selectionOf(s *State, n int) (selection, gap int64) {
	switch node := &s.Nodes[n]; node.Vertex {
	case Co:
		return p.inputSelection[node.M], 0
	case Em:
		return p.outputSelection[node.M], int64(node.Next - s.S[node.M])
	default:
		return 0, 0
	}
}

func fillOf(in *Input) int64 {
	fill := int64(len(in.B)) << lengthShift
	if in.Owed {
		fill |= owedBit
	}
	return fill
}

// followPeriod is the loop of isUnbroken for a flow with one period, where it is worth doing
// without a branch. It returns the timestamp at which the buffer should end. slips has a bit set
// wherever a message differs from what it should be, and so is 0 exactly if each is one period
// after the last.
func followPeriod(in *Input, period spec.Ticks) (last, slips spec.Ticks) {
	last = in.T
	for _, next := range in.B {
		last += period
		slips |= next ^ last
	}
	return last, slips
}

// packGaps stores the gap that ends at each message in the buffer, and 0 for each free place. A
// buffer that holds more than its capacity has a fill that is out of range, so its last gaps do not
// matter.
func packGaps(in *Input, gaps []int64) {
	clear(gaps)
	stored := min(len(in.B), len(gaps))
	previous := in.T
	for k, next := range in.B[:stored] {
		gaps[k] = int64(next - previous)
		previous = next
	}
}

// unpack makes the state in which the origin of each part is at time 0.
func (p *packer) unpack(slots []int64, s *State) {
	for f := range s.S {
		s.S[f] = spec.Ticks(slots[f])
	}
	at := len(s.S)

	for n, hasGapSlot := range p.hasGapSlot {
		selected := &p.selections[n][slots[at]]
		at++
		gap := selected.Next
		if hasGapSlot {
			gap = spec.Ticks(slots[at])
			at++
		}

		node := &s.Nodes[n]
		node.Vertex = selected.Vertex
		node.M = selected.M
		node.Next = 0
		if selected.Vertex == Em {
			node.Next = s.S[selected.M] + gap
		}
	}

	inputs := s.Inputs[:len(p.inputs)]
	for i := range p.inputs {
		declared := &p.inputs[i]
		in := &inputs[i]
		fill := slots[at]
		at++

		in.Owed = fill&owedBit != 0
		length := int(fill >> lengthShift)
		if length > cap(in.B) {
			in.B = slices.Grow(in.B[:0], length)
		}
		in.B = in.B[:length]

		last := nextToSend(s, declared, in)
		if declared.period != 0 {
			in.T = unpackByPeriod(in.B, last, declared.period)
		} else {
			in.T = unpackByGaps(in.B, last, slots[at:])
			at += declared.capacity
		}
	}
}

// unpackByPeriod fills a buffer backwards from its last message, and returns the T that comes
// before.
func unpackByPeriod(buffer []spec.Ticks, last, period spec.Ticks) spec.Ticks {
	timestamp := last
	for k := len(buffer) - 1; k >= 0; k-- {
		buffer[k] = timestamp
		timestamp -= period
	}
	return timestamp
}

// unpackByGaps is unpackByPeriod for the gaps that packGaps has stored.
func unpackByGaps(buffer []spec.Ticks, last spec.Ticks, gaps []int64) spec.Ticks {
	timestamp := last
	for k := len(buffer) - 1; k >= 0; k-- {
		buffer[k] = timestamp
		timestamp -= spec.Ticks(gaps[k])
	}
	return timestamp
}

// footprint returns the slots that an edge's effect may change, and those that the change depends
// on. Every edge has the slots of its own node.
func (p *packer) footprint(e Edge) []int {
	slots := appendRange(nil, p.nodeSlots[e.Node], p.nodeSlots[e.Node+1])

	switch e.Name {
	case beginEmittingEdge:
		// A grant reaches to the horizon, which depends on all the timestamps around the node.
		if e.Gap == grantGap {
			return nil
		}
		// Owed is part of the fill, which is the first slot of an input.
		for _, i := range p.flows[e.Flow].inputs {
			slots = append(slots, p.inputSlots[i])
		}

	case sendEdge, endConsumingEdge:
		slots = appendRange(slots, p.inputSlots[e.Input], p.inputSlots[e.Input+1])

	case endEmittingEdge:
		// When an origin moves on, so do the slots of all flows that are measured from it.
		for f, origin := range p.origin {
			if f == e.Flow || origin == e.Flow {
				slots = append(slots, f)
			}
		}
	}
	return slots
}

// appendRange appends the slots from start up to, but not including, end.
func appendRange(slots []int, start, end int) []int {
	for slot := start; slot < end; slot++ {
		slots = append(slots, slot)
	}
	return slots
}
