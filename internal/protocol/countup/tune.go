package countup

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/tune"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// TuneHelp implements [protocol.Tuner].
func (Protocol) TuneHelp() string { return "Each core gets the least max_delay that cannot hang." }

// Tune implements [protocol.Tuner].
func (Protocol) Tune(ctx context.Context, setup setups.Setup, _ uint64) (*tune.Result, error) {
	return tuneTree(ctx, setup.(*setups.Countup), 0)
}

// TuneWithin implements [protocol.SkewTuner].
func (Protocol) TuneWithin(ctx context.Context, setup setups.Setup, skew spec.Ticks) (*tune.Result, error) {
	return tuneTree(ctx, setup.(*setups.Countup), skew)
}

// tuneTree gives each core its least live max_delay. If skew is not 0 and the clocks could then differ
// by more, it changes the steps first.
func tuneTree(ctx context.Context, setup *setups.Countup, skew spec.Ticks) (*tune.Result, error) {
	tuned, areLeast := leastDelays(setup)
	changesSteps := skew > 0 && (skewOf(tuned) > skew || canHang(tuned))
	if changesSteps {
		tuned, areLeast = leastDelays(fitSteps(ctx, setup, skew))
	}
	proof, err := theorem.Countup(tuned)
	if err != nil {
		return nil, err
	}

	r := tune.NewResult(protocolName, tuned)
	if changesSteps {
		listChangedSteps(r, setup, tuned)
	}
	r.Table = delayTable(setup, tuned)
	if setup.Implementation == setups.Hakoniwa {
		listHakoniwaSettings(r, setup, tuned)
	}
	if !areLeast {
		r.Warnf("these delays are enough, but less may do")
	}
	if c3 := proof.Finding("c.3"); c3.Status == spec.Violated && !c3.Advisory {
		r.Warnf("with guard: current, a core can get further ahead than its max_delay, " +
			"so check reports (c.3) and related bounds")
	}

	reachedSkew := skewOf(tuned)
	r.Fields["skew"] = reachedSkew
	switch live := proof.Finding("deadlock-free").Status; {
	case ctx.Err() != nil:
		r.How = "the best so far"
		r.Incomplete = context.Cause(ctx).Error()
	case live == spec.Violated:
		r.Verdict = spec.Violated
		r.How = "no max_delay within the limits on time prevents a hang"
	case live != spec.Holds:
		r.How = "not proved"
		r.Incomplete = "the theorems do not decide whether this can hang"
	case skew > 0 && reachedSkew > skew:
		r.Verdict = spec.Violated
		r.How = "no steps were found that keep clocks within " + r.Time.Format(skew)
	default:
		r.Succeed()
		r.How = "cannot hang; clocks stay within " + r.Time.Format(reachedSkew)
	}
	return r, nil
}

func clone(setup *setups.Countup) *setups.Countup {
	copied := *setup
	copied.Members = slices.Clone(setup.Members)
	return &copied
}

// leastDelays returns a copy of the set-up with each core's least live max_delay, and reports
// whether each was shown to be the least. It starts from the smallest delay, and applies the cures.
func leastDelays(setup *setups.Countup) (tuned *setups.Countup, areLeast bool) {
	tuned = clone(setup)
	for core, members := range setup.Children() {
		if len(members) > 0 {
			tuned.Members[core].MaxDelay = 1
		}
	}
	areLeast = true
	for _, cure := range theorem.CureCountup(tuned) {
		tuned.Members[cure.Core].MaxDelay = cure.MaxDelay
		areLeast = areLeast && cure.Least
	}
	return tuned, areLeast
}

func canHang(setup *setups.Countup) bool {
	proof, err := theorem.Countup(setup)
	return err != nil || proof.Finding("deadlock-free").Status == spec.Violated
}

// skewOf bounds the distance between any two clocks. None is past the root's, so that is the furthest
// that a member can be behind the root.
func skewOf(setup *setups.Countup) spec.Ticks {
	behind := make([]spec.Ticks, len(setup.Members))
	for i := 1; i < len(behind); i++ {
		parent := setup.Members[i].Parent
		core := setup.Members[parent]
		switch {
		case setup.Report == setups.Tail && parent > 0:
			// The root waits for the slowest clock of each subtree, so lower tiers add nothing.
			behind[i] = behind[parent]
		case setup.Guard == setups.Current:
			// The core looks before it adds its step, and so overshoots.
			behind[i] = behind[parent] + core.MaxDelay + core.Step - 1
		default:
			behind[i] = behind[parent] + core.MaxDelay
		}
	}
	return slices.Max(behind)
}

// delayTable has each core's old and new max_delay, beside what the paper's condition (e.1) asks for.
func delayTable(before, tuned *setups.Countup) report.Table {
	table := report.Table{Key: "cores", Columns: []string{"core", "was", "max_delay", "e.1_asks"}}
	for i, members := range tuned.Children() {
		if len(members) == 0 {
			continue
		}
		var longest spec.Ticks
		for _, m := range members {
			longest = max(longest, tuned.Members[m].Step)
		}
		core := tuned.Members[i]
		row := []any{core.Name, before.Members[i].MaxDelay, core.MaxDelay, core.Step + longest}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// mostLines is how many changes of one kind the text lists.
const mostLines = 20

// listHakoniwaSettings says where the changes go in the user's own code.
func listHakoniwaSettings(r *tune.Result, before, tuned *setups.Countup) {
	var lines []string
	for i, m := range tuned.Members {
		switch {
		case m == before.Members[i]:
		case m.IsCore():
			lines = append(lines, m.Name+": "+hakoniwa.SetMaxDelay(m.Step, m.MaxDelay))
		default:
			lines = append(lines, m.Name+": "+hakoniwa.SetAssetStep(m.Step))
		}
	}
	r.Lines = append(r.Lines, lines[:min(len(lines), mostLines)]...)
}

func listChangedSteps(r *tune.Result, before, tuned *setups.Countup) {
	changes := []map[string]any{}
	for i, m := range tuned.Members {
		was := before.Members[i].Step
		if was == m.Step {
			continue
		}
		changes = append(changes, map[string]any{"name": m.Name, "was": was, "step": m.Step})
		if len(changes) <= mostLines {
			line := fmt.Sprintf("the step of %s goes from %s to %s", m.Name, r.Time.Format(was), r.Time.Format(m.Step))
			r.Lines = append(r.Lines, line)
		}
	}
	r.Fields["steps"] = changes
	if len(changes) > mostLines {
		r.Lines = append(r.Lines, "and "+report.Number(len(changes)-mostLines)+" more steps change")
	}
}
