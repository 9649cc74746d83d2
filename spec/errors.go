package spec

import (
	"errors"
	"fmt"
	"runtime/debug"
)

// InputError is a fault in a file that a user supplied.
type InputError struct {
	File string
	// Line and Column count from 1, and are 0 where they do not apply.
	Line, Column int
	Cause        string
}

func (e *InputError) Error() string {
	switch {
	case e.Line == 0:
		return fmt.Sprintf("%s: %s", e.File, e.Cause)
	case e.Column == 0:
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
	default:
		return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Cause)
	}
}

// Protect runs code that calls into a model, and returns its panic as an error. That is
// [ErrOverflow] if a clock overflowed. Any other panic is a bug in the model, so its error includes
// the stack.
//
// Deprecated: Only takt's own engines need this. They already return a model's panic as an error.
func Protect(f func()) (err error) {
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		if isOverflow(r) {
			err = ErrOverflow
			return
		}
		err = fmt.Errorf("the model panicked: %v\n%s", r, debug.Stack())
	}()

	f()
	return nil
}

func isOverflow(recovered any) bool {
	err, ok := recovered.(error)
	return ok && errors.Is(err, ErrOverflow)
}
