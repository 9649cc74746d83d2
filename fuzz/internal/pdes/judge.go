package pdes

import (
	"context"
	"errors"
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/impl/pdes/workload"
	model "github.com/taktsim/takt/model/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

const (
	// workloadSeed is the seed of every run that is judged.
	workloadSeed = 1
	// mostModelEvents bounds the model's run of a relay.
	mostModelEvents = 10_000_000
	// costOfACase is charged to the budget of shrinking, since a few calls here do a lot of work.
	costOfACase = 200
)

// Run implements [suite.Suite].
func (kernels) Run(ctx context.Context, c suite.Case, target wire.Target) (suite.Outcome, error) {
	j, err := newJudge(c.Setup.(*setups.PDES), c.Ops)
	if err != nil {
		return suite.Outcome{}, err
	}

	j.coverage.Note("a case on real threads", j.onThreads)
	out, err := suite.Converse(ctx, j, c.Ops, target, j.coverage)
	delete(out.Coverage, suite.LongRun) // No case has that many calls.
	out.Varies = j.onThreads
	out.Cost = costOfACase
	return out, err
}

// judge is the [suite.Judge] of a run. It holds a relay to the model's sequential run, and any other
// workload to the sequential kernel.
type judge struct {
	setup *setups.PDES
	// modelEvents has the events of each LP of a relay, in the model. It is nil for other workloads.
	modelEvents [][]model.Event
	// sequential runs the other workloads beside the target.
	sequential own

	// now is the time up to which the prepared requests go, and end that up to which the case does.
	now spec.Ticks
	end spec.Ticks
	// onThreads reports that the seed does not decide what the kernels go through.
	onThreads bool
	coverage  suite.Coverage
}

func newJudge(setup *setups.PDES, ops []suite.Op) (*judge, error) {
	j := &judge{setup: setup, coverage: suite.Coverage{}}
	for _, op := range ops {
		switch k := op.Kernel; {
		case op.Op != "resume" || k == nil:
			j.end = max(j.end, min(op.Time, setup.Until))
		case k.Interleave == 0 && k.Name != "sequential":
			j.onThreads = true
		}
	}

	// A set-up that no kernel takes is the user's to mend, and no deviation.
	if reply := wire.Safely(j.sequential.Handle, j.InitRequest()); !reply.OK {
		return nil, errors.New(reply.Error)
	}

	if setup.Relay != nil {
		shorter := *setup
		shorter.Until = max(j.end, 1)
		events, err := model.Sequential(&shorter, mostModelEvents)
		if err != nil {
			return nil, err
		}
		j.modelEvents = events
	}
	return j, nil
}

// InitRequest implements [suite.Judge].
func (j *judge) InitRequest() wire.Request {
	return wire.Request{Op: "init", Scenario: j.setup.YAML(), Value: workloadSeed}
}

// CanFollow implements [suite.Judge]. No request depends on a reply.
func (*judge) CanFollow(_, _ wire.Request) bool { return true }

// Prepare implements [suite.Judge]. It keeps time from going back, or past the end.
func (j *judge) Prepare(op wire.Request) (wire.Request, bool) {
	if op.Op == "resume" {
		return op, op.Kernel != nil
	}

	j.now = max(j.now, min(op.Time, j.end))
	op.Time = j.now
	return op, op.Op == "run" || op.Op == "interrupt"
}

// Check implements [suite.Judge].
func (j *judge) Check(r wire.Request, got wire.Reply) *suite.Deviation {
	for label, n := range got.Exercised {
		j.coverage.Note(label, false)
		// What real threads go through varies, and a report must depend on the seed alone.
		if !j.onThreads {
			j.coverage[label] += n
		}
	}
	j.coverage.Note("a checkpoint is resumed", r.Op == "resume")
	j.coverage.Note("a run is interrupted", r.Op == "interrupt")
	if r.Op != "run" {
		return nil
	}

	want, oracle := j.expectedDigest(r)
	j.coverage.Note("a digest is held to "+oracle, true)
	if got.Value == want {
		return nil
	}
	return &suite.Deviation{
		Expected: suite.DescribeDigest(want),
		Actual:   suite.DescribeDigest(got.Value),
		Rule:     "sequential",
		Why:      fmt.Sprintf("before time %d, each LP must execute the events that it does in %s", r.Time, oracle),
	}
}

// expectedDigest returns the right answer to a run, and whose answer that is.
func (j *judge) expectedDigest(run wire.Request) (digest int64, oracle string) {
	if j.modelEvents == nil {
		return wire.Safely(j.sequential.Handle, run).Value, "the sequential kernel"
	}

	historyOf := func(lp int) (events int64, hash uint64) {
		for _, e := range j.modelEvents[lp] {
			if e.Time < run.Time {
				events++
				hash = workload.Fold(hash, e.Time, e.From, e.Token)
			}
		}
		return events, hash
	}
	return digestOfLPs(len(j.modelEvents), historyOf), "the model"
}

// digestOfLPs folds each LP's number of events and their hash into 52 bits, which any reader of JSON
// holds exactly.
func digestOfLPs(lps int, historyOf func(lp int) (events int64, hash uint64)) int64 {
	var digest uint64
	for lp := range lps {
		events, hash := historyOf(lp)
		digest = workload.Fold(digest^hash, spec.Ticks(events), lp, 0)
	}
	return int64(digest >> 12)
}
