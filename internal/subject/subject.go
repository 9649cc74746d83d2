// Package subject hides a model's state type, so that commands and reports are
// written once for every protocol and for users' own models.
package subject

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/tracefile"
)

// Subject is something to check.
type Subject interface {
	Check(ctx context.Context, req Request) (*report.Check, error)
	// Replay confirms a stored trace. If full, no step is folded away.
	Replay(ctx context.Context, f *tracefile.File, full bool) (*report.Replay, error)
	explore.Model
	// Illustrate draws a valid trace, or any short run for nil.
	Illustrate(ctx context.Context, t *spec.Trace) (*page.Story, error)
	WriteITF(ctx context.Context, w io.Writer, t *spec.Trace) error
	// Export returns the model in another notation, as file names and contents.
	Export(format string) (map[string]string, error)
}

// Request is what the user asks of a check.
type Request struct {
	// Engine is one of Engines.
	Engine string
	// Only limits the check to these properties. Require makes advisory ones count.
	Only, Require []string
	// Full keeps traces from being folded.
	Full    bool
	Options check.Options
}

// Definition is a model with what its protocol knows beyond it.
type Definition[S any] struct {
	Model  spec.Model[S]
	Origin tracefile.Origin
	// Summary describes the set-up in a few words, and Notes warn of things in it.
	Summary string
	Notes   []string
	// Theory is nil if the model has no theorems.
	Theory *Theory
	// Picture is nil for a model that is drawn by its actors and variables alone.
	Picture *Picture[S]
	// Facts returns what is known of the set-up whichever engine runs. It may be nil.
	Facts func() []report.Fact
	// Exports write the model for other tools, by format.
	Exports map[string]func() (map[string]string, error)
	// Advise suggests how to remove the violation of a property, if it can.
	Advise func(property string) []report.Advice
}

// Theory connects a model with its closed forms.
type Theory struct {
	Prove func(ctx context.Context) (*spec.Result, error)
	// Confirm says whether a schedule leads to Reached, without executing it.
	Confirm func(t *spec.Trace) spec.Status
	// StepCost is about how many values one step of a schedule has to look at.
	StepCost int
}

type bound[S any] struct {
	Definition[S]
	sys *spec.System[S]
}

// New returns the subject for d.
func New[S any](d Definition[S]) (Subject, error) {
	sys, err := spec.Compile(d.Model)
	if err != nil {
		return nil, err
	}
	return &bound[S]{Definition: d, sys: sys}, nil
}

func (b *bound[S]) Check(ctx context.Context, req Request) (*report.Check, error) {
	m, err := b.selectProperties(req)
	if err != nil {
		return nil, err
	}
	result, err := b.decide(ctx, req.Engine, m, req.Options)
	if err != nil {
		return nil, err
	}
	c := &report.Check{Header: b.header(), Result: result, Seed: req.Options.Seed}
	if b.Facts != nil {
		c.Facts = b.Facts()
	}
	for _, measure := range m.Measures {
		c.Measures = append(c.Measures, measure.Text)
	}
	// What was found before an interruption is still worth telling.
	ctx = context.WithoutCancel(ctx)
	for i, f := range result.Findings {
		claim := report.Claim{Text: m.Properties[i].Text}
		if f.Trace != nil {
			if claim.Story, err = b.narrate(ctx, f.Trace, req.Full); err != nil {
				return nil, err
			}
		}
		if f.Status == spec.Violated && b.Advise != nil {
			claim.Advice = b.Advise(f.Name)
		}
		c.Claims = append(c.Claims, claim)
	}
	return c, nil
}

func (b *bound[S]) header() report.Header {
	return report.Header{Model: b.Origin.Model, Summary: b.Summary, Notes: b.Notes, Time: b.sys.Time}
}

func (b *bound[S]) selectProperties(req Request) (spec.Model[S], error) {
	m := b.Model
	var known []string
	m.Properties = nil
	for _, p := range b.Model.Properties {
		known = append(known, p.Name)
		asked := slices.Contains(req.Only, p.Name) || slices.Contains(req.Require, p.Name)
		if asked || len(req.Only) == 0 {
			p.Advisory = p.Advisory && !asked
			m.Properties = append(m.Properties, p)
		}
	}
	for _, name := range slices.Concat(req.Only, req.Require) {
		if !slices.Contains(known, name) {
			return m, fmt.Errorf("%s has no property %q; it has %s", b.Origin.Model, name, strings.Join(known, ", "))
		}
	}
	return m, nil
}

func (b *bound[S]) Replay(ctx context.Context, f *tracefile.File, full bool) (*report.Replay, error) {
	r := &report.Replay{Header: b.header()}
	trace, err := tracefile.Verify(ctx, f, b.sys, func(t *spec.Trace) (err error) {
		r.ByTheorem, err = b.confirmSchedule(ctx, t)
		return err
	})
	if err != nil && ctx.Err() != nil {
		r.Incomplete = context.Cause(ctx).Error()
		return r, nil
	} else if err != nil {
		return nil, err
	}
	r.Trace, r.Status = trace, spec.Holds
	if p := b.sys.Property(trace.Property); p != nil {
		if r.Text = p.Text; p.Kind != spec.Sometimes {
			r.Status = spec.Violated
		}
	}
	if r.Status == spec.Violated && b.Advise != nil {
		r.Advice = b.Advise(trace.Property)
	}
	r.Story, err = b.narrate(context.WithoutCancel(ctx), trace, full)
	return r, err
}

func (b *bound[S]) WriteTrace(ctx context.Context, w io.Writer, t *spec.Trace) error {
	return tracefile.Write(ctx, w, b.sys, b.Origin, t)
}

func (b *bound[S]) WriteITF(ctx context.Context, w io.Writer, t *spec.Trace) error {
	return tracefile.WriteITF(ctx, w, b.sys, b.Origin, t)
}

func (b *bound[S]) Export(format string) (map[string]string, error) {
	if b.Exports[format] == nil {
		return nil, fmt.Errorf("%s cannot be exported as %s", b.Origin.Model, format)
	}
	return b.Exports[format]()
}
