package theorem

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The paper's four rules hold in every DSAAM set-up, by induction over the steps of a run. The
// other properties all come down to one question: can certain flows have a message with the same
// timestamp?
//
//   - dsaam_series.go says which timestamps one flow can have.
//   - dsaam_common.go finds those that several flows have in common.
//   - dsaam_liveness.go decides deadlock and progress, from the circuits that dsaam_circuits.go
//     finds.
//   - dsaam_ties.go decides whether runs are repeatable.
//   - dsaam_witness.go counts the messages that lead to a violation.

// DSAAMProof is what the theorems say of a DSAAM set-up.
type DSAAMProof struct {
	// Result has a finding for each property. It has no traces, since those name the actions of a
	// model, which this package does not know.
	Result *spec.Result

	// Witnesses has, by the name of a violated property, what it takes to make its trace.
	//
	// Deprecated: Only takt's own commands need this, to make traces. Circuits says where and when
	// a system hangs.
	Witnesses map[string]Witness

	// Circuits are circuits that can hang. They share no node, and are in the order of their times.
	// Each part of the system that can hang has its earliest one here, unless that took too much
	// work to find.
	Circuits []Circuit

	// StronglyConnected reports that flows lead from every node to every other. The paper's own
	// theorem covers only such topologies, while the findings here are right for any.
	StronglyConnected bool

	setup *setups.DSAAM
	// series has the timestamps of each flow.
	series []*series
	parts  []part
	// partOf has the index into parts of each node.
	partOf []int
}

// part is a group of nodes that flows connect, in either direction. Parts have no bearing on each
// other.
type part struct {
	nodes []int
	// circuit is the earliest circuit that was found to hang, or nil.
	circuit *Circuit
	// fullySearched reports that the search for circuits came to its end. Only then is it known
	// that no circuit hangs sooner than circuit or, if that is nil, that none hangs at all.
	fullySearched bool
}

// DSAAM decides the properties of a DSAAM set-up. A property is inconclusive if it takes more than
// a fixed amount of work. So is repeatability, if two inputs share a timestamp only after a
// possible hang. The error is that of a set-up that is not well formed.
func DSAAM(setup *setups.DSAAM) (*DSAAMProof, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}

	p := &DSAAMProof{
		Result:            &spec.Result{Engine: engine},
		Witnesses:         map[string]Witness{},
		StronglyConnected: isStronglyConnected(setup),
		setup:             setup,
		series:            seriesOf(setup),
	}
	p.findParts()
	p.findCircuits()

	inOrder := holds("a node selects only its earliest message, and no timestamp decreases")
	addFinding(p.Result, "rule-1", inOrder)
	addFinding(p.Result, "rule-2", inOrder)
	addFinding(p.Result, "rule-3", inOrder)
	addFinding(p.Result, "rule-4", holds("an emission ends only when every sink has its message"))

	deadlockFree, progress := p.liveness()
	addFinding(p.Result, "deadlock-free", deadlockFree)
	addFinding(p.Result, "progress", progress)
	addFinding(p.Result, "repeatable", advisory(p.repeatability()))
	return p, nil
}

func (p *DSAAMProof) findParts() {
	partOf, count := p.setup.Parts()
	p.partOf = partOf
	p.parts = make([]part, count)
	for node, i := range partOf {
		p.parts[i].nodes = append(p.parts[i].nodes, node)
	}
}

// partOfFlow returns the index of the part that flow f belongs to.
func (p *DSAAMProof) partOfFlow(f int) int { return p.partOf[p.setup.Flows[f].From] }

// isStronglyConnected reports whether flows lead from the first node to all others, and from all
// others to it.
func isStronglyConnected(setup *setups.DSAAM) bool {
	sinks := make([][]int, len(setup.Nodes))
	sources := make([][]int, len(setup.Nodes))
	for _, flow := range setup.Flows {
		for _, sink := range flow.To {
			sinks[flow.From] = append(sinks[flow.From], sink)
			sources[sink] = append(sources[sink], flow.From)
		}
	}
	return firstReachesAll(sinks) && firstReachesAll(sources)
}

// firstReachesAll reports whether every node of a graph can be reached from node 0.
func firstReachesAll(neighbours [][]int) bool {
	reached := make([]bool, len(neighbours))
	reached[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, node := range neighbours[queue[0]] {
			if !reached[node] {
				reached[node] = true
				queue = append(queue, node)
			}
		}
	}
	return !slices.Contains(reached, false)
}
