package subject

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
)

// A theorem's counterexample may have billions of steps, so it comes as a schedule: how often each
// action is taken. These bound what is done with one, in values looked at.
const (
	// listingBudget is for listing its steps. Each looks at every variable, to find those that changed.
	listingBudget = 20_000_000
	// executionBudget is for executing a stored one.
	executionBudget = 1_000_000_000
	// stepOverhead is the fixed cost of a step.
	stepOverhead = 20
)

// OverflowTheory is the theory of a set-up whose times do not fit into ticks, of which this much is proved.
func OverflowTheory(findings []spec.Finding) *Theory {
	result := &spec.Result{
		Findings: findings,
		Incomplete: "only closed forms apply to times that need more than 64 bits; " +
			"write floats as fractions, or set resolution",
	}
	return &Theory{Prove: func(context.Context) (*spec.Result, error) { return result, nil }}
}

// prove applies the theorems to the properties and measures of m. It holds each of their
// counterexamples against the model, so that a wrong theorem is an error and not a verdict.
func (t *typed[S]) prove(ctx context.Context, m spec.Model[S]) (*spec.Result, error) {
	proved, err := t.applyTheorems(ctx)
	if err != nil {
		return nil, err
	}

	result := &spec.Result{Engine: "proof"}
	for _, p := range m.Properties {
		finding := spec.Finding{Name: p.Name}
		if known := proved.Finding(p.Name); known != nil {
			finding = *known
		}
		finding.Advisory = p.Advisory
		if finding.Status == spec.Inconclusive {
			result.Incomplete = proved.Incomplete
		}
		if finding.Trace != nil {
			finding.Trace, err = t.confirmCounterexample(context.WithoutCancel(ctx), finding.Trace)
			if err != nil {
				return nil, fmt.Errorf("a theorem and the model disagree on %s, "+
					"which is a bug in takt: %w", p.Name, err)
			}
		}
		result.Findings = append(result.Findings, finding)
	}

	// Without a theorem, all that is known of a measure is that it reaches its initial value.
	initial := t.sys.Init()
	for _, measure := range m.Measures {
		reading := spec.Reading{Name: measure.Name, Value: measure.Value(&initial)}
		if known := readingOf(proved, measure.Name); known != nil {
			reading = *known
		}
		result.Readings = append(result.Readings, reading)
	}
	return result, nil
}

func (t *typed[S]) applyTheorems(ctx context.Context) (*spec.Result, error) {
	if t.Theory == nil {
		return &spec.Result{Incomplete: "no theorem is known for this model"}, nil
	}
	return t.Theory.Prove(ctx)
}

// confirmCounterexample checks that a trace shows what it claims. It returns the trace with its
// schedule listed step by step, unless the steps are too many.
func (t *typed[S]) confirmCounterexample(ctx context.Context, trace *spec.Trace) (*spec.Trace, error) {
	canList := len(trace.Schedule) == 0 || fitsBudget(trace, listingBudget, len(t.sys.Vars))
	if trace.Schedule != nil && canList {
		listed := &spec.Trace{Property: trace.Property}
		err := t.sys.Follow(ctx, trace, func(action int, _ *S) error {
			listed.Steps = append(listed.Steps, t.sys.Actions[action].Name)
			return nil
		})
		if err != nil {
			return nil, err
		}
		listed.Steps = append(listed.Steps, trace.Steps...)
		trace = listed
	}
	_, err := t.sys.Confirm(ctx, trace)
	return trace, err
}

func fitsBudget(trace *spec.Trace, budget, stepCost int) bool {
	mostSteps := budget / (stepCost + stepOverhead)
	return trace.Len().Cmp(big.NewInt(int64(mostSteps))) <= 0
}

// confirmSchedule executes a stored schedule. If that would take too long, and a theorem can say
// where the schedule leads, it relies on the theorem instead.
func (t *typed[S]) confirmSchedule(ctx context.Context, trace *spec.Trace) (byTheorem bool, err error) {
	// A quota that is not positive is malformed, and execution says so.
	malformed := slices.ContainsFunc(trace.Schedule, func(q spec.Quota) bool { return q.Times <= 0 })
	if t.Theory != nil && !malformed && !fitsBudget(trace, executionBudget, t.Theory.StepCost) {
		switch t.Theory.Confirm(trace) {
		case spec.Holds:
			return true, nil
		case spec.Violated:
			return false, errors.New("the schedule is impossible: no run takes it to the state that it claims to reach")
		case spec.Inconclusive:
		}
	}
	return false, t.sys.Follow(ctx, trace, nil)
}
