package subject

import (
	"context"
	"io"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/tracefile"
)

func (t *typed[S]) Replay(ctx context.Context, f *tracefile.File, full bool) (*report.Replay, error) {
	r := &report.Replay{Header: t.header()}
	trace, err := tracefile.Verify(ctx, f, t.sys, func(scheduled *spec.Trace) error {
		byTheorem, err := t.confirmSchedule(ctx, scheduled)
		r.ByTheorem = byTheorem
		return err
	})
	if err != nil && ctx.Err() != nil {
		r.Incomplete = context.Cause(ctx).Error()
		return r, nil
	}
	if err != nil {
		return nil, err
	}

	r.Trace = trace
	r.Status = spec.Holds
	if property := t.sys.Property(trace.Property); property != nil {
		r.Text = property.Text
		// The trace of a Sometimes is an example. That of any other property is a counterexample.
		if property.Kind != spec.Sometimes {
			r.Status = spec.Violated
			r.Advice = t.advice(trace.Property)
		}
	}
	r.Story, err = t.narrate(context.WithoutCancel(ctx), trace, full)
	return r, err
}

func (t *typed[S]) WriteTrace(ctx context.Context, w io.Writer, trace *spec.Trace) error {
	return tracefile.Write(ctx, w, t.sys, t.Origin, trace)
}

func (t *typed[S]) WriteITF(ctx context.Context, w io.Writer, trace *spec.Trace) error {
	return tracefile.WriteITF(ctx, w, t.sys, t.Origin, trace)
}
