package dsaam

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// These name the edges of a node's transition diagram. All but postpone are the paper's.
const (
	beginEmittingEdge  = "be"
	sendEdge           = "snd"
	postponeEdge       = "postpone"
	endEmittingEdge    = "ee"
	beginConsumingEdge = "bc"
	endConsumingEdge   = "ec"
)

// Edge says what one action of the model does.
//
// Deprecated: Only takt's own reports and fuzz suites need this. The name of an action says the
// same; see [New].
type Edge struct {
	// Name is be, postpone, snd, ee, bc or ec.
	Name string
	// Node takes the action, which concerns Flow.
	Node int
	Flow int
	// Input is that of a snd, bc or ec.
	Input int
	// Gap is how much later a be puts the next message, or 0 for a grant.
	Gap spec.Ticks

	action spec.Action[State]
}

// Edges describes the actions of the model of a well-formed set-up, in their order.
//
// Deprecated: Only takt's own reports and fuzz suites need this. The name of an action says the
// same; see [New].
func Edges(setup *setups.DSAAM) []Edge { return newSystem(setup).edges() }

// edges returns every action of the model. Their order decides which of several equally short
// counterexamples a search reports, and which action a schedule takes first.
func (sys *system) edges() []Edge {
	var edges []Edge
	for _, node := range sys.nodes {
		for _, f := range node.outputs {
			edges = append(edges, sys.outputEdges(f)...)
		}
		for _, i := range node.inputs {
			edges = append(edges, sys.inputEdges(i)...)
		}
	}
	return edges
}

// outputEdges returns the actions by which a node emits a message of flow f.
func (sys *system) outputEdges(f int) []Edge {
	flow := &sys.flows[f]
	n := flow.From
	var edges []Edge
	add := func(e Edge, guard func(*State) bool, effect func(*State)) {
		edges = append(edges, sys.withAction(e, guard, effect))
	}

	mayBegin := func(s *State) bool { return sys.mayBeginEmitting(s, f) }
	if flow.Kind == setups.Event {
		add(Edge{Name: beginEmittingEdge, Node: n, Flow: f, Gap: grantGap},
			mayBegin,
			func(s *State) { sys.beginEmitting(s, f, sys.horizon(s, f)) })
	}
	for _, gap := range sys.gaps(f) {
		add(Edge{Name: beginEmittingEdge, Node: n, Flow: f, Gap: gap},
			mayBegin,
			func(s *State) { sys.beginEmitting(s, f, s.S[f].Add(gap)) })
	}

	for _, i := range flow.inputs {
		add(Edge{Name: sendEdge, Node: n, Flow: f, Input: i},
			func(s *State) bool { return sys.maySend(s, i) },
			func(s *State) { sys.send(s, i) })
	}

	if flow.Kind == setups.Event {
		add(Edge{Name: postponeEdge, Node: n, Flow: f},
			func(s *State) bool { return sys.mayPostpone(s, f) },
			func(s *State) { sys.postpone(s, f) })
	}

	add(Edge{Name: endEmittingEdge, Node: n, Flow: f},
		func(s *State) bool { return sys.mayEndEmitting(s, f) },
		func(s *State) { sys.endEmitting(s, f) })
	return edges
}

// inputEdges returns the actions by which a node consumes a message of input i.
func (sys *system) inputEdges(i int) []Edge {
	in := &sys.inputs[i]
	begin := sys.withAction(Edge{Name: beginConsumingEdge, Node: in.sink, Flow: in.flow, Input: i},
		func(s *State) bool { return sys.mayBeginConsuming(s, i) },
		func(s *State) { sys.beginConsuming(s, i) })
	end := sys.withAction(Edge{Name: endConsumingEdge, Node: in.sink, Flow: in.flow, Input: i},
		func(s *State) bool { return sys.mayEndConsuming(s, i) },
		func(s *State) { sys.endConsuming(s, i) })
	return []Edge{begin, end}
}

// withAction returns the edge with its action filled in.
func (sys *system) withAction(e Edge, guard func(*State) bool, effect func(*State)) Edge {
	e.action = spec.Action[State]{
		Name:   sys.actionName(e),
		Actor:  sys.setup.Nodes[e.Node],
		Guard:  guard,
		Effect: effect,
	}
	return e
}

// grantGap is the Gap of a be that puts the next message at the horizon, however far that is.
const grantGap spec.Ticks = 0

// actionName returns the name that stands for an edge in traces.
func (sys *system) actionName(e Edge) string {
	name := sys.nodes[e.Node].label + ": " + e.Name + " " + sys.flows[e.Flow].label
	switch {
	case e.Name == beginEmittingEdge && e.Gap == grantGap:
		return name + " grant"
	case e.Name == beginEmittingEdge:
		return name + " +" + sys.time.Format(e.Gap)
	case e.Name == sendEdge:
		return name + " to " + sys.sinkLabel(e.Input)
	default:
		return name
	}
}
