package tracefile

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/taktsim/takt/spec"
)

// parser fills a [File] from its source, which is known to be a valid JSON object. It goes key by
// key and item by item, and not through one json.Unmarshal, to learn where each of them stands.
// Errors can then name the line, even those that only [Verify] finds.
type parser struct {
	file    *File
	decoder *json.Decoder
}

func newParser(f *File) *parser {
	decoder := json.NewDecoder(strings.NewReader(f.source))
	decoder.DisallowUnknownFields()
	return &parser{file: f, decoder: decoder}
}

func (p *parser) parse() error {
	// The first token is the opening brace.
	if _, err := p.decoder.Token(); err != nil {
		return err
	}
	for p.decoder.More() {
		if err := p.parseField(); err != nil {
			return err
		}
	}

	f := p.file
	_, hasSteps := f.offsets["steps"]
	hasCalls := f.Calls != nil
	hasSchedule := f.trace.Schedule != nil
	hasReached := f.reached.values != nil
	if hasSteps == hasCalls || hasSchedule != hasReached {
		return f.errorAt(0, `a trace needs either "steps" or "calls", and "schedule" and "reached" go together`)
	}
	return nil
}

// parseField reads one top-level key and its value.
func (p *parser) parseField() error {
	f := p.file
	token, _ := p.decoder.Token()
	key, _ := token.(string)
	offset := p.nextOffset()
	if _, repeated := f.offsets[key]; repeated {
		return f.errorAt(offset, "the key %q is given twice", key)
	}
	f.offsets[key] = offset

	switch key {
	case "format", "version":
		var checkedBefore any
		return p.decode(key, &checkedBefore)
	case "model":
		return p.decode(key, &f.Model)
	case "scenario":
		return p.decode(key, &f.Scenario)
	case "tick":
		return p.decode(key, &f.tick)
	case "property":
		return p.decode(key, &f.trace.Property)
	case "loop":
		return p.decode(key, &f.trace.Loop)
	case "initial":
		f.initial.offset = offset
		return p.decode(key, &f.initial.values)
	case "reached":
		f.reached.offset = offset
		return p.decode(key, &f.reached.values)
	case "steps":
		return parseList(p, key, f.addStep)
	case "schedule":
		f.trace.Schedule = []spec.Quota{}
		return parseList(p, key, f.addQuota)
	case "calls":
		f.Calls = []json.RawMessage{}
		return parseList(p, key, f.addCall)
	default:
		return f.errorAt(offset, "unknown key %.40q", key)
	}
}

// parseList reads the list under key, and gives each item to add with its offset.
func parseList[T any](p *parser, key string, add func(item T, offset int)) error {
	f := p.file
	if token, _ := p.decoder.Token(); token != json.Delim('[') {
		return f.errorAt(f.offsets[key], "%q must be a list", key)
	}

	for n := 0; p.decoder.More(); n++ {
		offset := p.nextOffset()
		if n == maxItems {
			return f.errorAt(offset, "%q has more than the limit of %d items", key, maxItems)
		}
		var item T
		if err := p.decode(key, &item); err != nil {
			return err
		}
		add(item, offset)
	}

	// The last token is the closing bracket.
	_, err := p.decoder.Token()
	return err
}

// decode reads the next value, which stands under key.
func (p *parser) decode(key string, into any) error {
	offset := p.nextOffset()
	err := p.decoder.Decode(into)
	if err == nil {
		return nil
	}

	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return p.file.errorAt(offset, "in %q: unexpected %.60s", key, mismatch.Value)
	}
	return p.file.errorAt(offset, "in %q: %.100s", key, strings.TrimPrefix(err.Error(), "json: "))
}

// nextOffset returns the offset at which the next value starts. The decoder itself knows only where
// the previous token ended.
func (p *parser) nextOffset() int {
	source := p.file.source
	unread := source[p.decoder.InputOffset():]
	fromValue := strings.TrimLeft(unread, ",: \t\n")
	return len(source) - len(fromValue)
}

// storedStep is an item of "steps".
type storedStep struct {
	Action string
	Set    json.RawMessage
}

func (f *File) addStep(step storedStep, offset int) {
	f.trace.Steps = append(f.trace.Steps, step.Action)
	f.sets = append(f.sets, claim{values: step.Set, offset: offset})
}

func (f *File) addQuota(quota spec.Quota, _ int) {
	f.trace.Schedule = append(f.trace.Schedule, quota)
}

func (f *File) addCall(call json.RawMessage, offset int) {
	f.Calls = append(f.Calls, call)
	f.callOffsets = append(f.callOffsets, offset)
}
