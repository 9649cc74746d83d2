package check

import (
	"context"
	"fmt"
	"math"

	"github.com/taktsim/takt/spec"
)

// Every property is decided by whether a certain trace exists. For Sometimes, that trace is a
// witness, and the property holds if there is one. For all the other kinds it is a counterexample,
// and the property holds if there is none. The engines therefore only look for traces, and this
// file turns what they find into statuses.

// rawTrace is a trace as the engines handle it, with actions by index.
type rawTrace struct {
	actions []int32
	// loop is how many of the last actions repeat for ever. It is 0 in a finite run.
	loop int
	// shortest reports that no shorter trace exists.
	shortest bool
}

// recordTrace decides a property by a trace, unless one that is as short is known already.
func (j *job[S]) recordTrace(property int, t rawTrace) {
	if len(t.actions) >= j.traceLength(property) {
		return
	}

	f := &j.result.Findings[property]
	f.Status = spec.Violated
	if j.kindOf(property) == spec.Sometimes {
		f.Status = spec.Holds
	}
	f.Engine = j.result.Engine
	f.Trace = j.namedTrace(property, t)
	f.Shortest = t.shortest
}

// recordNoTrace decides a property, if it is still open, by the fact that it has no trace. The
// caller must have searched everything that could have yielded one.
func (j *job[S]) recordNoTrace(property int) {
	if !j.isOpen(property) {
		return
	}

	f := &j.result.Findings[property]
	f.Status = spec.Holds
	if j.kindOf(property) == spec.Sometimes {
		f.Status = spec.Violated
		f.Reason = "no reachable state satisfies it"
	}
	f.Engine = j.result.Engine
}

// traceLength returns the length of a property's trace, or the largest int if it has none.
func (j *job[S]) traceLength(property int) int {
	if t := j.result.Findings[property].Trace; t != nil {
		return len(t.Steps)
	}
	return math.MaxInt
}

func (j *job[S]) namedTrace(property int, t rawTrace) *spec.Trace {
	steps := make([]string, len(t.actions))
	for i, action := range t.actions {
		steps[i] = j.sys.Actions[action].Name
	}
	return &spec.Trace{Property: j.sys.Properties[property].Name, Steps: steps, Loop: t.loop}
}

// recordReading raises a measure's reading to a value that was reached.
func (j *job[S]) recordReading(measure int, value spec.Ticks) {
	reading := &j.result.Readings[measure]
	reading.Value = max(reading.Value, value)
}

func (j *job[S]) kindOf(property int) spec.Kind { return j.sys.Properties[property].Kind }

// isLiveness reports whether a property can be refuted by an infinite run.
func (j *job[S]) isLiveness(property int) bool {
	kind := j.kindOf(property)
	return kind == spec.Progress || kind == spec.AlwaysEventually
}

// isOpen reports whether a property is still undecided.
func (j *job[S]) isOpen(property int) bool {
	return j.result.Findings[property].Status == spec.Inconclusive
}

func (j *job[S]) openProperties() []int {
	var open []int
	for property := range j.sys.Properties {
		if j.isOpen(property) {
			open = append(open, property)
		}
	}
	return open
}

// leaveOpen records why something stays undecided. Only the first reason is kept.
func (j *job[S]) leaveOpen(reason string) {
	if j.result.Incomplete == "" {
		j.result.Incomplete = reason
	}
}

// noteInterruption reports whether ctx has ended, and if so gives its cause to leaveOpen.
func (j *job[S]) noteInterruption(ctx context.Context) bool {
	if ctx.Err() == nil {
		return false
	}
	j.leaveOpen(context.Cause(ctx).Error())
	return true
}

func (j *job[S]) memoryLimitReason() string {
	const mebibyte = 1 << 20
	return fmt.Sprintf("the memory limit of %.4g MiB was reached", float64(j.opts.Memory)/mebibyte)
}

// target describes the states in which a finite trace for a property ends:
//
//	Always            a state in which Holds is false
//	Sometimes         a state in which Holds is true
//	DeadlockFree      a dead end, which is a state without a step
//	Progress          a dead end
//	AlwaysEventually  a dead end in which Holds is false
//
// The last two can also be refuted by a lasso: a path to a cycle that repeats for ever.
type target[S any] struct {
	property int
	// atDeadEnd restricts the target to dead ends.
	atDeadEnd bool
	// holds, unless it is nil, restricts the target to the states for which it returns want.
	holds func(*S) bool
	want  bool
}

func (j *job[S]) targetOf(property int) target[S] {
	p := j.sys.Properties[property]
	return target[S]{
		property:  property,
		atDeadEnd: p.Kind != spec.Always && p.Kind != spec.Sometimes,
		holds:     p.Holds,
		want:      p.Kind == spec.Sometimes,
	}
}

func (t *target[S]) isMet(s *S, deadEnd bool) bool {
	return (deadEnd || !t.atDeadEnd) && (t.holds == nil || t.holds(s) == t.want)
}
