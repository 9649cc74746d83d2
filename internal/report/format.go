package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/taktsim/takt/spec"
)

// Value formats the value of a variable, with its times in the user's unit.
func Value(base spec.Timebase, value any) string { return formatValue(Style{}, base, value) }

func formatValue(style Style, base spec.Timebase, value any) string {
	const mostTimes = 8
	switch v := value.(type) {
	case spec.Ticks:
		return base.Format(v)
	case []spec.Ticks:
		return "[" + list(style, v, mostTimes, base.Format) + "]"
	default:
		return fmt.Sprint(value)
	}
}

// Number formats a count, of any integer type or a *big.Int, with its thousands grouped.
func Number(count any) string {
	digits, isNegative := strings.CutPrefix(fmt.Sprint(count), "-")
	if isNegative {
		return "-" + Number(digits)
	}
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count formats a count with its noun: "1 step", "20,002 steps".
func Count(count any, noun string) string {
	number := Number(count)
	if number != "1" {
		noun += "s"
	}
	return number + " " + noun
}

// Figure formats a number to three or four digits, and all of its whole part.
func Figure(x float64) string {
	switch size := math.Abs(x); {
	case size >= 1000:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case size < 0.1:
		return strconv.FormatFloat(x, 'g', 3, 64)
	default:
		return strconv.FormatFloat(x, 'g', 4, 64)
	}
}

// Roughly formats a time in ticks to two decimal places of its unit.
func Roughly(base spec.Timebase, ticks float64) string {
	number := strconv.FormatFloat(base.InUnit(ticks), 'f', 2, 64)
	return withUnit(number, base.Unit)
}

// Interval formats a mean with its half width, both to two digits of the latter.
func Interval(mean, halfWidth float64, unit string) string {
	// A half width that is this many times smaller than its mean comes from rounding.
	const precision = 1e9
	if halfWidth <= math.Abs(mean)/precision {
		return withUnit(Figure(mean)+" ± 0", unit)
	}

	const mostPlaces = 12
	magnitude := int(math.Floor(math.Log10(halfWidth)))
	places := min(max(1-magnitude, 0), mostPlaces)
	return withUnit(fmt.Sprintf("%.*f ± %.*f", places, mean, places, halfWidth), unit)
}

// withUnit appends a unit, which may be empty.
func withUnit(number, unit string) string { return strings.TrimSpace(number + " " + unit) }

// Wrap breaks a reason that is too long for an indented line, between what is needed and the
// numbers that fail it.
func Wrap(reason string) string {
	const (
		screenWidth = 80
		indent      = 2
	)
	needs, numbers, found := strings.Cut(reason, ", but ")
	if !found || utf8.RuneCountInString(reason) <= screenWidth-indent {
		return reason
	}
	return needs + ",\n    but " + numbers
}

// WrapCure puts on a line of its own what a cure adds after a semicolon, which is how to make the
// change in another tool.
func WrapCure(cure string) string { return strings.Replace(cure, "; in ", ";\n    in ", 1) }

// Printable replaces the characters that would act on a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
