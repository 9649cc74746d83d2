package subject

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
)

// Bounds on what is done with a schedule, in values looked at. Listing a step
// looks at every variable, to find those that changed.
const (
	listingBudget   = 20_000_000
	executionBudget = 1_000_000_000
	// stepOverhead is the fixed cost of a step.
	stepOverhead = 20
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

// realize lists the steps of a schedule by executing it, unless they are too
// many, and confirms the trace.
func (b *bound[S]) realize(ctx context.Context, t *spec.Trace) (*spec.Trace, error) {
	if t.Schedule != nil && (len(t.Schedule) == 0 || fits(t, listingBudget, len(b.sys.Vars))) {
		listed := &spec.Trace{Property: t.Property}
		err := b.sys.Follow(ctx, t, func(action int, _ *S) error {
			listed.Steps = append(listed.Steps, b.sys.Actions[action].Name)
			return nil
		})
		if err != nil {
			return nil, err
		}
		listed.Steps = append(listed.Steps, t.Steps...)
		t = listed
	}
	_, err := b.sys.Confirm(ctx, t)
	return t, err
}

func fits(t *spec.Trace, budget, stepCost int) bool {
	return t.Len().Cmp(big.NewInt(int64(budget/(stepCost+stepOverhead)))) <= 0
}

// confirmSchedule executes a stored schedule or, if that would take too long
// and a theorem can say where it leads, relies on the theorem.
func (b *bound[S]) confirmSchedule(ctx context.Context, t *spec.Trace) (byTheorem bool, err error) {
	status := spec.Inconclusive
	if b.Theory != nil && !fits(t, executionBudget, b.Theory.StepCost) && !slices.ContainsFunc(t.Schedule, func(q spec.Quota) bool { return q.Times <= 0 }) {
		status = b.Theory.Confirm(t)
	}
	switch status {
	case spec.Holds:
		return true, nil
	case spec.Violated:
		return false, errors.New("the schedule is impossible: no run takes it to the state that it claims to reach")
	default:
		return false, b.sys.Follow(ctx, t, nil)
	}
}
