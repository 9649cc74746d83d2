package check

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/taktsim/takt/check/internal/bitpack"
	"github.com/taktsim/takt/check/internal/pool"
	"github.com/taktsim/takt/spec"
)

// job is one call of an engine: its model, its means, and its result so far.
type job[S any] struct {
	sys    *spec.System[S]
	codec  *bitpack.Codec
	opts   Options
	crew   *pool.Pool
	result *spec.Result
	// release frees what the last search holds outside the Go heap.
	release func()
}

// runEngine does what all engines share, before and after their own work.
func runEngine[S any](ctx context.Context, name string, m spec.Model[S], opts Options, engine func(*job[S], context.Context) error) (*spec.Result, error) {
	sys, err := spec.Compile(m)
	if err != nil {
		return nil, err
	}
	j := &job[S]{sys: sys, codec: bitpack.New(sys.Packing.Ranges), opts: opts.withDefaults(), result: &spec.Result{Engine: name}}
	j.crew = pool.New(j.opts.Workers)
	defer j.crew.Close()
	j.release = func() {}
	defer func() { j.release() }()
	panicked := spec.Protect(func() {
		j.begin()
		if err = engine(j, ctx); err == nil {
			err = j.confirm(context.WithoutCancel(ctx))
		}
	})
	if err = errors.Join(panicked, err); err != nil {
		return nil, err
	}
	return j.result, nil
}

// begin lists the findings, and settles what the initial state alone decides.
func (j *job[S]) begin() {
	initial := j.sys.Init()
	for i, p := range j.sys.Properties {
		j.result.Findings = append(j.result.Findings, spec.Finding{Name: p.Name, Advisory: p.Advisory})
		if p.Kind == spec.Initially {
			if !p.Holds(&initial) {
				j.found(i, nil, 0, true)
			}
			j.exhausted(i)
		}
	}
	for _, m := range j.sys.Measures {
		j.result.Readings = append(j.result.Readings, spec.Reading{Name: m.Name, Value: m.Value(&initial)})
	}
}

// found records a counterexample or witness, unless one as short is known.
func (j *job[S]) found(property int, actions []int32, loop int, shortest bool) {
	if len(actions) >= j.traceLength(property) {
		return
	}
	f := &j.result.Findings[property]
	f.Status, f.Engine, f.Shortest = spec.Violated, j.result.Engine, shortest
	if j.sys.Properties[property].Kind == spec.Sometimes {
		f.Status = spec.Holds
	}
	f.Trace = j.trace(property, actions, loop)
}

func (j *job[S]) traceLength(property int) int {
	if t := j.result.Findings[property].Trace; t != nil {
		return len(t.Steps)
	}
	return math.MaxInt
}

func (j *job[S]) trace(property int, actions []int32, loop int) *spec.Trace {
	t := &spec.Trace{Property: j.sys.Properties[property].Name, Steps: make([]string, len(actions)), Loop: loop}
	for i, a := range actions {
		t.Steps[i] = j.sys.Actions[a].Name
	}
	return t
}

// exhausted records that all was searched that could have yielded a trace.
func (j *job[S]) exhausted(property int) {
	f := &j.result.Findings[property]
	if f.Status != spec.Inconclusive {
		return
	}
	f.Status, f.Engine = spec.Holds, j.result.Engine
	if j.sys.Properties[property].Kind == spec.Sometimes {
		f.Status, f.Reason = spec.Violated, "no reachable state satisfies it"
	}
}

func (j *job[S]) isOpen(property int) bool {
	return j.result.Findings[property].Status == spec.Inconclusive
}

// leaveOpen records the first reason why something stays undecided.
func (j *job[S]) leaveOpen(reason string) {
	if j.result.Incomplete == "" {
		j.result.Incomplete = reason
	}
}

// confirm replays every trace on states that were never packed.
func (j *job[S]) confirm(ctx context.Context) error {
	for i := range j.result.Findings {
		f := &j.result.Findings[i]
		if f.Trace == nil {
			continue
		}
		switch _, err := j.sys.Replay(ctx, f.Trace); {
		case errors.Is(err, spec.ErrOverflow):
			f.Trace, f.Shortest, f.Reason = nil, false, fmt.Sprintf("a run of %d steps shows it, but at its %v", len(f.Trace.Steps), err)
		case err != nil:
			return fmt.Errorf("the trace for %q does not replay, so the model is not deterministic or its Packing forgets too much: %w", f.Name, err)
		}
	}
	return nil
}

func (j *job[S]) report(phase string) {
	r := j.result
	j.opts.Progress(Progress{Phase: phase, States: r.States, Transitions: r.Transitions, Depth: r.Depth, Walks: r.Walks})
}

// target is the kind of state in which a finite trace for a property ends.
type target[S any] struct {
	property int
	// atDeadEnd restricts the target to states that have no step.
	atDeadEnd bool
	// The target is met where holds returns want, and everywhere if holds is nil.
	holds func(*S) bool
	want  bool
}

func (j *job[S]) targetOf(property int) target[S] {
	p := j.sys.Properties[property]
	return target[S]{property: property, atDeadEnd: p.Kind != spec.Always && p.Kind != spec.Sometimes, holds: p.Holds, want: p.Kind == spec.Sometimes}
}

func (t *target[S]) isMet(s *S, deadEnd bool) bool {
	return (deadEnd || !t.atDeadEnd) && (t.holds == nil || t.holds(s) == t.want)
}

func isLiveness(k spec.Kind) bool { return k == spec.Progress || k == spec.AlwaysEventually }
