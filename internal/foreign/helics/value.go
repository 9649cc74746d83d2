package helics

import (
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
)

// Limits on one file.
const (
	maxFileSize = 16 << 20
	maxNesting  = 100
	maxValues   = 1_000_000
)

// place is a line of a file.
type place struct {
	file string
	line int
}

func (p place) String() string { return fmt.Sprintf("%s:%d", p.file, p.line) }

// isTOML tells the two formats apart where HELICS's readers for them differ.
func (p place) isTOML() bool { return foreign.HasExtension(p.file, ".toml", ".ini") }

func (p place) errorf(format string, args ...any) error {
	return &spec.InputError{File: p.file, Line: p.line, Cause: fmt.Sprintf(format, args...)}
}

type kind int

const (
	null kind = iota
	boolean
	number
	text
	// clock is TOML's time of day, which HELICS takes for a duration.
	clock
	list
	table
)

// value is a part of a JSON or TOML file. The methods that only look take nil for a value that is absent.
type value struct {
	place
	kind kind
	// text is that of a scalar.
	text   string
	items  []*value
	fields map[string]*value
}

// get returns the value of the first of some keys that a table has.
func (v *value) get(keys ...string) *value {
	if v == nil {
		return nil
	}
	for _, key := range keys {
		if field := v.fields[key]; field != nil {
			return field
		}
	}
	return nil
}

// keys are in the order in which HELICS visits those of a JSON object.
func (v *value) keys() []string {
	if v == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(v.fields))
}

func (v *value) is(k kind) bool { return v != nil && v.kind == k }

// scalar returns the text of a value that has one.
func (v *value) scalar() string {
	if v == nil {
		return ""
	}
	return v.text
}

// each returns the items of a list, or else the value alone.
func (v *value) each() []*value {
	switch {
	case v == nil:
		return nil
	case v.kind == list:
		return v.items
	}
	return []*value{v}
}

// source makes the values of one file, within the limits.
type source struct {
	file       string
	lineStarts []int
	values     int
}

func newSource(file, content string) *source {
	s := &source{file: file}
	offset := 0
	for line := range strings.Lines(content) {
		s.lineStarts = append(s.lineStarts, offset)
		offset += len(line)
	}
	return s
}

func (s *source) placeOf(offset int) place {
	return place{s.file, max(1, sort.SearchInts(s.lineStarts, offset+1))}
}

func (s *source) newValue(k kind, offset, depth int) (*value, error) {
	v := &value{place: s.placeOf(offset), kind: k}
	s.values++
	switch {
	case depth > maxNesting:
		return nil, v.errorf("nesting is deeper than the limit of %d levels", maxNesting)
	case s.values > maxValues:
		return nil, v.errorf("the file has more than the limit of %d values", maxValues)
	case k == table:
		v.fields = map[string]*value{}
	}
	return v, nil
}

// folded is a key without what HELICS ignores in the names of flags and options.
func folded(key string) string { return strings.ToLower(strings.ReplaceAll(key, "_", "")) }
