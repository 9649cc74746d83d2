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

func (b *bound[S]) decide(ctx context.Context, engine string, m spec.Model[S], opts check.Options) (*spec.Result, error) {
	switch engine {
	case "auto":
		return b.auto(ctx, m, opts)
	case "proof":
		return b.prove(ctx, m)
	case "reduced":
		return check.Reduced(ctx, m, opts)
	case "exhaustive":
		return check.Exhaustive(ctx, m, opts)
	case "random":
		return check.Random(ctx, m, opts)
	}
	return nil, fmt.Errorf("unknown engine %q; choose from %s", engine, strings.Join(Engines, ", "))
}

// auto goes from the cheapest engine that can prove to the one that can only
// refute, and hands each what is still open. The result names the engine that
// settled the verdict.
func (b *bound[S]) auto(ctx context.Context, m spec.Model[S], opts check.Options) (*spec.Result, error) {
	search := "exhaustive"
	if m.Depends != nil || len(b.sys.Packing.Symmetries) > 0 {
		search = "reduced"
	}
	result, err := b.prove(ctx, m)
	if err != nil {
		return nil, err
	}
	for _, engine := range []string{search, "random"} {
		rest, limited := undecided(m, result), opts
		settled := result.Verdict() != spec.Inconclusive
		if settled {
			// The details that remain are worth a moment, but not a wait.
			const detailBudget, fewestStates = 10_000_000, 2000
			limited.MaxStates = int64(detailBudget / (len(m.Actions) + 8))
			if engine == "random" || limited.MaxStates < fewestStates {
				break
			}
		}
		if len(rest.Properties)+len(rest.Measures) == 0 {
			break
		}
		next, err := b.decide(ctx, engine, rest, limited)
		if err != nil {
			return nil, err
		}
		if merge(result, next); !settled && (engine == search || result.Verdict() != spec.Inconclusive) {
			next.Findings, next.Readings = result.Findings, result.Readings
			result = next
		}
	}
	if len(undecided(m, result).Properties) == 0 {
		result.Incomplete = ""
	}
	return result, nil
}

func undecided[S any](m spec.Model[S], r *spec.Result) spec.Model[S] {
	m.Properties = slices.DeleteFunc(slices.Clone(m.Properties), func(p spec.Property[S]) bool {
		return r.Finding(p.Name).Status != spec.Inconclusive
	})
	m.Measures = slices.DeleteFunc(slices.Clone(m.Measures), func(measure spec.Measure[S]) bool {
		return reading(r, measure.Name).Exact
	})
	return m
}

func merge(into, from *spec.Result) {
	for _, f := range from.Findings {
		*into.Finding(f.Name) = f
	}
	for _, r := range from.Readings {
		known := reading(into, r.Name)
		known.Value, known.Exact = max(known.Value, r.Value), r.Exact
	}
}

func reading(r *spec.Result, name string) *spec.Reading {
	if i := slices.IndexFunc(r.Readings, func(r spec.Reading) bool { return r.Name == name }); i >= 0 {
		return &r.Readings[i]
	}
	return nil
}
