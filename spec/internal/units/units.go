// Package units parses times and rates into exact fractions of a second.
package units

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// durations has each unit of duration, in seconds.
var durations = map[string]*big.Rat{
	"ns":  big.NewRat(1, 1e9),
	"us":  big.NewRat(1, 1e6),
	"ms":  big.NewRat(1, 1e3),
	"s":   big.NewRat(1, 1),
	"min": big.NewRat(60, 1),
	"h":   big.NewRat(3600, 1),
}

// rates has each unit of rate, in hertz.
var rates = map[string]*big.Rat{
	"Hz":  big.NewRat(1, 1),
	"kHz": big.NewRat(1e3, 1),
	"MHz": big.NewRat(1e6, 1),
}

// spellings has other ways to write a unit. The first two are the micro sign and the Greek mu.
var spellings = map[string]string{
	"µs": "us", "μs": "us",
	"nsec": "ns", "usec": "us", "msec": "ms", "sec": "s",
	"hz": "Hz", "HZ": "Hz", "khz": "kHz", "KHz": "kHz",
}

// number matches a decimal. The bounds on its digits keep the arithmetic cheap whatever a file says.
const number = `(?:\d[\d_]{0,39}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,2})?`

// quantity captures a signed number, a divisor and a unit. The last two may be empty.
var quantity = regexp.MustCompile(`^([+-]?` + number + `)(?: */ *(` + number + `))?[\s\p{Zs}]*(\pL*)$`)

// Seconds returns the length of a unit of duration. The result is read-only.
func Seconds(unit string) *big.Rat { return durations[unit] }

// Quantity is a time as it was written. A rate stands for its period.
type Quantity struct {
	// Value is in ticks if Bare, and otherwise in seconds.
	Value *big.Rat
	// Bare is true for a number without a unit.
	Bare bool
	// Unit is the unit of duration that was used. A rate has none.
	Unit string
}

// Parse reads "20", "16667us", "1.5 ms", "1/60s" or "60Hz". Its errors are the rest of a sentence
// that starts with the text.
func Parse(text string) (Quantity, error) {
	if q, ok := parseWholeDuration(text); ok {
		return q, nil
	}

	match := quantity.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		if strings.Contains(text, ",") {
			return Quantity{}, errors.New("has a comma: write a decimal point, and do not group thousands")
		}
		return Quantity{}, errors.New("is not a time: write ticks (20), a duration (1.5ms, 1/60s) or a rate (60Hz)")
	}

	value := decimal(match[1])
	if match[2] != "" {
		divisor := decimal(match[2])
		if divisor.Sign() == 0 {
			return Quantity{}, errors.New("divides by zero")
		}
		value.Quo(value, divisor)
	}
	return withUnit(value, match[3])
}

// parseWholeDuration is a fast path for what large files mostly have: a whole number of ns, us, ms
// or s.
func parseWholeDuration(text string) (Quantity, bool) {
	const unitLetters = "nums"
	digits := strings.TrimRight(text, unitLetters)
	unit := text[len(digits):]
	seconds, isUnit := durations[unit]
	if !isUnit {
		return Quantity{}, false
	}
	count, err := strconv.ParseUint(digits, 10, 63)
	if err != nil {
		return Quantity{}, false
	}

	perSecond := seconds.Denom().Int64()
	return Quantity{Value: big.NewRat(int64(count), perSecond), Unit: unit}, true
}

// decimal converts text that matched [number].
func decimal(text string) *big.Rat {
	value, _ := new(big.Rat).SetString(strings.ReplaceAll(text, "_", ""))
	return value
}

// withUnit makes a quantity of a number, which it overwrites, and a unit, which may be empty.
func withUnit(value *big.Rat, unit string) (Quantity, error) {
	if unit == "" {
		if !value.IsInt() {
			return Quantity{}, errors.New("is not a whole number of ticks: add a unit such as ms or s")
		}
		return Quantity{Value: value, Bare: true}, nil
	}

	if usual, ok := spellings[unit]; ok {
		unit = usual
	}
	if seconds, ok := durations[unit]; ok {
		return Quantity{Value: value.Mul(value, seconds), Unit: unit}, nil
	}

	hertz, ok := rates[unit]
	if !ok {
		return Quantity{}, fmt.Errorf("has the unknown unit %.20q: use ns, us, ms, s, min, h, Hz, kHz or MHz", unit)
	}
	if value.Sign() <= 0 {
		return Quantity{}, errors.New("must be greater than zero")
	}
	value.Mul(value, hertz)
	return Quantity{Value: value.Inv(value)}, nil
}

// Refine replaces tick with the largest time that divides both it and t. Every time divides zero,
// so a zero tick is the one to start with.
func Refine(tick, t *big.Rat) {
	if tick.Sign() == 0 {
		tick.Set(t)
		return
	}
	if t.Sign() == 0 {
		return
	}

	// If t is p/q ticks in lowest terms, then a q-th of a tick is the largest that fits both.
	ratio := new(big.Rat).Quo(t, tick)
	if !ratio.IsInt() {
		tick.Quo(tick, new(big.Rat).SetInt(ratio.Denom()))
	}
}
