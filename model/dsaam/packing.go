package dsaam

import (
	"math/bits"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// packer stores timestamps relative to the first flow of their part of the system.
// That identifies the same states as a shift that makes the least S or T zero.
//
// An input is stored as the length of its buffer and, unless its period is fixed,
// the gaps in it. An input that has lost a message has no such form, and is given
// an impossible length, so that a search sees the state as it is.
type packer struct {
	*system
	ranges []spec.Range
	// origin has, for each flow, the flow that its S is measured from.
	origin []int
	// varies reports, for each node, that the gap to its Next needs a slot.
	varies []bool
	// selection numbers each input and output within its node, from 1.
	inputSelection, outputSelection []int64
	// selections is the inverse, by node. Next is there the flow's period.
	selections [][]Node
	// nodeSlots and inputSlots have the first slot of each, and then the end of the last.
	nodeSlots, inputSlots []int
}

func newPacker(sys *system) *packer {
	p := &packer{system: sys, varies: make([]bool, len(sys.nodes))}
	p.inputSelection, p.outputSelection = make([]int64, len(sys.inputs)), make([]int64, len(sys.flows))
	gaps, spread := sys.bounds()
	partOf, parts := sys.setup.Parts()
	firstFlow := slices.Repeat([]int{-1}, parts)
	for f, flow := range sys.flows {
		r, part := spec.Range{Min: -int64(spread), Max: int64(spread), Stride: int64(sys.quantum)}, partOf[flow.From]
		if firstFlow[part] < 0 {
			firstFlow[part], r = f, spec.Range{}
		}
		p.ranges, p.origin = append(p.ranges, r), append(p.origin, firstFlow[part])
	}
	for n, node := range sys.nodes {
		longest := spec.Ticks(0)
		selections := []Node{{}}
		for _, i := range node.inputs {
			p.inputSelection[i], selections = int64(len(selections)), append(selections, Node{Vertex: Co, M: i})
		}
		// Emitting gets a bit of its own. An engine can then see that only ee ends it, and so rule out cycles.
		selections = append(selections, make([]Node, 1<<bits.Len(uint(max(len(node.inputs), len(node.outputs))))-len(selections))...)
		for _, f := range node.outputs {
			p.outputSelection[f], selections = int64(len(selections)), append(selections, Node{Em, f, sys.flows[f].period})
			p.varies[n], longest = p.varies[n] || sys.flows[f].period == 0, max(longest, gaps[f])
		}
		p.selections, p.nodeSlots = append(p.selections, selections), append(p.nodeSlots, len(p.ranges))
		if p.ranges = append(p.ranges, spec.Range{Max: int64(len(selections) - 1)}); p.varies[n] {
			p.ranges = append(p.ranges, spec.Range{Max: int64(longest), Stride: int64(sys.quantum)})
		}
	}
	p.nodeSlots = append(p.nodeSlots, len(p.ranges))
	for _, in := range sys.inputs {
		p.inputSlots = append(p.inputSlots, len(p.ranges))
		if p.ranges = append(p.ranges, spec.Range{Max: 2*int64(in.capacity) + 1}); in.period == 0 {
			p.ranges = append(p.ranges, slices.Repeat([]spec.Range{{Max: int64(gaps[in.flow]), Stride: int64(sys.quantum)}}, in.capacity)...)
		}
	}
	p.inputSlots = append(p.inputSlots, len(p.ranges))
	return p
}

// bounds returns the longest gap between two messages of each flow, and how far
// apart two timestamps of one part can be. Each buffer on the way adds its length.
func (sys *system) bounds() (gaps []spec.Ticks, spread spec.Ticks) {
	most := spec.MaxTicks / 4 / sys.quantum * sys.quantum
	add := func(sum, t spec.Ticks, times int) spec.Ticks {
		if t > (most-sum)/spec.Ticks(times) {
			return most
		}
		return sum + t*spec.Ticks(times)
	}
	// A grant reaches at most every lookahead beyond some period or start.
	var grant, lookaheads spec.Ticks
	for f, flow := range sys.flows {
		gaps = append(gaps, slices.Max(sys.gaps(f)))
		spread, grant = max(spread, min(flow.Start, most)), max(grant, flow.Start, gaps[f])
		lookaheads = add(lookaheads, flow.Lookahead, 1)
	}
	for f, flow := range sys.flows {
		if flow.Kind == scenario.Event {
			gaps[f] = add(lookaheads, grant, 1)
		}
		spread = add(spread, gaps[f], (flow.Buffer+2)*len(flow.To))
	}
	return gaps, spread
}

func (p *packer) packing(edges []Edge) *spec.Packing[State] {
	return &spec.Packing[State]{Ranges: p.ranges, Pack: p.pack, Unpack: p.unpack, Footprint: func(action int) []int { return p.footprint(edges[action]) }}
}

func (p *packer) footprint(e Edge) (slots []int) {
	add := func(starts []int, i int) {
		for slot := starts[i]; slot < starts[i+1]; slot++ {
			slots = append(slots, slot)
		}
	}
	switch add(p.nodeSlots, e.Node); e.Name {
	case "be":
		// A grant reaches to the horizon, which depends on all around the node.
		if e.Gap == 0 {
			return nil
		}
		for _, i := range p.flows[e.Flow].inputs {
			slots = append(slots, p.inputSlots[i])
		}
	case "snd", "ec":
		add(p.inputSlots, e.Input)
	case "ee":
		for f, origin := range p.origin {
			if f == e.Flow || origin == e.Flow {
				slots = append(slots, f)
			}
		}
	}
	return slots
}

func (p *packer) pack(s *State, slots []int64) {
	for f, origin := range p.origin {
		slots[f] = int64(s.S[f] - s.S[origin])
	}
	at := len(p.origin)
	for n, varies := range p.varies {
		var selection, gap int64
		switch node := &s.Nodes[n]; node.Vertex {
		case Co:
			selection = p.inputSelection[node.M]
		case Em:
			selection, gap = p.outputSelection[node.M], int64(node.Next-s.S[node.M])
		}
		if slots[at] = selection; varies {
			at++
			slots[at] = gap
		}
		at++
	}
	states := s.Inputs[:len(p.inputs)]
	for i := range p.inputs {
		fixed, in := &p.inputs[i], &states[i]
		form := 2 * int64(len(in.B))
		if in.Owed {
			form++
		}
		if fixed.period != 0 {
			// This is isUnbroken for one period, where it is worth a loop without a branch.
			timestamp, slip := in.T, spec.Ticks(0)
			for _, next := range in.B {
				timestamp += fixed.period
				slip |= next ^ timestamp
			}
			if slip|(timestamp^served(s, fixed, in)) != 0 {
				form = -1
			}
			slots[at] = form
			at++
			continue
		}
		if slots[at] = form; !p.isUnbroken(s, i) {
			slots[at] = -1
		}
		gaps, previous := slots[at+1:][:fixed.capacity], in.T
		clear(gaps)
		for k, next := range in.B[:min(len(in.B), len(gaps))] {
			gaps[k], previous = int64(next-previous), next
		}
		at += 1 + len(gaps)
	}
}

func (p *packer) unpack(slots []int64, s *State) {
	for f := range s.S {
		s.S[f] = spec.Ticks(slots[f])
	}
	at := len(s.S)
	for n, varies := range p.varies {
		node, selection := &s.Nodes[n], &p.selections[n][slots[at]]
		node.Vertex, node.M, node.Next = selection.Vertex, selection.M, 0
		gap := selection.Next
		if at++; varies {
			gap = spec.Ticks(slots[at])
			at++
		}
		if selection.Vertex == Em {
			node.Next = s.S[selection.M] + gap
		}
	}
	states := s.Inputs[:len(p.inputs)]
	for i := range p.inputs {
		fixed, in, length := &p.inputs[i], &states[i], int(slots[at]>>1)
		if in.Owed = slots[at]&1 == 1; length > cap(in.B) {
			in.B = slices.Grow(in.B[:0], length)
		}
		in.B = in.B[:length]
		buffer, timestamp := in.B, served(s, fixed, in)
		for k := length - 1; k >= 0; k-- {
			if buffer[k], timestamp = timestamp, timestamp-fixed.period; fixed.period == 0 {
				timestamp -= spec.Ticks(slots[at+1+k])
			}
		}
		if in.T, at = timestamp, at+1; fixed.period == 0 {
			at += fixed.capacity
		}
	}
}
