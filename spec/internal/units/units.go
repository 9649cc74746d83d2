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

var (
	durations = map[string]*big.Rat{
		"ns": big.NewRat(1, 1e9), "us": big.NewRat(1, 1e6), "ms": big.NewRat(1, 1e3),
		"s": big.NewRat(1, 1), "min": big.NewRat(60, 1), "h": big.NewRat(3600, 1),
	}
	rates     = map[string]*big.Rat{"Hz": big.NewRat(1, 1), "kHz": big.NewRat(1e3, 1), "MHz": big.NewRat(1e6, 1)}
	spellings = map[string]string{
		"µs": "us", "μs": "us", "nsec": "ns", "usec": "us", "msec": "ms", "sec": "s",
		"hz": "Hz", "HZ": "Hz", "khz": "kHz", "KHz": "kHz",
	}
)

// The bounds on digits keep the arithmetic cheap whatever a file says.
const number = `(?:\d[\d_]{0,39}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,2})?`

var quantity = regexp.MustCompile(`^([+-]?` + number + `)(?: */ *(` + number + `))?[\s\p{Zs}]*(\pL*)$`)

// Seconds returns the length of a unit of duration. The result is read-only.
func Seconds(unit string) *big.Rat { return durations[unit] }

// Quantity is a time as it was written.
type Quantity struct {
	// Value is in ticks if Bare, and otherwise in seconds.
	Value *big.Rat
	Bare  bool
	// Unit is the unit of duration that was used. A rate has none.
	Unit string
}

// Parse reads "20", "16667us", "1.5 ms", "1/60s" or "60Hz".
func Parse(text string) (Quantity, error) {
	// Large files are mostly whole numbers of one unit, which need no general parser.
	digits := strings.TrimRight(text, "nums")
	if n, err := strconv.ParseUint(digits, 10, 63); err == nil && len(digits) < len(text) {
		if unit := durations[text[len(digits):]]; unit != nil {
			return Quantity{Value: big.NewRat(int64(n), unit.Denom().Int64()), Unit: text[len(digits):]}, nil
		}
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
	unit := match[3]
	if usual, ok := spellings[unit]; ok {
		unit = usual
	}
	switch {
	case unit == "" && !value.IsInt():
		return Quantity{}, errors.New("is not a whole number of ticks: add a unit such as ms or s")
	case unit == "":
		return Quantity{Value: value, Bare: true}, nil
	case durations[unit] != nil:
		return Quantity{Value: value.Mul(value, durations[unit]), Unit: unit}, nil
	case rates[unit] == nil:
		return Quantity{}, fmt.Errorf("has the unknown unit %.20q: use ns, us, ms, s, min, h, Hz, kHz or MHz", unit)
	case value.Sign() <= 0:
		return Quantity{}, errors.New("must be greater than zero")
	default:
		return Quantity{Value: value.Inv(value.Mul(value, rates[unit]))}, nil
	}
}

// decimal converts text that matched number.
func decimal(text string) *big.Rat {
	value, _ := new(big.Rat).SetString(strings.ReplaceAll(text, "_", ""))
	return value
}

// Refine replaces tick with the largest time that divides both it and t.
func Refine(tick, t *big.Rat) {
	if tick.Sign() == 0 {
		tick.Set(t)
		return
	}
	if t.Sign() != 0 {
		ratio := new(big.Rat).Quo(t, tick)
		if !ratio.IsInt() {
			tick.Quo(tick, new(big.Rat).SetInt(ratio.Denom()))
		}
	}
}
