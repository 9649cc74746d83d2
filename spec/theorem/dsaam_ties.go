package theorem

import "github.com/taktsim/takt/spec"

// A node consumes its inputs in the order of their timestamps, so a schedule can change what it
// sees only where two of them have the same one. Call that a tie. Runs are therefore repeatable
// exactly if no run gets to a tie.
//
// A run gets to any timestamp up to the earliest at which its part can hang, so a tie up to then is
// a violation. About a later one nothing is known: a flow with several periods may step over the
// time of the hang, and a node may get some way beyond it before its buffers stop it.

// repeatability looks for the earliest tie that a run gets to, and records its witness.
func (p *DSAAMProof) repeatability() spec.Finding {
	var earliest *coincidence
	var tiedNode int
	hasDoubtfulTie := false

	work := newBudget()
	for node, inputs := range p.inputsByNode() {
		tie := p.earliestTie(inputs, earliest, work)
		if tie == nil {
			continue
		}
		if !p.parts[p.partOf[node]].surelyReaches(tie.time) {
			hasDoubtfulTie = true
			continue
		}
		earliest = tie
		tiedNode = node
	}

	if earliest == nil {
		if hasDoubtfulTie || work.isSpent() {
			return inconclusive()
		}
		return holds("no two inputs of a node can share a timestamp")
	}
	if earliest.time == spec.MaxTicks {
		return violatedTooLate("two inputs of " + p.setup.Nodes[tiedNode] + " share a timestamp")
	}

	goals := map[int]coincidence{p.partOf[tiedNode]: *earliest}
	p.Witnesses["repeatable"] = Witness{Messages: p.messagesBefore(goals), Nodes: []int{tiedNode}}
	return violated("two inputs of a node share a timestamp")
}

// inputsByNode returns the flows that go to each node.
func (p *DSAAMProof) inputsByNode() [][]int {
	inputs := make([][]int, len(p.setup.Nodes))
	for f, flow := range p.setup.Flows {
		for _, sink := range flow.To {
			inputs[sink] = append(inputs[sink], f)
		}
	}
	return inputs
}

// surelyReaches reports that the part cannot hang before this time. spec.MaxTicks stands for any
// time after runLimit, so two such times cannot be compared.
func (p part) surelyReaches(time ticks) bool {
	if !p.fullySearched {
		return false
	}
	if p.circuit == nil {
		return true
	}
	return time <= p.circuit.Time && time < spec.MaxTicks
}

// earliestTie returns the first time that two of these flows share, or nil if there is none. Unless
// toBeat is nil, only a time before that counts. If the work runs out, it may miss a tie.
func (p *DSAAMProof) earliestTie(flows []int, toBeat *coincidence, work *budget) *coincidence {
	var earliest *coincidence
	isEarlier := func(time ticks) bool { return toBeat == nil || time < toBeat.time }

	for i, flow := range flows {
		if work.isSpent() {
			break
		}
		a := p.series[flow]
		if !isEarlier(a.start) {
			continue
		}

		for _, other := range flows[:i] {
			work.spend(1)
			b := p.series[other]
			if !isEarlier(b.start) {
				continue
			}
			if time, exists := firstCommonTime(a, b, work); exists && isEarlier(time) {
				earliest = &coincidence{time: time, flows: []int{other, flow}}
				toBeat = earliest
			}
		}
	}
	return earliest
}
