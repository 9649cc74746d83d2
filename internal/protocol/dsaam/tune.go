package dsaam

import (
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/tune"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

const (
	// enough is the part of the best speed that counts as all of it. The start and the end of a finite
	// run always gain a little from more room.
	enough        = 0.995
	largestBuffer = 65_536

	// The trial run has this many of the longest period, or fewer if it would have more events than this.
	trialSteps  = 2000
	trialEvents = 400_000
)

// TuneHelp implements [protocol.Tuner].
func (Protocol) TuneHelp() string {
	return "Each flow gets the buffer beyond which speed no longer improves."
}

// Tune implements [protocol.Tuner].
func (Protocol) Tune(ctx context.Context, setup setups.Setup, seed uint64) (*tune.Result, error) {
	system := setup.(*setups.DSAAM)
	tuned := clone(system)
	r := tune.NewResult(protocolName, tuned)

	proof, err := theorem.DSAAM(system)
	if err != nil {
		return nil, err
	}
	switch proof.Result.Finding("progress").Status {
	case spec.Violated:
		r.Verdict = spec.Violated
		r.How = "it hangs whatever its buffers; check says why"
	case spec.Inconclusive:
		r.How = "unchanged"
		r.Incomplete = "the theorems do not decide whether this can hang"
	case spec.Holds:
		tuneBuffers(ctx, r, tuned, seed)
	}
	return r, tuned.Validate()
}

// tuneBuffers changes the buffers of a set-up that cannot hang, and gives the reasons in r.
func tuneBuffers(ctx context.Context, r *tune.Result, setup *setups.DSAAM, seed uint64) {
	trial, err := record(ctx, setup, seed, scaleOf(setup).Until(trialSteps, trialEvents))
	if err != nil {
		r.How = "unchanged"
		r.Incomplete = err.Error()
		return
	}
	before := buffersOf(setup)
	after, untried := leastBuffers(ctx, trial)

	r.Table = report.Table{Key: "flows", Columns: []string{"flow", "was", "buffer"}}
	for f := range setup.Flows {
		setup.Flows[f].Buffer = after[f]
		r.Table.Rows = append(r.Table.Rows, []any{setup.Flows[f].Name, before[f], after[f]})
	}
	speedBefore, speed := trial.speed(before), trial.speed(after)
	r.Fields["speed"] = speed
	r.Fields["speed_was"] = speedBefore
	r.Fields["seed"] = seed
	r.How = fmt.Sprintf("%.4g times the wall clock, from %.4g; larger buffers gain under 0.5%%", speed, speedBefore)
	if untried > 0 {
		r.Incomplete = report.Count(untried, "flow") + " were not tried with less"
		return
	}
	r.Succeed()
}

// leastBuffers starts from the least size that is enough for all flows alike, and then lowers each
// flow's in turn. More room never slows a run, so each is found by bisection. If time or work runs
// out, it also returns how many flows it has not tried to lower.
func leastBuffers(ctx context.Context, trial *recording) (buffers []int, untried int) {
	flows := len(trial.setup.Flows)
	allOf := func(size int) []int { return slices.Repeat([]int{size}, flows) }
	goal := enough * trial.speed(allOf(largestBuffer))

	common := leastSize(largestBuffer, func(size int) bool { return trial.speed(allOf(size)) >= goal })
	buffers = allOf(common)
	if common == 1 {
		return buffers, 0
	}

	tasksLeft := 2_000_000_000
	for f := range buffers {
		if tasksLeft < 0 || ctx.Err() != nil {
			return buffers, flows - f
		}
		buffers[f] = leastSize(common, func(size int) bool {
			buffers[f] = size
			tasksLeft -= len(trial.tasks)
			return trial.speed(buffers) >= goal
		})
	}
	return buffers, 0
}

// leastSize returns the least size from 1 to most that is enough, given that most is.
func leastSize(most int, isEnough func(size int) bool) int {
	return 1 + sort.Search(most-1, func(i int) bool { return isEnough(i + 1) })
}
