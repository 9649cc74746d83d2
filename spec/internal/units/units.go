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
	"d":   big.NewRat(86_400, 1),
}

// rates has each unit of rate, in hertz.
var rates = map[string]*big.Rat{
	"Hz":  big.NewRat(1, 1),
	"kHz": big.NewRat(1e3, 1),
	"MHz": big.NewRat(1e6, 1),
}

// number matches a decimal. The bounds on its digits keep the arithmetic cheap whatever a file says.
const number = `(?:\d[\d_]{0,39}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,2})?`

// quantity captures a signed number, a divisor and a unit. The last two may be empty.
var quantity = regexp.MustCompile(`^([+-]?` + number + `)(?: */ *(` + number + `))?[\s\p{Zs}]*(\pL*)$`)

// Seconds returns the length of a unit of duration. The empty unit, which is that of bare numbers,
// has the length 1. The result is read-only.
func Seconds(unit string) *big.Rat {
	if unit == "" {
		return durations["s"]
	}
	return durations[unit]
}

// Quantity is a time as it was written. A rate stands for its period.
type Quantity struct {
	// Value is in seconds, unless it is Bare.
	Value *big.Rat
	// Bare is true for a number without a unit.
	Bare bool
	// Unit is the unit of duration that was used. A rate has none.
	Unit string
}

// Parse reads "20", "0.1", "16667us", "1.5 hours", "1/60s" or "60Hz". Its errors are the rest of a
// sentence that starts with the text.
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
func withUnit(value *big.Rat, spelling string) (Quantity, error) {
	if spelling == "" {
		return Quantity{Value: value, Bare: true}, nil
	}
	if spelling == "m" {
		// As a slip for ms, it would silently make a time 60,000 times as long.
		return Quantity{}, errors.New(`has the unknown unit "m": write min for minutes, or ms for milliseconds`)
	}

	unit := unitSpelled[spelling]
	if seconds, ok := durations[unit]; ok {
		return Quantity{Value: value.Mul(value, seconds), Unit: unit}, nil
	}

	hertz, ok := rates[unit]
	if !ok {
		return Quantity{}, fmt.Errorf(
			"has the unknown unit %.20q: use ns, us, ms, s, min, h, d, Hz, kHz, MHz or fps", spelling)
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
