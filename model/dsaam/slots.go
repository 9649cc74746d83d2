package dsaam

import (
	"math/bits"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// packer stores a state in slots that hold only differences of timestamps. The rules look at
// nothing else, and timestamps grow for ever, so that is what makes the model finite. The slots
// are, in order:
//
//   - For each flow, its S minus that of its origin, the first flow in its part of the system. That
//     identifies the same states as a shift that makes each part's least S or T zero.
//   - For each node, its selection, which is one number for its Vertex and M. Unless each of its
//     outputs has just one period, a second slot has the gap from the S of the selected flow to
//     Next.
//   - For each input, its fill, which is one number for the length of its buffer and for Owed.
//     Unless its flow has just one period, a slot for each place in the buffer has the gap that
//     ends at that message.
//
// An input's timestamps are not stored, since they follow backwards from where its source has got.
// That fails for an input that has lost a message, and such a state must not pass for a sound one.
// Its fill is therefore put out of range, so that a search sees the state as it is.
type packer struct {
	*system
	ranges []spec.Range
	// origin has, for each flow, the flow that its S is measured from.
	origin []int
	// hasGapSlot reports, for each node, that it has the second slot.
	hasGapSlot []bool

	// inputSelection has, for each input, the selection of its sink while it consumes that input.
	inputSelection []int64
	// outputSelection has, for each flow, the selection of its source while it emits that flow.
	outputSelection []int64
	// selections has, for each node, what each selection stands for. In place of a timestamp, Next
	// has the selected flow's period there.
	selections [][]Node

	// nodeSlots and inputSlots have the first slot of each node and input, and then the end of the
	// last.
	nodeSlots  []int
	inputSlots []int
}

// An input's fill is the length of its buffer, shifted left to make room for owedBit.
const (
	owedBit     = 1
	lengthShift = 1
	// brokenFill is that of an input that has lost a message.
	brokenFill = -1
)

// newPacker lays out the slots of a system.
func newPacker(sys *system) *packer {
	p := &packer{
		system:          sys,
		inputSelection:  make([]int64, len(sys.inputs)),
		outputSelection: make([]int64, len(sys.flows)),
	}
	longestGaps := sys.longestGaps()

	p.addFlowSlots(sys.widestSpread(longestGaps))

	for n := range sys.nodes {
		p.nodeSlots = append(p.nodeSlots, len(p.ranges))
		p.addNodeSlots(n, longestGaps)
	}
	p.nodeSlots = append(p.nodeSlots, len(p.ranges))

	for _, in := range sys.inputs {
		p.inputSlots = append(p.inputSlots, len(p.ranges))
		p.addInputSlots(in, longestGaps[in.flow])
	}
	p.inputSlots = append(p.inputSlots, len(p.ranges))
	return p
}

func (p *packer) addFlowSlots(spread spec.Ticks) {
	partOf, parts := p.setup.Parts()
	originOfPart := slices.Repeat([]int{nothing}, parts)
	offsets := spec.Range{Min: -int64(spread), Max: int64(spread), Stride: int64(p.quantum)}

	for f, flow := range p.flows {
		part := partOf[flow.From]
		if originOfPart[part] == nothing {
			// An origin's own slot is always 0, and so takes no room.
			originOfPart[part] = f
			p.ranges = append(p.ranges, spec.Range{})
		} else {
			p.ranges = append(p.ranges, offsets)
		}
		p.origin = append(p.origin, originOfPart[part])
	}
}

func (p *packer) addNodeSlots(n int, longestGaps []spec.Ticks) {
	selections := p.numberSelections(n)
	p.selections = append(p.selections, selections)
	p.ranges = append(p.ranges, spec.Range{Max: int64(len(selections) - 1)})

	gapVaries := false
	var longest spec.Ticks
	for _, f := range p.nodes[n].outputs {
		gapVaries = gapVaries || p.flows[f].period == 0
		longest = max(longest, longestGaps[f])
	}
	p.hasGapSlot = append(p.hasGapSlot, gapVaries)
	if gapVaries {
		p.ranges = append(p.ranges, p.gapRange(longest))
	}
}

// numberSelections gives a selection to each input and output of node n, and returns what each
// stands for. Waiting is 0, and the inputs follow.
//
// The outputs start at a power of two that leaves room for all of them, so that one bit is set
// exactly while the node emits. An engine can then see that only ee clears that bit. It uses such
// facts to rule out cycles, which spares it the state graph when it judges progress.
func (p *packer) numberSelections(n int) []Node {
	node := &p.nodes[n]
	most := max(len(node.inputs), len(node.outputs))
	emittingBit := 1 << bits.Len(uint(most))

	// Selections that are not used stand for waiting too.
	selections := make([]Node, emittingBit+len(node.outputs))
	for k, i := range node.inputs {
		selection := 1 + k
		selections[selection] = Node{Vertex: Co, M: i}
		p.inputSelection[i] = int64(selection)
	}
	for k, f := range node.outputs {
		selection := emittingBit + k
		selections[selection] = Node{Vertex: Em, M: f, Next: p.flows[f].period}
		p.outputSelection[f] = int64(selection)
	}
	return selections
}

func (p *packer) addInputSlots(in input, longestGap spec.Ticks) {
	p.ranges = append(p.ranges, spec.Range{Max: int64(in.capacity)<<lengthShift | owedBit})
	if in.period == 0 {
		for range in.capacity {
			p.ranges = append(p.ranges, p.gapRange(longestGap))
		}
	}
}

func (p *packer) gapRange(longest spec.Ticks) spec.Range {
	return spec.Range{Max: int64(longest), Stride: int64(p.quantum)}
}

// The bounds below size the slots. One that is too small cannot make a claim hold wrongly, because
// a search that meets a state out of range proves nothing. They are capped, so that they cannot
// overflow.

// longestGaps returns, for each flow, the longest time from one of its messages to the next.
func (sys *system) longestGaps() []spec.Ticks {
	gaps := make([]spec.Ticks, len(sys.flows))
	var longestStretch, allLookaheads spec.Ticks
	for f, flow := range sys.flows {
		gaps[f] = slices.Max(sys.gaps(f))
		longestStretch = max(longestStretch, flow.Start, gaps[f])
		allLookaheads = sys.addCapped(allLookaheads, flow.Lookahead, 1)
	}

	// A grant reaches one lookahead beyond the source's next input, which may itself be a grant.
	// Such a chain begins at some period or start, and at worst adds every lookahead to it.
	longestGrant := sys.addCapped(allLookaheads, longestStretch, 1)
	for f, flow := range sys.flows {
		if flow.Kind == setups.Event {
			gaps[f] = longestGrant
		}
	}
	return gaps
}

// widestSpread returns how far apart two timestamps of one part can be. They begin at most the
// latest start apart. From then on, each input between them adds one gap for each message in its
// buffer, and one for the message at each of its two ends.
func (sys *system) widestSpread(longestGaps []spec.Ticks) spec.Ticks {
	const messagesAtEnds = 2

	var latestStart spec.Ticks
	for _, flow := range sys.flows {
		latestStart = max(latestStart, flow.Start)
	}

	spread := min(latestStart, sys.boundCap())
	for f, flow := range sys.flows {
		messages := (flow.Buffer + messagesAtEnds) * len(flow.To)
		spread = sys.addCapped(spread, longestGaps[f], messages)
	}
	return spread
}

// boundCap returns the largest bound: a multiple of the quantum, small enough that a few can be
// added.
func (sys *system) boundCap() spec.Ticks {
	const limit = spec.MaxTicks / 4
	return limit / sys.quantum * sys.quantum
}

// addCapped returns sum + count*t, or boundCap if that is less. count must be positive.
func (sys *system) addCapped(sum, t spec.Ticks, count int) spec.Ticks {
	limit := sys.boundCap()
	if t > (limit-sum)/spec.Ticks(count) {
		return limit
	}
	return sum + t*spec.Ticks(count)
}
