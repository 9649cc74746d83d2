package countup

import (
	"context"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

const longLabel = "a member past 2^16 steps"

// withLongCases is [Sequential] as a [suite.LongRunner]. It is a type of its own since [Concurrent],
// whose histories have to stay short, would otherwise be one too.
type withLongCases struct{ Sequential }

// LongLabel implements [suite.LongRunner].
func (withLongCases) LongLabel() string { return longLabel }

// LongSetup implements [suite.LongRunner].
func (withLongCases) LongSetup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned == nil {
		return drawLongPair(src)
	}

	members := pinned.(*setups.Countup).Members
	shortest := shortestStep(members)
	calls := 0.0
	for _, m := range members {
		calls += suite.LongGoal * float64(shortest) / float64(m.Step)
	}
	if len(members) > suite.MostLongParts || calls > suite.MostLongCalls {
		return nil
	}
	return pinned
}

func shortestStep(members []setups.Member) spec.Ticks {
	shortest := spec.MaxTicks
	for _, m := range members {
		shortest = min(shortest, m.Step)
	}
	return shortest
}

// drawLongPair draws a core and an asset that keep pace, so that one case takes both past the wrap.
func drawLongPair(src draw.Source) *setups.Countup {
	step := draw.Pick[spec.Ticks](src, 1, 3, 1000)
	delay := step * draw.Ticks(src, 2, 5)
	return &setups.Countup{Members: []setups.Member{
		{Name: "core", Step: step, MaxDelay: delay, Parent: noParent},
		{Name: "m1", Step: step, Parent: root},
	}}
}

// RunLong implements [suite.LongRunner].
func (s withLongCases) RunLong(
	ctx context.Context, src draw.Source, setup setups.Setup, target wire.Target,
) (suite.Outcome, error) {
	j := s.newJudge(setup)
	j.noteShape()
	run := longRun{judge: j, src: src, snapshots: s.Snapshots, newPlan: func() *plan { return j.newPlan(atOnce) }}
	return run.converse(ctx, j, target)
}

// WithoutIdle implements [suite.LongRunner]. The last call stays, since it is the one that deviates.
func (withLongCases) WithoutIdle(calls []wire.Call) []suite.Op {
	clocks := map[string]spec.Ticks{}
	var ops []suite.Op
	for i, c := range calls[1:] {
		isIdle := c.Request.Op == "tick" && c.Reply.Time == clocks[c.Request.Name]
		if !isIdle || i == len(calls)-2 {
			ops = append(ops, suite.Op{Request: c.Request})
		}
		clocks[c.Request.Name] = c.Reply.Time
	}
	return ops
}

// longRun plans a long case. It goes in rounds, in which each member steps until it is held back, and
// spends few ticks on those that cannot move.
type longRun struct {
	judge     *judge
	src       draw.Source
	snapshots bool
	// newPlan starts a plan from where the case stands.
	newPlan func() *plan
	// isOver reports that the tree has hung, or is near the end of time.
	isOver bool
}

const (
	// opsPerPlan is about how many are planned at a time.
	opsPerPlan = 128
	// stepsPerRound bounds how far the root goes in a round, in steps of the fastest member. Under a
	// large max_delay it would otherwise run alone.
	stepsPerRound = 16
)

func (r *longRun) converse(ctx context.Context, j suite.Judge, target wire.Target) (suite.Outcome, error) {
	out, err := suite.ConverseLong(ctx, j, r.next, target, r.judge.coverage)
	for _, steps := range r.judge.steps {
		r.judge.coverage.Note(longLabel, steps > suite.Wrap)
	}
	return out, err
}

// next returns the next operations, or none at the end of the case.
func (r *longRun) next() []suite.Op {
	most := slices.Max(r.judge.steps)
	if r.isOver || most >= suite.LongGoal {
		return nil
	}

	p := r.newPlan()
	if r.snapshots && (most > suite.Wrap || draw.OneIn(r.src, 8)) {
		p.ops = append(p.ops, suite.Op{Request: wire.Request{Op: "snapshot"}})
	}
	for len(p.ops) < opsPerPlan && !r.isOver {
		r.planRound(p, most)
	}
	return p.ops
}

// planRound adds a round to p. The busiest member has taken about this many steps.
func (r *longRun) planRound(p *plan, steps int) {
	probes := suite.Probes(r.src, steps)
	for i := range p.clocks {
		for range r.longestBurst(i) {
			if !p.canProgress(i) {
				break
			}
			p.tick(i)
		}
		if probes {
			p.tick(i)
		}
	}

	r.isOver = p.clocks[root] >= spec.MaxTicks/2
	if !p.isStuck() {
		return
	}

	// One more tick of each asset publishes its last step. If none has news, the tree has hung, and each
	// member shows that it stands still.
	hasHung := slices.Equal(p.published, p.clocks)
	for i := range p.clocks {
		if hasHung || p.hasNews(i) {
			p.tick(i)
		}
	}
	r.isOver = r.isOver || hasHung
}

// longestBurst returns how many steps member i may take in a round.
func (r *longRun) longestBurst(i int) int {
	if i != root {
		return opsPerPlan
	}
	members := r.judge.setup.Members
	share := float64(shortestStep(members)) / float64(members[root].Step)
	return max(int(share*stepsPerRound), 1)
}
