package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/taktsim/takt/check/internal/bitpack"
	"github.com/taktsim/takt/check/internal/pool"
	"github.com/taktsim/takt/check/internal/visited"
	"github.com/taktsim/takt/spec"
)

// job is one call of an engine: its model, its resources, and its result so far. Throughout the
// package, properties, measures, actions and actors are indices into the model's lists.
type job[S any] struct {
	sys    *spec.System[S]
	codec  *bitpack.Codec
	opts   Options
	pool   *pool.Pool
	result *spec.Result
	// lastSet is the set of the latest search, or nil. It holds memory outside the Go heap, which is
	// freed when the next search starts or the job ends.
	lastSet *visited.Set
}

// engine decides what it can of a job's open properties, and records that in the job's result.
type engine[S any] func(ctx context.Context, j *job[S]) error

// runEngine does what all engines share, before and after their own work.
func runEngine[S any](
	ctx context.Context, name string, m spec.Model[S], opts Options, decide engine[S],
) (*spec.Result, error) {
	sys, err := spec.Compile(m)
	if err != nil {
		return nil, err
	}

	opts = opts.withDefaults()
	j := &job[S]{
		sys:    sys,
		codec:  bitpack.New(sys.Packing.Ranges),
		opts:   opts,
		pool:   pool.New(opts.Workers),
		result: &spec.Result{Engine: name},
	}
	defer j.pool.Close()
	defer j.closeLastSet()

	var failed error
	panicked := spec.Protect(func() { failed = j.run(ctx, decide) })
	if err := errors.Join(panicked, failed); err != nil {
		return nil, err
	}
	return j.result, nil
}

func (j *job[S]) run(ctx context.Context, decide engine[S]) error {
	j.examineInitialState()
	if err := decide(ctx, j); err != nil {
		return err
	}
	// What was found before an interruption is still returned, so it must still be replayed.
	return j.replayTraces(context.WithoutCancel(ctx))
}

func (j *job[S]) closeLastSet() {
	if j.lastSet != nil {
		j.lastSet.Close()
		j.lastSet = nil
	}
}

// examineInitialState lists the findings and readings, and settles the properties that the initial
// state alone decides.
func (j *job[S]) examineInitialState() {
	initial := j.sys.Init()
	for i, p := range j.sys.Properties {
		j.result.Findings = append(j.result.Findings, spec.Finding{Name: p.Name, Advisory: p.Advisory})
		if p.Kind != spec.Initially {
			continue
		}
		if p.Holds(&initial) {
			j.recordNoTrace(i)
		} else {
			j.recordTrace(i, rawTrace{shortest: true})
		}
	}

	for _, m := range j.sys.Measures {
		j.result.Readings = append(j.result.Readings, spec.Reading{Name: m.Name, Value: m.Value(&initial)})
	}
}

// replayTraces replays every trace on states that were never packed. A trace that fails there shows
// that the model broke a promise on which the engine relied.
func (j *job[S]) replayTraces(ctx context.Context) error {
	for i := range j.result.Findings {
		f := &j.result.Findings[i]
		if f.Trace == nil {
			continue
		}

		_, err := j.sys.Replay(ctx, f.Trace)
		switch {
		case errors.Is(err, spec.ErrOverflow):
			// The packing forgets absolute time, so the engine could go on where a real clock cannot.
			// The finding stands, but without a trace that nobody could replay.
			f.Reason = fmt.Sprintf("a run of %d steps shows it, but at its %v", len(f.Trace.Steps), err)
			f.Trace = nil
			f.Shortest = false
		case err != nil:
			return fmt.Errorf("the trace for %q does not replay, "+
				"so the model is not deterministic or its Packing forgets too much: %w", f.Name, err)
		}
	}
	return nil
}

func (j *job[S]) reportProgress(phase string) {
	j.opts.Progress(Progress{
		Phase:       phase,
		States:      j.result.States,
		Transitions: j.result.Transitions,
		Depth:       j.result.Depth,
		Walks:       j.result.Walks,
	})
}
