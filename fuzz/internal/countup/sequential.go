package countup

import (
	"context"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Sequential ticks the members of a tree one at a time, and compares each clock with the model's.
type Sequential struct {
	// Options, Membership and Snapshots are the optional features to exercise.
	Options    bool
	Membership bool
	Snapshots  bool

	// assumed changes the rules that the model follows, but not the init request. That tests whether
	// an implementation follows a variant.
	assumed []edit
}

// OwnOnly implements [suite.Suite].
func (Sequential) OwnOnly() bool { return false }

// Setup implements [suite.Suite].
func (s Sequential) Setup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned != nil {
		return pinned
	}

	shape := draw.Pick(src, flat, flat, flat, flat, flat, bushy, bushy, bushy, crowded, deep)
	size := draw.Between(src, 2, mostMembers[shape])
	scale := draw.Scale(src)
	return s.drawTree(src, shape, size, scale)
}

// Schedule implements [suite.Suite]. It runs the model along, to know which members can progress.
// It ends early if the tree is deadlocked, or its clocks come near to overflowing.
func (s Sequential) Schedule(src draw.Source, setup setups.Setup, length int) []suite.Op {
	j := s.newJudge(setup)
	members := j.setup.Members
	canProgress := func(i int) bool { return j.model.Actions[i].Guard(&j.clocks) }
	pacer := draw.NewPacer(src, len(members))

	ops := make([]suite.Op, 0, length)
	triesInDeadlock := 2 * len(members)
	for len(ops) < length && triesInDeadlock > 0 && j.clocks[root] < spec.MaxTicks/2 {
		i, allBlocked := pacer.Next(canProgress)
		if allBlocked {
			triesInDeadlock--
		}

		op := s.drawOp(src, &members[i], j.clocks[i] == model.Absent)
		request, _ := j.Prepare(wire.Request{Op: op, Name: members[i].Name})
		j.apply(j.clocks, request)
		ops = append(ops, suite.Op{Request: request})
	}
	return ops
}

// drawOp draws what happens on a member's turn.
func (s Sequential) drawOp(src draw.Source, m *setups.Member, isAbsent bool) string {
	switch {
	case s.Snapshots && draw.OneIn(src, 40):
		return "snapshot"
	case isAbsent:
		return "join"
	case s.Membership && !m.IsCore() && draw.OneIn(src, 25):
		return "leave"
	}
	return "tick"
}

// Run implements [suite.Suite].
func (s Sequential) Run(ctx context.Context, c suite.Case, target wire.Target) (suite.Outcome, error) {
	j := s.newJudge(c.Setup)
	j.noteShape()
	return suite.Converse(ctx, j, c.Ops, target, j.coverage)
}
