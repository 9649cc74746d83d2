package tracefile

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/taktsim/takt/spec"
)

// Verify executes the steps of f against sys, and returns the trace. It rejects
// f at the first step that is impossible or that records another outcome than
// the model's, and also if the trace shows nothing about its property.
//
// A schedule can be far too long to execute, so confirmSchedule is asked whether
// it leads to Reached. If that is nil, it is executed all the same.
func Verify[S any](ctx context.Context, f *File, sys *spec.System[S], confirmSchedule func(*spec.Trace) error) (*spec.Trace, error) {
	trace := f.trace
	if trace.Property != "" && sys.Property(trace.Property) == nil {
		return nil, f.errorAt(f.offsets["property"], "%s has no property %.40q", f.Model, trace.Property)
	}
	if f.tick != "" && f.tick != sys.Time.Format(1) {
		return nil, f.errorAt(f.offsets["tick"], "the trace counts in ticks of %.40q, but its scenario in ticks of %s", f.tick, sys.Time.Format(1))
	}
	initial := sys.Init()
	v := verifier[S]{sys: sys, values: sys.Values(&initial), index: make(map[string]int, len(sys.Vars))}
	for i, variable := range sys.Vars {
		v.index[variable.Name] = i
	}
	if err := v.compare(f.initial, nil); err != nil {
		return nil, f.errorAt(f.initial.offset, "the initial state is impossible: %v", err)
	}
	if trace.Schedule != nil {
		var err error
		if trace.Reached, err = v.decodeAll(f.reached); err != nil {
			return nil, f.errorAt(f.reached.offset, "the state after the schedule is impossible: %v", err)
		}
		if confirmSchedule == nil {
			confirmSchedule = func(t *spec.Trace) error { return sys.Follow(ctx, t, nil) }
		}
		if err := confirmSchedule(&trace); err != nil {
			return nil, f.errorAt(f.offsets["schedule"], "%v", err)
		}
		copy(v.values, trace.Reached)
	}
	var changed []int
	steps := 0
	_, err := sys.Run(ctx, &trace, func(_ int, s *S) error {
		changed = sys.Changed(s, v.values, changed[:0])
		steps++
		if err := v.compare(f.sets[steps-1], changed); err != nil {
			return &spec.StepError{Step: steps, Cause: err.Error()}
		}
		return nil
	})
	if err == nil {
		_, err = sys.Confirm(ctx, &trace)
	}
	step, impossible := errors.AsType[*spec.StepError](err)
	switch {
	case err == nil:
		return &trace, nil
	case impossible:
		return nil, f.errorAt(f.sets[step.Step-1].offset, "%v", err)
	case len(f.sets) > 0:
		return nil, f.errorAt(f.sets[len(f.sets)-1].offset, "%v", err)
	}
	return nil, f.errorAt(f.offsets["steps"], "%v", err)
}

// verifier compares what a file claims with the model's current values.
type verifier[S any] struct {
	sys    *spec.System[S]
	values []any
	index  map[string]int
}

// compare requires that c is true, and mentions each variable that changed. A
// step that was written without a claim is taken as it comes.
func (v *verifier[S]) compare(c claim, changed []int) error {
	if c.values == nil {
		return nil
	}
	claimed, err := v.decode(c)
	if err != nil {
		return err
	}
	for _, i := range slices.Sorted(maps.Keys(claimed)) {
		if got, want := encode(claimed[i]), encode(v.values[i]); !bytes.Equal(got, want) {
			return fmt.Errorf("the trace has %q at %.60s, but the model has it at %s", v.sys.Vars[i].Name, got, want)
		}
	}
	for _, i := range changed {
		if _, mentioned := claimed[i]; !mentioned {
			return fmt.Errorf("the model sets %q to %s, but the trace does not", v.sys.Vars[i].Name, encode(v.values[i]))
		}
	}
	return nil
}

// decode returns the values of c by variable, each of that variable's type.
func (v *verifier[S]) decode(c claim) (map[int]any, error) {
	var raw map[string]json.RawMessage
	if json.Unmarshal(c.values, &raw) != nil {
		return nil, errors.New("its values must be an object")
	}
	values := make(map[int]any, len(raw))
	for _, name := range slices.Sorted(maps.Keys(raw)) {
		i, known := v.index[name]
		if !known {
			return nil, fmt.Errorf("there is no variable %.40q", name)
		}
		value := reflect.New(reflect.TypeOf(v.values[i]))
		if json.Unmarshal(raw[name], value.Interface()) != nil || string(raw[name]) == "null" {
			return nil, fmt.Errorf("%q cannot have the value %.40q", name, raw[name])
		}
		values[i] = value.Elem().Interface()
	}
	return values, nil
}

func (v *verifier[S]) decodeAll(c claim) ([]any, error) {
	values, err := v.decode(c)
	all := make([]any, len(v.values))
	for i := 0; err == nil && i < len(all); i++ {
		if all[i] = values[i]; all[i] == nil {
			err = fmt.Errorf("it lacks %q", v.sys.Vars[i].Name)
		}
	}
	return all, err
}
