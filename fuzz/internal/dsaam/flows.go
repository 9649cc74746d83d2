package dsaam

import (
	"slices"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// periodFamilies has the sets from which all the flows of one set-up take their periods. They are
// small, so that timestamps often tie.
var periodFamilies = [][]spec.Ticks{{1, 2, 3, 4}, {2, 3, 5, 7}, {2, 4, 6}}

// flowGenerator draws the flows of one set-up.
type flowGenerator struct {
	src     draw.Source
	scale   spec.Ticks
	periods []spec.Ticks
}

func newFlowGenerator(src draw.Source) flowGenerator {
	scale := draw.Scale(src)
	periods := draw.Pick(src, periodFamilies...)
	return flowGenerator{src: src, scale: scale, periods: periods}
}

// flow draws a flow of one of these kinds, which is yet to be connected.
func (g flowGenerator) flow(name string, kinds ...setups.FlowKind) setups.Flow {
	f := setups.Flow{
		Name:   name,
		Kind:   draw.Pick(g.src, kinds...),
		Start:  g.time(0, 0, 0, 1, 2, 5),
		Buffer: draw.Pick(g.src, 1, 2, 3, 8),
	}
	if f.Kind == setups.Event {
		f.Lookahead = g.time(1, 2, 5, 0)
		return f
	}

	for range draw.Pick(g.src, 1, 1, 1, 2, 3) {
		if period := g.time(g.periods...); !slices.Contains(f.Periods, period) {
			f.Periods = append(f.Periods, period)
		}
	}
	return f
}

// time picks one of the options, and scales it.
func (g flowGenerator) time(options ...spec.Ticks) spec.Ticks {
	return draw.Pick(g.src, options...) * g.scale
}

// connect adds a flow between named nodes, and those of the nodes that are new.
func connect(setup *setups.DSAAM, f setups.Flow, source string, sinks ...string) {
	f.From = ensureNode(setup, source)
	f.To = nil
	for _, sink := range sinks {
		f.To = append(f.To, ensureNode(setup, sink))
	}
	setup.Flows = append(setup.Flows, f)
}

// ensureNode returns the index of a node, which it adds if need be.
func ensureNode(setup *setups.DSAAM, name string) int {
	if !slices.Contains(setup.Nodes, name) {
		setup.Nodes = append(setup.Nodes, name)
	}
	return slices.Index(setup.Nodes, name)
}

// longestRun returns a number of steps within which no timestamp can overflow.
func longestRun(setup *setups.DSAAM) int {
	longestGap := setup.Quantum()
	for _, f := range setup.Flows {
		longestGap = max(longestGap, f.Lookahead)
		for _, period := range f.Periods {
			longestGap = max(longestGap, period)
		}
	}

	const fitsAnyInt = 1 << 30
	return int(min(spec.MaxTicks/4/longestGap, fitsAnyInt))
}
