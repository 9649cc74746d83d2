package subject

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/spec"
)

// Engines are the values of Request.Engine.
var Engines = []string{"auto", "proof", "reduced", "exhaustive", "random"}

func (t *typed[S]) decide(
	ctx context.Context, engine string, m spec.Model[S], opts check.Options,
) (*spec.Result, error) {
	// A request may be only about a property that is not the model's. There is then nothing to search for.
	if isEmpty(m) && !isEmpty(t.Model) && slices.Contains(Engines, engine) {
		return &spec.Result{Engine: "proof"}, nil
	}
	switch engine {
	case "auto":
		return t.auto(ctx, m, opts)
	case "proof":
		return t.prove(ctx, m)
	case "reduced":
		return check.Reduced(ctx, m, opts)
	case "exhaustive":
		return check.Exhaustive(ctx, m, opts)
	case "random":
		return check.Random(ctx, m, opts)
	}
	return nil, fmt.Errorf("unknown engine %q; choose from %s", engine, strings.Join(Engines, ", "))
}

// auto goes from the cheapest engine that can prove to the one that can only refute: theorems, a
// search, and random walks. Each is given only what is still open, so none can overturn what an
// earlier one decided.
//
// The result names the engine that settled the verdict, with that engine's counts. If none did, it
// names the search, since that says how much was covered.
func (t *typed[S]) auto(ctx context.Context, m spec.Model[S], opts check.Options) (*spec.Result, error) {
	result, err := t.prove(ctx, m)
	if err != nil {
		return nil, err
	}
	if isSettled(result) {
		err = t.searchForDetails(ctx, m, opts, result)
	} else {
		result, err = t.searchForVerdict(ctx, m, opts, result)
	}
	if err != nil {
		return nil, err
	}
	if len(undecided(m, result).Properties) == 0 {
		result.Incomplete = ""
	}
	return result, nil
}

func isSettled(r *spec.Result) bool { return r.Verdict() != spec.Inconclusive }

// searchEngine is the best search that the model's declarations allow.
func (t *typed[S]) searchEngine() string {
	if t.Model.Depends != nil || len(t.sys.Packing.Symmetries) > 0 {
		return "reduced"
	}
	return "exhaustive"
}

// searchForDetails adds to a result whose verdict is settled. The properties and measures that are
// still open are worth a moment, but not a wait.
func (t *typed[S]) searchForDetails(
	ctx context.Context, m spec.Model[S], opts check.Options, known *spec.Result,
) error {
	const (
		budget       = 10_000_000 // In actions tried.
		stateCost    = 8
		fewestStates = 2000
	)
	rest := undecided(m, known)
	opts.MaxStates = int64(budget / (len(m.Actions) + stateCost))
	if isEmpty(rest) || opts.MaxStates < fewestStates {
		return nil
	}
	searched, err := t.decide(ctx, t.searchEngine(), rest, opts)
	if err != nil {
		return err
	}
	merge(known, searched)
	return nil
}

// searchForVerdict searches for what known leaves open, and walks at random if that is not enough.
func (t *typed[S]) searchForVerdict(
	ctx context.Context, m spec.Model[S], opts check.Options, known *spec.Result,
) (*spec.Result, error) {
	if isEmpty(undecided(m, known)) {
		return known, nil
	}
	searched, err := t.decide(ctx, t.searchEngine(), undecided(m, known), opts)
	if err != nil {
		return nil, err
	}
	merge(known, searched)
	known = withFindingsOf(searched, known)
	if isSettled(known) || isEmpty(undecided(m, known)) {
		return known, nil
	}

	walked, err := check.Random(ctx, undecided(m, known), opts)
	if err != nil {
		return nil, err
	}
	merge(known, walked)
	if isSettled(known) {
		return withFindingsOf(walked, known), nil
	}
	return known, nil
}

// undecided returns the model with only the properties and measures that r leaves open.
func undecided[S any](m spec.Model[S], r *spec.Result) spec.Model[S] {
	m.Properties = slices.DeleteFunc(slices.Clone(m.Properties), func(p spec.Property[S]) bool {
		return r.Finding(p.Name).Status != spec.Inconclusive
	})
	m.Measures = slices.DeleteFunc(slices.Clone(m.Measures), func(measure spec.Measure[S]) bool {
		return readingOf(r, measure.Name).Exact
	})
	return m
}

func isEmpty[S any](m spec.Model[S]) bool { return len(m.Properties) == 0 && len(m.Measures) == 0 }

// merge puts what a later engine found into the result that has all properties and measures.
func merge(all, later *spec.Result) {
	for _, finding := range later.Findings {
		*all.Finding(finding.Name) = finding
	}
	for _, reading := range later.Readings {
		known := readingOf(all, reading.Name)
		known.Value = max(known.Value, reading.Value)
		known.Exact = reading.Exact
	}
}

// withFindingsOf returns an engine's result, with its name and counts, but the findings and readings of all.
func withFindingsOf(engine, all *spec.Result) *spec.Result {
	engine.Findings = all.Findings
	engine.Readings = all.Readings
	return engine
}

func readingOf(r *spec.Result, name string) *spec.Reading {
	i := slices.IndexFunc(r.Readings, func(reading spec.Reading) bool { return reading.Name == name })
	if i < 0 {
		return nil
	}
	return &r.Readings[i]
}
