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

// File is a trace as it was stored. It is well formed, but only [Verify] can tell whether the model
// agrees with it.
type File struct {
	Origin
	// Calls replaces the steps in the record of a fuzzing failure. Each is a request to an
	// implementation with its reply, in a form that package fuzz knows.
	//
	// Deprecated: Only takt's own fuzzer needs this. Package fuzz saves and replays its failures.
	Calls []json.RawMessage

	trace spec.Trace
	// tick is the length of a tick as the file states it, or empty.
	tick string
	// initial is what the file claims of the initial state.
	initial claim
	// reached is what it claims of the state after the schedule.
	reached claim
	// sets has what each step claims to change.
	sets []claim

	// name is what errors call the file.
	name string
	// source is the file's text. Errors count its lines up to an offset.
	source string
	// offsets has where in source the value of each top-level key starts.
	offsets map[string]int
	// callOffsets has where each of Calls starts.
	callOffsets []int
}

// claim is a JSON object of variables and their values. It stays undecoded until a model says which
// type each variable has.
type claim struct {
	// values is nil if the file makes no such claim.
	values json.RawMessage
	offset int
}

// Read parses a trace file. Errors call it name, and are [*spec.InputError].
func Read(name string, r io.Reader) (*File, error) {
	source, _, err := textfile.Read(r, maxSize)
	if err != nil {
		return nil, &spec.InputError{File: name, Cause: err.Error()}
	}

	// The version is checked first, since a newer one may have keys that the parser would reject.
	f := &File{name: name, source: source, offsets: map[string]int{}}
	if err := f.checkVersion(); err != nil {
		return nil, err
	}
	if err := newParser(f).parse(); err != nil {
		return nil, err
	}
	return f, nil
}

// CallError returns an error at the place of one of Calls.
//
// Deprecated: Only takt's own fuzzer needs this. Package fuzz saves and replays its failures.
func (f *File) CallError(call int, cause error) error {
	offset := f.offsets["calls"]
	if call < len(f.callOffsets) {
		offset = f.callOffsets[call]
	}
	return f.errorAt(offset, "%v", cause)
}

// errorAt returns an error that names the line of this offset.
func (f *File) errorAt(offset int, format string, args ...any) error {
	before := f.source[:min(offset, len(f.source))]
	return &spec.InputError{
		File:  f.name,
		Line:  1 + strings.Count(before, "\n"),
		Cause: fmt.Sprintf(format, args...),
	}
}

// checkVersion requires that the source is a JSON object in a format that this package reads.
func (f *File) checkVersion() error {
	var head struct {
		Format  any
		Version any
		// Vars is a key of ITF, by which an export is recognized.
		Vars any
	}
	err := json.Unmarshal([]byte(f.source), &head)
	syntax, malformed := errors.AsType[*json.SyntaxError](err)
	number, _ := head.Version.(float64)

	switch {
	case malformed && strings.Contains(f.source, formatName):
		return f.errorAt(int(syntax.Offset), "the trace is cut short or is not valid JSON: %v", syntax)
	case head.Format != formatName && head.Vars != nil:
		return f.errorAt(0,
			"this is an ITF export, which carries no scenario; replay needs the file that --trace writes")
	case head.Format != formatName:
		return f.errorAt(0, "this is not a takt trace; takt check --trace writes one")
	case number > version:
		return f.errorAt(0,
			"the trace has format version %v, but this takt reads up to version %d; use a newer takt", number, version)
	case number != version:
		return f.errorAt(0, "the trace has no valid format version")
	}
	return nil
}
