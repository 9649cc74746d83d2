package tune

import (
	"context"
	"slices"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
)

func clone(setup *scenario.Countup) *scenario.Countup {
	copied := *setup
	copied.Members = slices.Clone(setup.Members)
	return &copied
}

// leastDelays returns the set-up with each core's least live max_delay, and
// reports whether each was shown to be the least.
func leastDelays(setup *scenario.Countup) (_ *scenario.Countup, least bool) {
	tuned := clone(setup)
	for core, members := range setup.Children() {
		if len(members) > 0 {
			tuned.Members[core].MaxDelay = 1
		}
	}
	least = true
	for _, cure := range theorem.CureCountup(tuned) {
		tuned.Members[cure.Core].MaxDelay, least = cure.MaxDelay, least && cure.Least
	}
	return tuned, least
}

func hangs(setup *scenario.Countup) bool {
	proof, err := theorem.Countup(setup)
	return err != nil || proof.Finding("deadlock-free").Status == spec.Violated
}

// skewOf bounds the distance between any two clocks.
func skewOf(setup *scenario.Countup) spec.Ticks {
	behind := make([]spec.Ticks, len(setup.Members))
	for i := 1; i < len(behind); i++ {
		parent := setup.Members[i].Parent
		behind[i] = behind[parent] + setup.Members[parent].MaxDelay
		if setup.Report == scenario.Tail && parent > 0 {
			behind[i] = behind[parent]
		} else if setup.Guard == scenario.Current {
			behind[i] += setup.Members[parent].Step - 1
		}
	}
	return slices.Max(behind)
}

func (r *Result) tuneCountup(ctx context.Context, setup *scenario.Countup, skew spec.Ticks) error {
	tuned, least := leastDelays(setup)
	if skew > 0 && (skewOf(tuned) > skew || hangs(tuned)) {
		tuned, least = leastDelays(fitSteps(ctx, setup, skew))
		r.listChangedSteps(setup, tuned)
	}
	r.Setup, r.Model = tuned, "countup"
	r.listDelays(setup, tuned)
	for _, m := range setup.Members {
		r.warnIfRounded(m.Name, "step", m.Step)
	}
	proof, err := theorem.Countup(tuned)
	if err != nil {
		return err
	}
	r.Fields["skew"] = skewOf(tuned)
	r.How = "cannot hang; clocks stay within " + r.Time.Format(skewOf(tuned))
	switch live := proof.Finding("deadlock-free").Status; {
	case ctx.Err() != nil:
		r.How, r.Incomplete = "the best so far", context.Cause(ctx).Error()
	case live == spec.Violated:
		r.Verdict, r.How = spec.Violated, "no max_delay within the limits on time prevents a hang"
	case live != spec.Holds:
		r.How, r.Incomplete = "not proved", "the theorems do not decide whether this can hang"
	case skew > 0 && skewOf(tuned) > skew:
		r.Verdict, r.How = spec.Violated, "no steps were found that keep clocks within "+r.Time.Format(skew)
	default:
		r.Verdict = spec.Holds
	}
	if !least {
		r.warnf("these delays are enough, but less may do")
	}
	if proof.Finding("c.3").Status == spec.Violated {
		r.warnf("with guard: current, a core can get further ahead than its max_delay, so check reports (c.3) and related bounds")
	}
	return nil
}

func (r *Result) listDelays(before, tuned *scenario.Countup) {
	r.Table = report.Table{Key: "cores", Columns: []string{"core", "was", "max_delay", "e.1_asks"}}
	for core, members := range tuned.Children() {
		var longest spec.Ticks
		for _, m := range members {
			longest = max(longest, tuned.Members[m].Step)
		}
		if c := tuned.Members[core]; len(members) > 0 {
			r.Table.Rows = append(r.Table.Rows, []any{c.Name, before.Members[core].MaxDelay, c.MaxDelay, c.Step + longest})
		}
	}
}

func (r *Result) listChangedSteps(before, tuned *scenario.Countup) {
	const mostLines = 20
	changes := []map[string]any{}
	for i, m := range tuned.Members {
		if was := before.Members[i].Step; was != m.Step {
			if changes = append(changes, map[string]any{"name": m.Name, "was": was, "step": m.Step}); len(changes) <= mostLines {
				r.Lines = append(r.Lines, "the step of "+m.Name+" goes from "+r.Time.Format(was)+" to "+r.Time.Format(m.Step))
			}
		}
	}
	if r.Fields["steps"] = changes; len(changes) > mostLines {
		r.Lines = append(r.Lines, "and "+report.Number(len(changes)-mostLines)+" more steps change")
	}
}
