package scenario

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/units"
)

// namedStep is a time by which a simulator advances.
type namedStep struct {
	// key and owner name it, as in "the step of camera".
	key, owner string
	length     spec.Ticks
}

// roundedRate is a step that is the period of a common rate, rounded or cut short.
type roundedRate struct {
	namedStep
	// text is the step's length, and drift what it gains or loses on the rate in an hour.
	text, drift string
	hertz       int64
	how         string
	// guessedUnit is the unit that a bare number was taken to have, if the step is one.
	guessedUnit string
}

// findRoundedRates returns the first few, each length once.
func findRoundedRates(base spec.Timebase, steps []namedStep) []roundedRate {
	const mostRates = 10
	var found []roundedRate
	examined := map[spec.Ticks]bool{}
	for _, step := range steps {
		if examined[step.length] || len(found) == mostRates {
			continue
		}
		examined[step.length] = true
		if rate, ok := asRoundedRate(base, step); ok {
			found = append(found, rate)
		}
	}
	return found
}

func asRoundedRate(base spec.Timebase, step namedStep) (roundedRate, bool) {
	tick, guessedUnit := base.Tick, ""
	if tick == nil {
		tick, guessedUnit = big.NewRat(1, 1e6), "microseconds"
	} else if base.Unit == "" {
		guessedUnit = "seconds"
	}

	seconds := new(big.Rat).Mul(tick, big.NewRat(int64(step.length), 1))
	hertz, excess := units.NearestRate(seconds)
	digits, how := shortening(seconds, hertz)
	if how == "" || !isEvidence(digits, how, hertz, guessedUnit != "") {
		return roundedRate{}, false
	}
	return roundedRate{
		namedStep:   step,
		text:        base.Format(step.length),
		drift:       hourlyDrift(excess),
		hertz:       hertz,
		how:         how,
		guessedUnit: guessedUnit,
	}, true
}

// describe words the step in full. If mayBeExact, the file could have the exact rate instead.
func (r roundedRate) describe(mayBeExact bool) string {
	text := fmt.Sprintf("the %s of %s, %s, looks like %dHz %s, and drifts from that by %s an hour",
		r.key, r.owner, r.text, r.hertz, r.how, r.drift)
	if mayBeExact && r.guessedUnit == "" {
		return text + fmt.Sprintf("; if it is, write %dHz", r.hertz)
	}
	return text + r.proviso()
}

func (r roundedRate) proviso() string {
	if r.guessedUnit == "" {
		return ""
	}
	return ", if the numbers are " + r.guessedUnit
}

// rateNote words one or more rounded rates. Several are only listed, so that they do not push the
// verdict off the screen.
func rateNote(rates []roundedRate, mayBeExact bool) string {
	first := rates[0]
	if len(rates) == 1 {
		return first.describe(mayBeExact)
	}
	parts := []string{fmt.Sprintf("%s drifts from %dHz by %s an hour", first.text, first.hertz, first.drift)}
	for _, r := range rates[1:] {
		parts = append(parts, fmt.Sprintf("%s from %dHz by %s", r.text, r.hertz, r.drift))
	}
	return strings.Join(parts, ", ") + first.proviso()
}

// These are the ways to write a period with fewer digits.
const (
	rounded   = "rounded"
	cutShort  = "cut short"
	roundedUp = "rounded up"
)

// shortening says how the period of a rate becomes a number of seconds, when it is written with as
// many significant digits as that has. If it does not, how is empty.
func shortening(seconds *big.Rat, hertz int64) (digits int, how string) {
	period := big.NewRat(1, hertz)
	places, isDecimal := seconds.FloatPrec()
	if !isDecimal || seconds.Cmp(period) == 0 {
		return 0, ""
	}
	written := seconds.FloatString(places)
	digits = len(strings.Trim(strings.ReplaceAll(written, ".", ""), "0"))

	lastPlace, _ := new(big.Rat).SetString("1e-" + strconv.Itoa(places))
	difference := new(big.Rat).Sub(seconds, period)
	switch {
	case difference.Abs(difference).Cmp(lastPlace) >= 0:
		return digits, ""
	case period.FloatString(places) == written:
		return digits, rounded
	case seconds.Cmp(period) < 0:
		return digits, cutShort
	default:
		return digits, roundedUp
	}
}

const (
	// tellingDigits are so many that a step hardly agrees with a rate in them by chance.
	tellingDigits = 4
	// floatDigits are so many that a step is a program's float, whose drift is too small to matter.
	floatDigits = 15
)

// frameRates are so common that two digits point to them, as 33 ms and 17 ms do.
var frameRates = []int64{30, 60, 120, 128, 144, 240}

// isEvidence reports whether it means something that a step agrees with a rate in so many digits.
// Nearly any step of one or two agrees with some rate: 15 ms is 64Hz cut short.
func isEvidence(digits int, how string, hertz int64, isUnitGuessed bool) bool {
	switch {
	case digits >= tellingDigits:
		return digits < floatDigits
	case isUnitGuessed || how == roundedUp:
		return false
	case digits == 2:
		// 16 ms is also 60Hz cut short, but is 4% off, and a usual step in its own right.
		return slices.Contains(frameRates, hertz) && how == rounded
	default:
		return digits == 3
	}
}

// hourlyDrift words, to three digits, what a clock gains or loses in an hour if its steps are too long
// by this share.
func hourlyDrift(excess *big.Rat) string {
	const secondsInHour = 3600
	share, _ := excess.Float64()
	drift := math.Abs(share) * secondsInHour

	unit := "s"
	for _, finer := range []string{"ms", "us", "ns"} {
		if drift < 0.1 {
			drift, unit = drift*1000, finer
		}
	}
	return strconv.FormatFloat(drift, 'g', 3, 64) + " " + unit
}
