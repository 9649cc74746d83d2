// Package subject hides a model's state type, so that commands and reports are written once for
// every protocol and for users' own models.
package subject

import (
	"context"
	"io"
	"math/big"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Subject is a model to check, replay, explore and draw.
type Subject interface {
	explore.Model
	Check(ctx context.Context, req Request) (*report.Check, error)
	// Replay confirms a stored trace. If full is true, no step is folded away.
	Replay(ctx context.Context, f *tracefile.File, full bool) (*report.Replay, error)
	// Illustrate draws a valid trace, or any short run for nil.
	Illustrate(ctx context.Context, t *spec.Trace) (*page.Story, error)
	WriteITF(ctx context.Context, w io.Writer, t *spec.Trace) error
}

// Request is what the user asks of a check.
type Request struct {
	// Engine is one of Engines.
	Engine string
	// Only limits the check to these properties. Those in Only or Require count even if they are advisory.
	Only    []string
	Require []string
	// MaxAge, unless it is empty, is a time that bounds the age of all data, as the user typed it.
	MaxAge string
	// Full keeps traces from being folded.
	Full    bool
	Options check.Options
}

// Definition is a model with what its protocol knows beyond it. Only Model and Origin are required.
type Definition[S any] struct {
	Model  spec.Model[S]
	Origin tracefile.Origin
	// Summary describes the set-up in a few words.
	Summary string
	// Notes warn of things in the set-up.
	Notes []string
	// Theory is nil if the model has no theorems.
	Theory *Theory
	// Picture is nil for a model that is drawn by its actors and variables alone.
	Picture *Picture[S]
	// Facts returns what is known of the set-up, whichever engine runs.
	Facts func() []report.Fact
	// Advise suggests how to remove the violation of a property, if it can.
	Advise func(property string) []report.Advice
	// HangTime returns the time in ticks of a hang that no trace can hold, or nil if that is not known.
	HangTime func() *big.Int
	// Fresh decides the property [Fresh], given the request's MaxAge. It returns nil if neither that nor the
	// set-up bounds an age. It is nil itself if the model has no ages.
	Fresh func(maxAge string) (*Freshness, error)
}

// Theory connects a model with its closed forms.
type Theory struct {
	Prove func(ctx context.Context) (*spec.Result, error)
	// Confirm says whether a trace's schedule leads to its Reached, without executing it.
	Confirm func(t *spec.Trace) spec.Status
	// StepCost is about how many values one step of a schedule has to look at.
	StepCost int
}

// typed is the Subject for a model with states of type S.
type typed[S any] struct {
	Definition[S]
	sys *spec.System[S]
}

// New returns the subject for d.
func New[S any](d Definition[S]) (Subject, error) {
	sys, err := spec.Compile(d.Model)
	if err != nil {
		return nil, err
	}
	return &typed[S]{Definition: d, sys: sys}, nil
}

// OfScenario returns the subject that define makes of a scenario's set-up, which must have the type
// that define takes. The scenario supplies the origin, and adds its own notes.
func OfScenario[Setup, S any](sc *scenario.Scenario, define func(Setup) (Definition[S], error)) (Subject, error) {
	d, err := define(sc.Setup.(Setup))
	if err != nil {
		return nil, err
	}
	d.Origin = tracefile.Origin{Model: sc.Protocol, Scenario: sc.Source}
	d.Notes = append(d.Notes, sc.Notes...)
	s, err := New(d)
	if err != nil || sc.Origin == nil {
		return s, err
	}
	header := report.Header{Model: sc.Protocol, Summary: d.Summary, Notes: d.Notes, Time: d.Model.Time}
	return imported{Subject: s, origin: sc.Origin, header: header}, nil
}

func (t *typed[S]) header() report.Header {
	return report.Header{Model: t.Origin.Model, Summary: t.Summary, Notes: t.Notes, Time: t.sys.Time}
}

func (t *typed[S]) advice(property string) []report.Advice {
	if t.Advise == nil {
		return nil
	}
	return t.Advise(property)
}
