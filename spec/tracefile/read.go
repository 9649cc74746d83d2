package tracefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

// File is a trace as it was stored. Nothing in it is to be believed before [Verify].
type File struct {
	Origin
	// Calls replaces the steps in the record of a fuzzing failure. Each is a request
	// to an implementation with its reply, in a form that package fuzz knows.
	Calls []json.RawMessage

	callOffsets  []int
	name, source string
	trace        spec.Trace
	// sets has what each step claims to change.
	sets             []claim
	initial, reached claim
	tick             string
	// offsets has where in source the value of each top-level key starts.
	offsets map[string]int
}

// claim is a JSON object of variables and values, with its offset in the source.
type claim struct {
	values json.RawMessage
	offset int
}

// Read parses a trace file. Errors call it name, and are [*spec.InputError].
func Read(name string, r io.Reader) (*File, error) {
	source, _, err := textfile.Read(r, maxSize)
	if err != nil {
		return nil, &spec.InputError{File: name, Cause: err.Error()}
	}
	f := &File{name: name, source: source, offsets: map[string]int{}}
	if err := f.checkVersion(); err != nil {
		return nil, err
	}
	if err := f.parse(); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) errorAt(offset int, format string, args ...any) error {
	line := 1 + strings.Count(f.source[:min(offset, len(f.source))], "\n")
	return &spec.InputError{File: f.name, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// CallError returns an error at the place of one of Calls.
func (f *File) CallError(call int, cause error) error {
	offset := f.offsets["calls"]
	if call < len(f.callOffsets) {
		offset = f.callOffsets[call]
	}
	return f.errorAt(offset, "%v", cause)
}

// checkVersion comes first, since a newer version may have any other key.
func (f *File) checkVersion() error {
	var head struct{ Format, Version, Vars any }
	err := json.Unmarshal([]byte(f.source), &head)
	syntax, malformed := errors.AsType[*json.SyntaxError](err)
	number, _ := head.Version.(float64)
	switch {
	case malformed && strings.Contains(f.source, formatName):
		return f.errorAt(int(syntax.Offset), "the trace is cut short or is not valid JSON: %v", syntax)
	case head.Format != formatName && head.Vars != nil:
		return f.errorAt(0, "this is an ITF export, which carries no scenario; replay needs the file that --trace writes")
	case head.Format != formatName:
		return f.errorAt(0, "this is not a takt trace; takt check --trace writes one")
	case number > version:
		return f.errorAt(0, "the trace has format version %v, but this takt reads up to version %d; use a newer takt", number, version)
	case number != version:
		return f.errorAt(0, "the trace has no valid format version")
	}
	return nil
}

// parse reads source, which is known to be a JSON object.
func (f *File) parse() error {
	d := json.NewDecoder(strings.NewReader(f.source))
	d.DisallowUnknownFields()
	plain := map[string]any{
		"format": new(any), "version": new(any), "model": &f.Model, "scenario": &f.Scenario, "tick": &f.tick,
		"property": &f.trace.Property, "loop": &f.trace.Loop, "initial": &f.initial.values, "reached": &f.reached.values,
	}
	_, err := d.Token()
	for err == nil && d.More() {
		token, _ := d.Token()
		key, _ := token.(string)
		offset := f.next(d)
		if _, repeated := f.offsets[key]; repeated {
			return f.errorAt(offset, "the key %q is given twice", key)
		}
		switch f.offsets[key] = offset; {
		case key == "steps":
			err = eachItem(f, d, key, f.addStep)
		case key == "calls":
			f.Calls = []json.RawMessage{}
			err = eachItem(f, d, key, func(call json.RawMessage, offset int) {
				f.Calls, f.callOffsets = append(f.Calls, call), append(f.callOffsets, offset)
			})
		case key == "schedule":
			f.trace.Schedule = []spec.Quota{}
			err = eachItem(f, d, key, func(q spec.Quota, _ int) { f.trace.Schedule = append(f.trace.Schedule, q) })
		case plain[key] == nil:
			err = f.errorAt(offset, "unknown key %.40q", key)
		default:
			err = f.decode(d, key, plain[key])
		}
	}
	if err != nil {
		return err
	}
	f.initial.offset, f.reached.offset = f.offsets["initial"], f.offsets["reached"]
	if _, listed := f.offsets["steps"]; listed == (f.Calls != nil) || (f.trace.Schedule == nil) != (f.reached.values == nil) {
		return f.errorAt(0, `a trace needs either "steps" or "calls", and "schedule" and "reached" go together`)
	}
	return nil
}

type storedStep struct {
	Action string
	Set    json.RawMessage
}

func (f *File) addStep(step storedStep, offset int) {
	f.trace.Steps = append(f.trace.Steps, step.Action)
	f.sets = append(f.sets, claim{values: step.Set, offset: offset})
}

func eachItem[T any](f *File, d *json.Decoder, key string, add func(item T, offset int)) error {
	if token, _ := d.Token(); token != json.Delim('[') {
		return f.errorAt(f.offsets[key], "%q must be a list", key)
	}
	const maxItems = 10_000_000
	for n := 0; d.More(); n++ {
		var item T
		offset := f.next(d)
		if n == maxItems {
			return f.errorAt(offset, "%q has more than the limit of %d items", key, maxItems)
		}
		if err := f.decode(d, key, &item); err != nil {
			return err
		}
		add(item, offset)
	}
	_, err := d.Token()
	return err
}

func (f *File) decode(d *json.Decoder, key string, into any) error {
	offset := f.next(d)
	err := d.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return f.errorAt(offset, "in %q: unexpected %.60s", key, mismatch.Value)
	} else if err != nil {
		return f.errorAt(offset, "in %q: %.100s", key, strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

// next returns the offset at which the decoder's next value starts.
func (f *File) next(d *json.Decoder) int {
	return len(f.source) - len(strings.TrimLeft(f.source[d.InputOffset():], ",: \t\n"))
}
