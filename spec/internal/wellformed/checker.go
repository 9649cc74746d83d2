package wellformed

import (
	"fmt"

	"github.com/taktsim/takt/spec"
)

// Checker applies rules to the fields of a set-up, and keeps the first breach. So a Validate
// method can state its rules one after the other, and ask for the outcome at the end. The zero
// value is ready to use.
//
// Fields are passed by pointer, because the address is what identifies one in a [*FieldError].
// A name is what the error calls the field.
type Checker struct {
	err error
}

// Err returns the first breach as a [*FieldError], or nil if all rules have held.
func (c *Checker) Err() error { return c.err }

// Failf records a breach by a field, unless there has been one already.
func (c *Checker) Failf(field any, format string, args ...any) {
	if c.err == nil {
		c.err = &FieldError{Field: field, Cause: fmt.Sprintf(format, args...)}
	}
}

// Between requires a number from least to most, both included.
func (c *Checker) Between(name string, field *int, least, most int) {
	if *field < least || *field > most {
		c.Failf(field, "%s must be from %d to the limit of %d, not %d", name, least, most, *field)
	}
}

// Fraction requires a number from 0 to 1.
func (c *Checker) Fraction(name string, field *float64) {
	if !InRange(*field, 0, 1) {
		c.Failf(field, "%s must be from 0 to 1, which is 100%%, not %v", name, *field)
	}
}

// Time requires a time from 0 to [MaxDuration].
func (c *Checker) Time(name string, field *spec.Ticks) {
	if !InRange(*field, 0, MaxDuration) {
		c.Failf(field, "%s must be from 0 to 2^60 ticks", name)
	}
}

// PositiveTime requires a time from 1 to [MaxDuration].
func (c *Checker) PositiveTime(name string, field *spec.Ticks) {
	if *field <= 0 {
		c.Failf(field, "%s must be greater than zero", name)
	}
	c.Time(name, field)
}

// Enum requires a value of an enumeration that has these names.
func (c *Checker) Enum(name string, value int, names []string) {
	if value < 0 || value >= len(names) {
		c.Failf(nil, "%s has an unknown value", name)
	}
}

// InRange reports whether x is from least to most, both included. NaN is in no range.
func InRange[T ~int | ~int64 | ~float64](x, least, most T) bool {
	return least <= x && x <= most
}
