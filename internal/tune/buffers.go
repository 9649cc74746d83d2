package tune

import (
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/taktsim/takt/internal/pace"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
)

const (
	// enough is the part of the best speed that counts as all of it. The start and the
	// end of a finite run always gain a little from more room.
	enough        = 0.995
	largestBuffer = 65_536
)

func (r *Result) tuneBuffers(ctx context.Context, setup *scenario.DSAAM, seed uint64) error {
	tuned := *setup
	r.Setup, r.Model, tuned.Flows = &tuned, "dsaam", slices.Clone(setup.Flows)
	var before []int
	for _, f := range setup.Flows {
		before = append(before, f.Buffer)
		for _, period := range f.Periods {
			r.warnIfRounded(f.Name, "period", period)
		}
	}
	proof, err := theorem.DSAAM(setup)
	if err != nil {
		return err
	}
	switch proof.Result.Finding("progress").Status {
	case spec.Violated:
		r.Verdict, r.How = spec.Violated, "it hangs whatever its buffers; check says why"
		return nil
	case spec.Inconclusive:
		r.How, r.Incomplete = "unchanged", "the theorems do not decide whether this can hang"
		return nil
	default:
	}
	schedule, err := pace.Record(ctx, setup, seed, pace.Until(setup, 2000, 400_000))
	if err != nil {
		r.How, r.Incomplete = "unchanged", err.Error()
		return nil
	}
	buffers := r.leastBuffers(ctx, schedule, len(before))
	r.Table = report.Table{Key: "flows", Columns: []string{"flow", "was", "buffer"}}
	for f, buffer := range buffers {
		tuned.Flows[f].Buffer, r.Table.Rows = buffer, append(r.Table.Rows, []any{setup.Flows[f].Name, before[f], buffer})
	}
	was, speed := schedule.Speed(before), schedule.Speed(buffers)
	r.Fields["speed"], r.Fields["speed_was"], r.Fields["seed"] = speed, was, seed
	if r.How = fmt.Sprintf("%.4g times the wall clock, from %.4g; larger buffers gain under 0.5%%", speed, was); r.Incomplete == "" {
		r.Verdict = spec.Holds
	}
	return tuned.Validate()
}

// leastBuffers starts from the least size that is enough for all flows alike, and then
// lowers each in turn. More room never slows a run, so bisection applies.
func (r *Result) leastBuffers(ctx context.Context, s *pace.Schedule, flows int) []int {
	all := func(size int) []int { return slices.Repeat([]int{size}, flows) }
	goal := enough * s.Speed(all(largestBuffer))
	common := 1 + sort.Search(largestBuffer-1, func(i int) bool { return s.Speed(all(i+1)) >= goal })
	buffers, budget := all(common), 2_000_000_000
	for f := 0; f < flows && common > 1; f++ {
		if budget < 0 || ctx.Err() != nil {
			r.Incomplete = fmt.Sprintf("%s were not tried with less", report.Count(flows-f, "flow"))
			break
		}
		buffers[f] = 1 + sort.Search(common-1, func(i int) bool {
			buffers[f], budget = i+1, budget-s.Len()
			return s.Speed(buffers) >= goal
		})
	}
	return buffers
}
