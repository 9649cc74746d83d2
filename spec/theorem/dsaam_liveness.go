package theorem

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
)

// Call a flow instant if its message waits for the inputs of its own timestamp, as an observation
// or an event without lookahead does. A part of a system can hang exactly if it has a circuit of
// instant flows that can all have a message at one timestamp.
//
// In a deadlock every node waits for another, so the waits form a circle. A node that waits for
// room in a buffer waits for a sink that is strictly earlier than itself. A node that waits for a
// message waits for a source that is strictly earlier too, unless the flow is instant: then the
// source may be at the same time. Time cannot fall all the way round a circle, so each wait in it
// is for an instant flow, and all are at one timestamp.
//
// Conversely, each message of such a circuit waits for the one before, and so none is ever sent.
// Buffers are bounded, so in the end that stops every node that flows connect with the circuit.
//
// The system as a whole can deadlock if every part can hang, and it fails to progress if any can.

const (
	// furtherCircuitsLimit bounds the work on circuits other than the earliest of each part.
	furtherCircuitsLimit = workLimit / 4
	// restartCost is the work, for each node of a part, of starting another search in it.
	restartCost = 4
)

// findCircuits searches each part for its earliest circuit, and fills in Circuits.
func (p *DSAAMProof) findCircuits() {
	graph := newInstantGraph(p.setup, p.series)
	work := newBudget()
	for i := range p.parts {
		part := &p.parts[i]
		part.circuit, part.fullySearched = graph.earliestCircuit(part.nodes, nil, work)
	}

	// Further circuits decide nothing, but whoever cures the first will have to cure them too.
	work = &budget{left: furtherCircuitsLimit}
	for _, part := range p.parts {
		p.Circuits = append(p.Circuits, disjointCircuits(graph, part, work)...)
	}
	slices.SortStableFunc(p.Circuits, func(a, b Circuit) int { return cmp.Compare(a.Time, b.Time) })

	work = newBudget()
	for i, circuit := range p.Circuits {
		if circuit.Time == spec.MaxTicks {
			p.Circuits[i].LateTime = p.lateTime(circuit, work)
		}
	}
}

// lateTime returns the first time that the flows of a circuit share, however late. It returns nil if the
// work runs out, or if a flow has gaps, since those are not followed so far.
func (p *DSAAMProof) lateTime(circuit Circuit, work *budget) *big.Int {
	times := allTimes()
	for _, flow := range circuit.Flows {
		if p.series[flow].hasGaps() || work.isSpent() {
			return nil
		}
		// The flows of a circuit do share a time.
		times, _ = times.intersect(p.series[flow], work)
	}
	return times.first
}

// disjointCircuits returns the circuit of a part, if it has one, and as many further ones as the
// budget allows. No two share a node.
func disjointCircuits(graph *instantGraph, part part, work *budget) []Circuit {
	var circuits []Circuit
	var usedNodes []int
	for circuit := part.circuit; circuit != nil; {
		circuits = append(circuits, *circuit)
		usedNodes = append(usedNodes, circuit.Nodes...)

		work.spend(restartCost * len(part.nodes))
		if work.isSpent() {
			break
		}
		circuit, _ = graph.earliestCircuit(part.nodes, usedNodes, work)
	}
	return circuits
}

// isLive reports that the part is known never to hang. A part can be neither live nor hanging, if
// its search ran out of work.
func (p part) isLive() bool { return p.circuit == nil && p.fullySearched }

// canHang reports that some run of the part is known to hang.
func (p part) canHang() bool { return p.circuit != nil }

// hasTraceableHang reports that a run is known to get as far as the circuit's time, and that a
// trace can hold that time.
func (p part) hasTraceableHang() bool {
	return p.canHang() && p.fullySearched && p.circuit.Time < spec.MaxTicks
}

func (p *DSAAMProof) countParts(counts func(part) bool) int {
	count := 0
	for _, part := range p.parts {
		if counts(part) {
			count++
		}
	}
	return count
}

// liveness judges deadlock and progress, and records their witnesses.
func (p *DSAAMProof) liveness() (deadlockFree, progress spec.Finding) {
	const noCircuit = "no circuit of observation or zero-lookahead flows can share a timestamp"
	all := len(p.parts)
	live := p.countParts(part.isLive)
	hanging := p.countParts(part.canHang)
	traceable := p.countParts(part.hasTraceableHang)
	witness := p.witnessOfHangs()

	switch {
	case live == all:
		deadlockFree = holds(noCircuit)
	case live > 0:
		deadlockFree = holds("in one part of the system, " + noCircuit)
	case traceable == all:
		deadlockFree = p.tracedHang("deadlock-free", witness)
	case hanging == all:
		deadlockFree = p.untracedHang()
	default:
		deadlockFree = inconclusive()
	}

	switch {
	case live == all:
		progress = holds("no deadlock, and bounded buffers tie every node to its neighbours")
	case traceable > 0:
		progress = p.tracedHang("progress", witness)
	case hanging > 0:
		progress = p.untracedHang()
	default:
		progress = inconclusive()
	}
	return deadlockFree, progress
}

// witnessOfHangs returns the way to a state in which every part with a traceable hang has stopped.
func (p *DSAAMProof) witnessOfHangs() Witness {
	goals := map[int]coincidence{}
	var nodes []int
	for i, part := range p.parts {
		if part.hasTraceableHang() {
			goals[i] = coincidence{time: part.circuit.Time, flows: part.circuit.Flows}
			nodes = append(nodes, part.nodes...)
		}
	}
	return Witness{Messages: p.messagesBefore(goals), Nodes: nodes}
}

// tracedHang records the witness of a property that a hang violates, and returns the finding.
func (p *DSAAMProof) tracedHang(property string, witness Witness) spec.Finding {
	p.Witnesses[property] = witness
	return violated("the flows of a circuit each wait for the one before")
}

// untracedHang returns the finding for a hang that is certain, but that has no witness.
func (p *DSAAMProof) untracedHang() spec.Finding {
	for _, part := range p.parts {
		if !part.fullySearched {
			return violated("a circuit hangs, but there is no trace, since another may hang sooner")
		}
	}
	return violatedTooLate("a circuit hangs")
}
