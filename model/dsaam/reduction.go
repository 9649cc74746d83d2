package dsaam

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// depends is the model's Depends. One node's step never disables another's, and
// the two ends of a buffer commute. So a node depends only on those that could
// enable more of its actions.
func (sys *system) depends(s *State, n int, dst []int) []int {
	switch node := s.Nodes[n]; node.Vertex {
	case Co:
		if len(s.Inputs[node.M].B) == 0 {
			dst = append(dst, sys.inputs[node.M].source)
		}
	case Em:
		for _, i := range sys.flows[node.M].inputs {
			if s.Inputs[i].Owed && sys.isFull(s, i) {
				dst = append(dst, sys.inputs[i].sink)
			}
		}
	case Wa:
		for _, f := range sys.nodes[n].outputs {
			if sys.isSettled(s, f) && !sys.mayBeginEmitting(s, f) {
				dst = append(dst, sys.flows[f].To...)
			}
		}
	}
	return dst
}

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
	// period is each flow's only one, or 0.
	period []spec.Ticks
	// selection numbers each input and output within its node, from 1.
	inputSelection, outputSelection []int64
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
		p.ranges, p.origin, p.period = append(p.ranges, r), append(p.origin, firstFlow[part]), append(p.period, 0)
		if len(flow.Periods) == 1 {
			p.period[f] = flow.Periods[0]
		}
	}
	for n, node := range sys.nodes {
		longest := spec.Ticks(0)
		for k, i := range node.inputs {
			p.inputSelection[i] = int64(1 + k)
		}
		for k, f := range node.outputs {
			p.outputSelection[f] = int64(1 + len(node.inputs) + k)
			p.varies[n], longest = p.varies[n] || p.period[f] == 0, max(longest, gaps[f])
		}
		if p.ranges = append(p.ranges, spec.Range{Max: int64(len(node.inputs) + len(node.outputs))}); p.varies[n] {
			p.ranges = append(p.ranges, spec.Range{Max: int64(longest), Stride: int64(sys.quantum)})
		}
	}
	for _, in := range sys.inputs {
		if p.ranges = append(p.ranges, spec.Range{Max: 2*int64(in.capacity) + 1}); p.period[in.flow] == 0 {
			p.ranges = append(p.ranges, slices.Repeat([]spec.Range{{Max: int64(gaps[in.flow]), Stride: int64(sys.quantum)}}, in.capacity)...)
		}
	}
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

func (p *packer) packing() *spec.Packing[State] {
	return &spec.Packing[State]{Ranges: p.ranges, Pack: p.pack, Unpack: p.unpack}
}

func (p *packer) pack(s *State, slots []int64) {
	for f, origin := range p.origin {
		slots[f] = int64(s.S[f] - s.S[origin])
	}
	at := len(p.origin)
	for n := range s.Nodes {
		var selection, gap int64
		switch node := &s.Nodes[n]; node.Vertex {
		case Co:
			selection = p.inputSelection[node.M]
		case Em:
			selection, gap = p.outputSelection[node.M], int64(node.Next-s.S[node.M])
		}
		if slots[at] = selection; p.varies[n] {
			at++
			slots[at] = gap
		}
		at++
	}
	for i := range s.Inputs {
		in, capacity := &s.Inputs[i], p.inputs[i].capacity
		if slots[at] = 2 * int64(len(in.B)); in.Owed {
			slots[at]++
		}
		if !p.isUnbroken(s, i) {
			slots[at] = -1
		}
		if at++; p.period[p.inputs[i].flow] == 0 {
			gaps, previous := slots[at:at+capacity], in.T
			clear(gaps)
			for k, next := range in.B[:min(len(in.B), capacity)] {
				gaps[k], previous = int64(next-previous), next
			}
			at += capacity
		}
	}
}

func (p *packer) unpack(slots []int64, s *State) {
	for f := range s.S {
		s.S[f] = spec.Ticks(slots[f])
	}
	at := len(s.S)
	for n := range s.Nodes {
		selection, inputs := int(slots[at]), p.nodes[n].inputs
		if p.varies[n] {
			at++
		}
		switch {
		case selection == 0:
			s.Nodes[n] = Node{}
		case selection <= len(inputs):
			s.Nodes[n] = Node{Vertex: Co, M: inputs[selection-1]}
		default:
			f := p.nodes[n].outputs[selection-1-len(inputs)]
			if s.Nodes[n] = (Node{Vertex: Em, M: f, Next: s.S[f] + p.period[f]}); p.varies[n] {
				s.Nodes[n].Next = s.S[f] + spec.Ticks(slots[at])
			}
		}
		at++
	}
	for i := range s.Inputs {
		in, length, period := &s.Inputs[i], int(slots[at]>>1), p.period[p.inputs[i].flow]
		in.Owed = slots[at]&1 == 1
		in.B, in.T = slices.Grow(in.B[:0], length)[:length], p.served(s, i)
		for k := length - 1; k >= 0; k-- {
			if in.B[k], in.T = in.T, in.T-period; period == 0 {
				in.T -= spec.Ticks(slots[at+1+k])
			}
		}
		if at++; period == 0 {
			at += p.inputs[i].capacity
		}
	}
}
