package report

import (
	"math"
	"math/big"
	"strconv"

	"github.com/taktsim/takt/spec"
)

// Exact times are best as long as a person can read them. A float pasted from a program makes them
// 10000000000000003/300000000000000000 s, and the functions here round those. JSON keeps the exact ticks.

// shownDigits is how many significant digits a rounded time has.
const shownDigits = 5

// Duration formats any number of ticks: exactly if that is readable, and otherwise as "about 0.04 s".
func Duration(base spec.Timebase, ticks *big.Int) string {
	number := inUnit(base, ticks)
	if isReadable(number) {
		return exactly(base, ticks)
	}
	return "about " + withUnit(toShownDigits(number, false), base.Unit)
}

// AtLeast formats a time for the user to type, which may be more than ticks but not less.
func AtLeast(base spec.Timebase, ticks *big.Int) (text string, isRounded bool) {
	number := inUnit(base, ticks)
	if isReadable(number) {
		return exactly(base, ticks), false
	}
	return withUnit(toShownDigits(number, true), base.Unit), true
}

// Moment formats a point in time that may be far beyond any clock.
func Moment(base spec.Timebase, ticks *big.Int) string {
	const (
		secondsInYear = 365.25 * 24 * 60 * 60
		mostInFull    = 1e12
	)
	if base.Unit == "" {
		return "time " + Duration(base, ticks)
	}

	inSeconds := spec.Timebase{Tick: base.Tick, Unit: "s"}
	seconds, _ := inUnit(inSeconds, ticks).Float64()
	switch years := seconds / secondsInYear; {
	case years >= mostInFull:
		return "about " + strconv.FormatFloat(years, 'e', 2, 64) + " years"
	case years >= 10:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(years, 'e', 2, 64), 64)
		return "about " + Count(int64(math.Round(rounded)), "year")
	case seconds >= 1:
		return Duration(inSeconds, ticks)
	default:
		return Duration(base, ticks)
	}
}

func exactly(base spec.Timebase, ticks *big.Int) string {
	if base.Tick == nil {
		return ticks.String()
	}
	whole := new(big.Rat).SetInt(ticks)
	return spec.Timebase{Tick: whole.Mul(whole, base.Tick), Unit: base.Unit}.Format(1)
}

// inUnit returns a time in the unit in which it is shown.
func inUnit(base spec.Timebase, ticks *big.Int) *big.Rat {
	tick, _ := new(big.Rat).SetString(base.Number(1)) // A timebase writes decimals and fractions.
	return tick.Mul(tick, new(big.Rat).SetInt(ticks))
}

func isReadable(number *big.Rat) bool { return number.Denom().Cmp(big.NewInt(1e12)) <= 0 }

// toShownDigits rounds a positive number to the nearest, or else up. It keeps all of the whole part.
func toShownDigits(number *big.Rat, up bool) string {
	ten := big.NewRat(10, 1)
	scaled := new(big.Rat).Set(number)
	scale := big.NewRat(1, 1)
	whole := func() *big.Int { return new(big.Int).Quo(scaled.Num(), scaled.Denom()) }
	for len(whole().String()) < shownDigits {
		scaled.Mul(scaled, ten)
		scale.Mul(scale, ten)
	}

	if !up {
		scaled.Add(scaled, big.NewRat(1, 2))
	} else if !scaled.IsInt() {
		scaled.Add(scaled, big.NewRat(1, 1))
	}
	rounded := new(big.Rat).SetInt(whole())
	rounded.Quo(rounded, scale)
	places, _ := rounded.FloatPrec()
	return rounded.FloatString(places)
}
