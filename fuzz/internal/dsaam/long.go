package dsaam

import (
	"context"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// This file has what the long cases of both suites share, and those of [System].

const longLabel = "an input or output past 2^16 messages"

// longCases has the methods of [suite.LongRunner] that the two suites share.
type longCases struct{}

// LongLabel implements [suite.LongRunner].
func (longCases) LongLabel() string { return longLabel }

// WithoutIdle implements [suite.LongRunner]. The last call stays, since it is the one that deviates.
func (longCases) WithoutIdle(calls []wire.Call) []suite.Op {
	var ops []suite.Op
	for i, c := range calls[1:] {
		isIdle := c.Reply.Did == "wait" || (c.Request.Op == "recv" && !c.Reply.OK)
		if !isIdle || i == len(calls)-2 {
			ops = append(ops, suite.Op{Request: c.Request})
		}
	}
	return ops
}

// drawLongFlow draws a flow that is yet to be connected. Its buffer is no power of two, so that the
// index of a ring goes wrong when its counter wraps.
func drawLongFlow(src draw.Source, name string) setups.Flow {
	period := draw.Pick[spec.Ticks](src, 1, 3, 1000)
	return setups.Flow{Name: name, Kind: setups.State, Periods: []spec.Ticks{period}, Buffer: 7}
}

// canRunLong reports whether a set-up's busiest flow can pass the wrap within the limits of a long
// case. A message is reckoned at a call for its source and one for each sink.
func canRunLong(setup *setups.DSAAM) bool {
	if len(setup.Flows) > suite.MostLongParts || longestRun(setup) < 2*suite.LongGoal {
		return false
	}

	// The rate of an event flow cannot be known. It is taken for that of the busiest.
	var busiest, periodicCalls, eventEnds float64
	for _, f := range setup.Flows {
		ends := float64(1 + len(f.To))
		if f.Kind == setups.Event {
			eventEnds += ends
			continue
		}
		rate := 1 / float64(slices.Min(f.Periods))
		busiest = max(busiest, rate)
		periodicCalls += ends * rate
	}

	callsPerMessage := eventEnds
	if busiest > 0 {
		callsPerMessage += periodicCalls / busiest
	}
	return callsPerMessage*suite.LongGoal <= suite.MostLongCalls
}

// untilGoal returns a plan that is like next, but ends when a flow has reached the goal, or when no
// message has moved in so many plans that the run must have hung.
func untilGoal(t *traffic, patience int, next func() []suite.Op) func() []suite.Op {
	var lastTotal, idlePlans int
	return func() []suite.Op {
		idlePlans++
		if t.total > lastTotal {
			lastTotal = t.total
			idlePlans = 0
		}
		if t.most >= suite.LongGoal || idlePlans > patience {
			return nil
		}
		return next()
	}
}

// takesSnapshot draws whether a long case saves its state now. That is slow, so it is seldom done
// before there is a count that 16 bits would lose.
func takesSnapshot(src draw.Source, t *traffic) bool {
	if t.most > suite.Wrap {
		return draw.OneIn(src, 4)
	}
	return draw.OneIn(src, 1000)
}

// LongSetup implements [suite.LongRunner].
func (System) LongSetup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned == nil {
		setup := &setups.DSAAM{}
		connect(setup, drawLongFlow(src, "f0"), "n0", "n1")
		return setup
	}
	if !canRunLong(pinned.(*setups.DSAAM)) {
		return nil
	}
	return pinned
}

// RunLong implements [suite.LongRunner]. There is no other process to wait for, so it plans a step at
// a time.
func (s System) RunLong(
	ctx context.Context, src draw.Source, setup setups.Setup, target wire.Target,
) (suite.Outcome, error) {
	j := s.newJudge(setup)
	nodes := j.setup.Nodes
	pacer := draw.NewPacer(src, len(nodes))
	isReady := func(node int) bool { return !j.mayWait(node) }

	const triesPerNode = 200
	plan := untilGoal(&j.traffic, triesPerNode*len(nodes), func() []suite.Op {
		node, _ := pacer.Next(isReady)
		ops := []suite.Op{{Request: wire.Request{Op: "step", Name: nodes[node]}}}
		if takesSnapshot(src, &j.traffic) {
			ops = append(ops, suite.Op{Request: wire.Request{Op: "snapshot"}})
		}
		return ops
	})

	out, err := suite.ConverseLong(ctx, j, plan, target, j.coverage)
	j.traffic.noteLong(j.coverage)
	return out, err
}
