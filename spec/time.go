package spec

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"

	"github.com/taktsim/takt/spec/internal/units"
)

// Ticks is an exact time or duration, in ticks of a [Timebase].
type Ticks int64

// MaxTicks is the latest time that a clock can show. It leaves room to add any duration of a
// scenario without wrapping.
const MaxTicks Ticks = 1 << 62

// maxParsedTicks is the largest time that a [Timebase] reads from text.
const maxParsedTicks = MaxTicks / 2

// ErrOverflow reports a clock that would pass MaxTicks.
var ErrOverflow = errors.New("a clock would pass 2^62 ticks, the latest time that can be held")

// Add returns t+d. Past MaxTicks it panics with ErrOverflow, which engines and [System.Run] return
// as an error.
func (t Ticks) Add(d Ticks) Ticks {
	if t > MaxTicks-d {
		panic(ErrOverflow)
	}
	return t + d
}

// GCD returns the longest duration that divides both t and d.
func (t Ticks) GCD(d Ticks) Ticks {
	for d != 0 {
		t, d = d, t%d
	}
	return t
}

// Timebase relates ticks to the user's units. Its zero value means bare ticks, which have no unit.
type Timebase struct {
	// Tick is the length of one tick: in seconds, or as a bare number if there is no Unit.
	Tick *big.Rat
	// Unit is the one in which times are shown: ns, us, ms, s, min, h or d. It is empty if they are
	// bare numbers. Those have a Tick only if some of them are not whole.
	Unit string
}

func (b Timebase) hasUnit() bool { return b.Tick != nil && b.Unit != "" }

// Format writes t exactly and with its unit, in a form that a scenario accepts.
func (b Timebase) Format(t Ticks) string {
	if !b.hasUnit() {
		return b.Number(t)
	}
	return b.Number(t) + " " + b.Unit
}

// Number writes t exactly, in Unit but without it: "16667", "1.5" or "50/3".
func (b Timebase) Number(t Ticks) string {
	if b.Tick == nil {
		return strconv.FormatInt(int64(t), 10)
	}

	number := b.seconds(t)
	number.Quo(number, units.Seconds(b.Unit))
	if digits, exact := number.FloatPrec(); exact {
		return number.FloatString(digits)
	}
	return number.String()
}

// Moment writes a point in time for a reader. A time below one second is written in Unit, and a
// later one in seconds, rounded if it has no finite decimal form.
//
// Deprecated: Only takt's own reports need this wording. Use [Timebase.Format].
func (b Timebase) Moment(t Ticks) string {
	if !b.hasUnit() {
		return "time " + b.Number(t)
	}

	seconds := b.seconds(t)
	if seconds.Cmp(units.Seconds("s")) < 0 {
		return b.Format(t)
	}
	if _, exact := seconds.FloatPrec(); !exact {
		const decimals = 6
		return "about " + seconds.FloatString(decimals) + " s"
	}
	return Timebase{Tick: b.Tick, Unit: "s"}.Format(t)
}

// seconds returns t in seconds, as a number that the caller may change. Tick must be set.
func (b Timebase) seconds(t Ticks) *big.Rat {
	ticks := new(big.Rat).SetInt64(int64(t))
	return ticks.Mul(ticks, b.Tick)
}

// InUnit converts ticks to Unit approximately, for means and plots.
func (b Timebase) InUnit(ticks float64) float64 {
	if b.Tick == nil {
		return ticks
	}

	unitsPerTick := new(big.Rat).Quo(b.Tick, units.Seconds(b.Unit))
	numerator, _ := unitsPerTick.Num().Float64()
	denominator, _ := unitsPerTick.Denom().Float64()
	return ticks * numerator / denominator
}

// Parse reads a time as a scenario would: with a unit if the timebase has one, and otherwise bare.
// It rounds up to a whole tick.
func (b Timebase) Parse(text string) (Ticks, error) {
	return b.parse(text, roundUp)
}

// ParseDown is [Timebase.Parse] for a bound that must not be exceeded: it rounds down.
//
// Deprecated: Only takt's own command line needs this. Use [Timebase.Parse].
func (b Timebase) ParseDown(text string) (Ticks, error) {
	return b.parse(text, roundDown)
}

func (b Timebase) parse(text string, round func(*big.Rat) *big.Int) (Ticks, error) {
	quantity, err := units.Parse(text)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%.40q %w", text, err)
	case quantity.Value.Sign() < 0:
		return 0, fmt.Errorf("%s is negative", text)
	case quantity.Value.Sign() == 0:
		// Zero is the same in every unit, so it may have one or not.
		return 0, nil
	case quantity.Bare && b.hasUnit():
		return 0, fmt.Errorf("%s needs a unit, as the scenario's times have", text)
	case !quantity.Bare && !b.hasUnit():
		return 0, fmt.Errorf("%s has a unit, but the scenario counts in bare ticks", text)
	}

	exact := quantity.Value
	if b.Tick != nil {
		exact.Quo(exact, b.Tick)
	}
	ticks := round(exact)
	if !ticks.IsInt64() || Ticks(ticks.Int64()) > maxParsedTicks {
		return 0, b.tooLarge(text)
	}
	return Ticks(ticks.Int64()), nil
}

// ParseSeconds reads a time with a unit as a scenario would, such as "1.5 ms", "2 hours" or "60Hz", and
// returns it exactly, in seconds. A rate stands for its period. Zero needs no unit.
func ParseSeconds(text string) (*big.Rat, error) {
	quantity, err := units.Parse(text)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%.40q %w", text, err)
	case quantity.Value.Sign() < 0:
		return nil, fmt.Errorf("%s is negative", text)
	case quantity.Bare && quantity.Value.Sign() > 0:
		return nil, fmt.Errorf("%s needs a unit, such as ms or s", text)
	}
	return quantity.Value, nil
}

// tooLarge says how long the limit is, since a very fine tick can make it less than a second.
func (b Timebase) tooLarge(text string) error {
	if b.Tick == nil {
		return fmt.Errorf("%s is too large: the limit is 2^61 ticks", text)
	}
	unit := ""
	if b.Unit != "" {
		unit = " s"
	}
	tick, _ := b.Tick.Float64()
	return fmt.Errorf(
		"%s is too large: the limit is 2^61 ticks, which is about %.3g%s with the scenario's tick of %.3g%s",
		text, tick*float64(maxParsedTicks), unit, tick, unit)
}

func roundDown(x *big.Rat) *big.Int {
	return new(big.Int).Div(x.Num(), x.Denom())
}

func roundUp(x *big.Rat) *big.Int {
	whole := roundDown(x)
	if !x.IsInt() {
		whole.Add(whole, big.NewInt(1))
	}
	return whole
}
