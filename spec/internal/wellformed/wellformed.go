// Package wellformed is what the set-ups of package setups share with their readers in package
// scenario: the limits that both enforce, and errors that say which part of a set-up is wrong.
//
// A set-up knows nothing of files. When it is not well formed, its Validate method returns an
// [*ItemError] or a [*FieldError], which a reader turns into a line and a column.
package wellformed

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/taktsim/takt/spec"
)

// MaxDuration is the longest time in a set-up. It leaves room for the sum of a few durations and
// a clock.
const MaxDuration spec.Ticks = 1 << 60

const maxNameBytes = 200

// CheckName reports whether a name is fit to be shown. It refuses characters that would act on a
// terminal instead of showing on it.
func CheckName(name string) error {
	switch {
	case name == "":
		return errors.New("a name is empty")
	case len(name) > maxNameBytes:
		return fmt.Errorf("the name %.40q... is longer than the limit of %d bytes", name, maxNameBytes)
	case strings.ContainsFunc(name, isControl):
		return fmt.Errorf("the name %q has a control character", name)
	}
	return nil
}

func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// ItemError says what is wrong with one item of a set-up that is mainly a list.
type ItemError struct {
	Index int
	Cause string
}

func (e *ItemError) Error() string { return e.Cause }

// ItemErrorf returns an [*ItemError] for the item with this index.
func ItemErrorf(index int, format string, args ...any) error {
	return &ItemError{Index: index, Cause: fmt.Sprintf(format, args...)}
}

// FieldError says what is wrong with one field of a set-up.
type FieldError struct {
	// Field points to the field, or to the struct whose fields do not go together. It is nil if
	// no file could have caused the error.
	Field any
	Cause string
}

func (e *FieldError) Error() string { return e.Cause }
