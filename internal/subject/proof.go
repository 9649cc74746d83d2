package subject

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/tracefile"
)

// A step costs time in proportion to the number of variables, so both bounds on
// what is done with a schedule are on steps times variables.
const (
	listingBudget   = 20_000_000
	executionBudget = 1_000_000_000
	mostListedSteps = 1_000_000
	// stepOverhead is the fixed cost of a step, in variables.
	stepOverhead = 16
)

// prove applies the theorems to the properties of m, and holds each of their
// counterexamples against the model.
func (b *bound[S]) prove(ctx context.Context, m spec.Model[S]) (*spec.Result, error) {
	proved := &spec.Result{Incomplete: "no theorem is known for this model"}
	if b.Theory != nil {
		var err error
		if proved, err = b.Theory.Prove(ctx); err != nil {
			return nil, err
		}
	}
	result := &spec.Result{Engine: "proof"}
	for _, p := range m.Properties {
		f := spec.Finding{Name: p.Name}
		if known := proved.Finding(p.Name); known != nil {
			f = *known
		}
		if f.Advisory = p.Advisory; f.Status == spec.Inconclusive {
			result.Incomplete = proved.Incomplete
		}
		if f.Trace != nil {
			var err error
			if f.Trace, err = b.realize(context.WithoutCancel(ctx), f.Trace); err != nil {
				return nil, fmt.Errorf("a theorem and the model disagree on %s, which is a bug in takt: %w", p.Name, err)
			}
		}
		result.Findings = append(result.Findings, f)
	}
	initial := b.sys.Init()
	for _, measure := range m.Measures {
		r := spec.Reading{Name: measure.Name, Value: measure.Value(&initial)}
		if known := reading(proved, measure.Name); known != nil {
			r = *known
		}
		result.Readings = append(result.Readings, r)
	}
	return result, nil
}

// realize lists the steps of a schedule by executing it. If they are too many,
// it keeps the schedule and checks the state in which it ends.
func (b *bound[S]) realize(ctx context.Context, t *spec.Trace) (*spec.Trace, error) {
	if t.Schedule == nil {
		_, err := b.sys.Replay(ctx, t)
		return t, err
	}
	if !b.fits(t, listingBudget) || t.Len().Int64() > mostListedSteps {
		last := b.Theory.Restore(t.Final)
		return t, b.sys.ConfirmEnd(t, &last)
	}
	listed := &spec.Trace{Property: t.Property, Steps: make([]string, 0, t.Len().Int64())}
	last, err := b.sys.Run(ctx, t, func(action int, _ *S) error {
		listed.Steps = append(listed.Steps, b.sys.Actions[action].Name)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return listed, b.sys.ConfirmEnd(t, &last)
}

func (b *bound[S]) fits(t *spec.Trace, budget int) bool {
	return t.Len().Cmp(big.NewInt(int64(budget/(len(b.sys.Vars)+stepOverhead)))) <= 0
}

// confirmSchedule executes a stored schedule or, if that would take too long
// and a theorem can say where it leads, relies on the theorem.
func (b *bound[S]) confirmSchedule(ctx context.Context, f *tracefile.File, t *spec.Trace) (byTheorem bool, err error) {
	status := spec.Inconclusive
	if b.Theory != nil && !b.fits(t, executionBudget) && !slices.ContainsFunc(t.Schedule, func(q spec.Quota) bool { return q.Steps <= 0 }) {
		status = b.Theory.Confirm(t)
	}
	switch status {
	case spec.Holds:
		last := b.Theory.Restore(t.Final)
		err = b.sys.ConfirmEnd(t, &last)
	case spec.Violated:
		err = errors.New("the schedule is impossible: it does not lead to the final state, or no run reaches that state")
	case spec.Inconclusive:
		_, err = b.sys.Replay(ctx, t)
	}
	if err != nil {
		return false, f.Reject(err)
	}
	return status == spec.Holds, nil
}
