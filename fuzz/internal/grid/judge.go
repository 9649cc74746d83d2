package grid

import (
	"context"
	"errors"
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/grid"
	"github.com/taktsim/takt/spec/setups"
)

// costOfACall is charged to the budget of shrinking, since a call here steps a whole swarm.
const costOfACall = 100

// Run implements [suite.Suite].
func (faults) Run(ctx context.Context, c suite.Case, target wire.Target) (suite.Outcome, error) {
	setup := c.Setup.(*setups.Grid)
	if setup.Detached {
		return suite.Outcome{}, errors.New("only correction in lockstep is implemented; check shows why")
	}

	j := &judge{setup: setup, coverage: suite.Coverage{}}
	j.restart(0)

	out, err := suite.Converse(ctx, j, c.Ops, target, j.coverage)
	delete(out.Coverage, suite.LongRun) // No case has that many calls.
	out.Cost = costOfACall * len(out.Calls)
	return out, err
}

// judge is the [suite.Judge] of a run.
type judge struct {
	setup *setups.Grid
	seed  uint64
	model *model.Run
	// historyFull is set once the model has stopped for want of history. It stops within a step, so
	// its state is then not compared, and the case ends.
	historyFull bool
	coverage    suite.Coverage
}

func (j *judge) restart(seed uint64) {
	j.seed = seed
	j.model = model.NewRun(j.setup, seed)
	j.historyFull = false
}

// InitRequest implements [suite.Judge].
func (j *judge) InitRequest() wire.Request { return wire.Request{Op: "init", Scenario: j.setup.YAML()} }

// CanFollow implements [suite.Judge]. Any step may fill the history, after which no request applies.
func (*judge) CanFollow(_, _ wire.Request) bool { return false }

// Prepare implements [suite.Judge].
func (j *judge) Prepare(op wire.Request) (wire.Request, bool) {
	if j.historyFull {
		return op, false
	}
	if op.Op == "run" {
		return op, int(op.Time) <= j.setup.Until
	}
	return op, op.Op == "seed" || op.Op == "snapshot"
}

// Check implements [suite.Judge].
func (j *judge) Check(r wire.Request, got wire.Reply) *suite.Deviation {
	if r.Op == "seed" {
		j.restart(uint64(r.Value))
		return nil
	}

	for label, n := range got.Exercised {
		j.coverage[label] += n
	}

	wasFaulty := j.model.WasFaulty()
	for !j.historyFull && j.model.Now() < int(r.Time) {
		j.historyFull = !j.model.Step()
	}
	j.coverage.Note("the history is full", j.historyFull)

	if int(got.Time) != j.model.Now() {
		return &suite.Deviation{
			Expected: fmt.Sprint("step ", j.model.Now()),
			Actual:   fmt.Sprint("step ", got.Time),
			Rule:     "deadlock-free",
			Why:      "a shard advances unless its history is full",
		}
	}
	return j.checkState(got.Value, wasFaulty)
}

// checkState compares the implementation's digest with the model's. wasFaulty says whether the model
// had faults in the step that was checked before.
func (j *judge) checkState(digest int64, wasFaulty bool) *suite.Deviation {
	// A run on a single shard costs as much as the whole case. So it is made only when faults have
	// just ended, and at the last step.
	isLastStep := j.model.Now() == j.setup.Until
	healed := !j.historyFull && !j.model.WasFaulty() && (wasFaulty || isLastStep)
	j.coverage.Note("a healed run is held to one on a single shard", healed)

	if j.historyFull {
		return nil
	}
	if healed {
		const why = "after a step without faults, the state must be that of a run on one shard"
		if d := compareDigests(j.unshardedDigest(), digest, "converges", why); d != nil {
			return d
		}
	}
	const why = "entities, marks and history must be the model's, under the same faults"
	return compareDigests(j.modelDigest(), digest, "marked", why)
}

func compareDigests(want, got int64, rule, why string) *suite.Deviation {
	if got == want {
		return nil
	}
	return &suite.Deviation{
		Expected: suite.DescribeDigest(want),
		Actual:   suite.DescribeDigest(got),
		Rule:     rule,
		Why:      why,
	}
}

func (j *judge) modelDigest() int64 {
	var f facts
	for shard := range countShards(j.setup) {
		entities, marks, held := j.model.Shard(shard)
		for _, e := range entities {
			f.addEntity(e)
		}
		for _, m := range marks {
			f.addMark(m.Cell, m.Age)
		}
		f.addHistory(shard, held)
	}
	return f.digest()
}

// unshardedDigest is that of a healed run: the entities of a run on one shard, no marks, and no history.
func (j *judge) unshardedDigest() int64 {
	var f facts
	now := j.model.Now()
	for _, e := range model.Unsharded(j.setup, j.seed, now)[now] {
		f.addEntity(e)
	}
	for shard := range countShards(j.setup) {
		f.addHistory(shard, 0)
	}
	return f.digest()
}
