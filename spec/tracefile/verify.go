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

// Verify executes the steps of f against sys, and returns the trace. It rejects f at the first step
// that is impossible or that records another outcome than the model's, and also if the trace shows
// nothing about its property. Errors are [*spec.InputError].
//
// A schedule can be far too long to execute. A caller that has a quicker way to tell whether it
// leads to Reached passes that as confirmSchedule. With nil, the schedule is executed.
func Verify[S any](
	ctx context.Context, f *File, sys *spec.System[S], confirmSchedule func(*spec.Trace) error,
) (*spec.Trace, error) {
	if confirmSchedule == nil {
		confirmSchedule = func(t *spec.Trace) error { return sys.Follow(ctx, t, nil) }
	}
	if err := verifyHeader(f, sys); err != nil {
		return nil, err
	}

	v := newVerifier(f, sys)
	if err := v.compare(f.initial, nil); err != nil {
		return nil, f.errorAt(f.initial.offset, "the initial state is impossible: %v", err)
	}

	trace := f.trace
	if trace.Schedule != nil {
		if err := v.verifySchedule(&trace, confirmSchedule); err != nil {
			return nil, err
		}
	}
	if err := v.verifySteps(ctx, &trace); err != nil {
		return nil, f.errorAt(f.offsetOfFailure(err), "%v", err)
	}
	return &trace, nil
}

// verifyHeader requires that the model has the file's property and counts in the file's ticks.
func verifyHeader[S any](f *File, sys *spec.System[S]) error {
	if name := f.trace.Property; name != "" && sys.Property(name) == nil {
		return f.errorAt(f.offsets["property"], "%s has no property %.40q", f.Model, name)
	}
	if f.tick != "" && f.tick != sys.Time.Format(1) {
		return f.errorAt(f.offsets["tick"],
			"the trace counts in ticks of %.40q, but its scenario in ticks of %s", f.tick, sys.Time.Format(1))
	}
	return nil
}

// offsetOfFailure returns where to report an error in the steps: at the step that is impossible, or
// else at the end of the run.
func (f *File) offsetOfFailure(err error) int {
	if impossible, ok := errors.AsType[*spec.StepError](err); ok {
		return f.sets[impossible.Step-1].offset
	}
	if len(f.sets) > 0 {
		return f.sets[len(f.sets)-1].offset
	}
	return f.offsets["steps"]
}

// verifier compares what a file claims with the model's values, as the model goes along the trace.
type verifier[S any] struct {
	file *File
	sys  *spec.System[S]
	// values has the value of each variable in the state reached so far.
	values []any
	// varNamed maps the name of a variable to its index.
	varNamed map[string]int
}

// newVerifier returns a verifier in the initial state.
func newVerifier[S any](f *File, sys *spec.System[S]) *verifier[S] {
	varNamed := make(map[string]int, len(sys.Vars))
	for i, variable := range sys.Vars {
		varNamed[variable.Name] = i
	}
	initial := sys.Init()
	return &verifier[S]{file: f, sys: sys, values: sys.Values(&initial), varNamed: varNamed}
}

// verifySchedule sets trace.Reached, has it confirmed, and moves the verifier on to that state.
func (v *verifier[S]) verifySchedule(trace *spec.Trace, confirm func(*spec.Trace) error) error {
	f := v.file
	reached, err := v.decodeState(f.reached)
	if err != nil {
		return f.errorAt(f.reached.offset, "the state after the schedule is impossible: %v", err)
	}

	trace.Reached = reached
	if err := confirm(trace); err != nil {
		return f.errorAt(f.offsets["schedule"], "%v", err)
	}
	copy(v.values, trace.Reached)
	return nil
}

// verifySteps requires that each step does what the file says, and that the whole run decides the
// property.
func (v *verifier[S]) verifySteps(ctx context.Context, trace *spec.Trace) error {
	var changed []int
	steps := 0
	_, err := v.sys.Run(ctx, trace, func(_ int, s *S) error {
		claimed := v.file.sets[steps]
		steps++
		changed = v.sys.Changed(s, v.values, changed[:0])
		if err := v.compare(claimed, changed); err != nil {
			return &spec.StepError{Step: steps, Cause: err.Error()}
		}
		return nil
	})
	if err != nil {
		return err
	}

	_, err = v.sys.Confirm(ctx, trace)
	return err
}

// compare requires that c is true of the current state, and mentions each variable that changed. A
// file may leave a claim out altogether, as one that is written by hand would.
func (v *verifier[S]) compare(c claim, changed []int) error {
	if c.values == nil {
		return nil
	}
	claimed, err := v.decode(c)
	if err != nil {
		return err
	}

	for _, i := range slices.Sorted(maps.Keys(claimed)) {
		got, want := encode(claimed[i]), encode(v.values[i])
		if !bytes.Equal(got, want) {
			return fmt.Errorf("the trace has %q at %.60s, but the model has it at %s", v.sys.Vars[i].Name, got, want)
		}
	}
	for _, i := range changed {
		if _, mentioned := claimed[i]; !mentioned {
			name := v.sys.Vars[i].Name
			return fmt.Errorf("the model sets %q to %s, but the trace does not", name, encode(v.values[i]))
		}
	}
	return nil
}

// decode returns the values of c by the index of their variable. Each gets the type that the
// variable's current value has.
func (v *verifier[S]) decode(c claim) (map[int]any, error) {
	var raw map[string]json.RawMessage
	if err := json.Unmarshal(c.values, &raw); err != nil {
		return nil, errors.New("its values must be an object")
	}

	values := make(map[int]any, len(raw))
	for _, name := range slices.Sorted(maps.Keys(raw)) {
		i, known := v.varNamed[name]
		if !known {
			return nil, fmt.Errorf("there is no variable %.40q", name)
		}

		// Unmarshal accepts null for any type, and would leave the zero value.
		value := reflect.New(reflect.TypeOf(v.values[i]))
		err := json.Unmarshal(raw[name], value.Interface())
		if err != nil || string(raw[name]) == "null" {
			return nil, fmt.Errorf("%q cannot have the value %.40q", name, raw[name])
		}
		values[i] = value.Elem().Interface()
	}
	return values, nil
}

// decodeState is decode for a claim that must mention every variable.
func (v *verifier[S]) decodeState(c claim) ([]any, error) {
	claimed, err := v.decode(c)
	if err != nil {
		return nil, err
	}

	state := make([]any, len(v.sys.Vars))
	for i, variable := range v.sys.Vars {
		if claimed[i] == nil {
			return nil, fmt.Errorf("it lacks %q", variable.Name)
		}
		state[i] = claimed[i]
	}
	return state, nil
}
