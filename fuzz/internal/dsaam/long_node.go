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

const (
	// nodesToTry is how many of a pinned system are looked at, to find one that can run long.
	nodesToTry = 20
	// mostStepsPerRound bounds the steps that are planned at a time.
	mostStepsPerRound = 128
	// idleRounds is how many may move no message before a node counts as stuck.
	idleRounds = 100
)

// LongSetup implements [suite.LongRunner]. Its own has an input and an output that keep pace, so that
// one case takes both past the wrap.
func (s Node) LongSetup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned == nil {
		setup := &setups.DSAAM{Nodes: []string{underTest}}
		flow := drawLongFlow(src, "in0")
		connectInput(setup, flow, 0)
		flow.Name = "out0"
		connectOutput(setup, flow, 0)
		return setup
	}

	system := pinned.(*setups.DSAAM)
	first := src.IntN(len(system.Nodes))
	for k := range min(len(system.Nodes), nodesToTry) {
		if setup := s.isolate(system, (first+k)%len(system.Nodes)); canRunLong(setup) {
			return setup
		}
	}
	return nil
}

// RunLong implements [suite.LongRunner].
func (s Node) RunLong(
	ctx context.Context, src draw.Source, setup setups.Setup, target wire.Target,
) (suite.Outcome, error) {
	j := newNodeJudge(setup.(*setups.DSAAM))
	plan := untilGoal(&j.traffic, idleRounds, func() []suite.Op {
		ops := j.planRound(src)
		if s.Snapshots && takesSnapshot(src, &j.traffic) {
			ops = append(ops, suite.Op{Request: wire.Request{Op: "snapshot"}})
		}
		return ops
	})

	out, err := suite.ConverseLong(ctx, j, plan, target, j.coverage)
	j.traffic.noteLong(j.coverage)
	return out, err
}

// planRound fills every input, and then asks for the steps that the node must be able to take: those
// before the horizon, which is the first timestamp that an input then lacks.
func (j *nodeJudge) planRound(src draw.Source) []suite.Op {
	// A probe is one message more than fits, and one step more than is due.
	extra := 0
	if suite.Probes(src, j.traffic.most) {
		extra = 1
	}

	var ops []suite.Op
	var stamps []spec.Ticks
	horizon := spec.MaxTicks
	for f, flow := range j.setup.Flows {
		if flow.From == j.node {
			continue
		}

		input := j.state.Inputs[j.flows[f].inputs[0]]
		stamps = append(append(stamps, input.T), input.B...)
		next := j.state.S[f]
		room := min(flow.Buffer, largestBufferToFill) - len(input.B)
		for k := range room + extra {
			gap := draw.Pick(src, flow.Periods...)
			ops = append(ops, suite.Op{Request: wire.Request{Op: "recv", Flow: flow.Name, Next: gap}})
			if k < room {
				next += gap
				stamps = append(stamps, next)
			}
		}
		horizon = min(horizon, next)
	}

	stamps = slices.DeleteFunc(stamps, func(t spec.Ticks) bool { return t >= horizon })
	steps := len(stamps) + j.emissionsBefore(horizon) + extra
	for range min(max(steps, 1), mostStepsPerRound) {
		ops = append(ops, suite.Op{Request: wire.Request{Op: "step"}})
	}
	return ops
}

// emissionsBefore returns the fewest messages that the node emits before a time, whatever it chooses.
// No output counts for more than a round holds.
func (j *nodeJudge) emissionsBefore(horizon spec.Ticks) int {
	emissions := 0
	for f, flow := range j.setup.Flows {
		ahead := horizon - j.state.S[f]
		switch {
		case flow.From != j.node || ahead <= 0:
		case flow.Kind == setups.Event:
			emissions++
		default:
			emissions += int(min((ahead-1)/slices.Max(flow.Periods)+1, mostStepsPerRound))
		}
	}
	return emissions
}
