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

// MaxTicks is the latest time that a clock can show. It leaves room to add any
// duration of a scenario without wrapping.
const MaxTicks Ticks = 1 << 62

// ErrOverflow reports a clock that would pass MaxTicks.
var ErrOverflow = errors.New("a clock would pass 2^62 ticks, the latest time that can be held")

// Add returns t+d. Past MaxTicks it panics with ErrOverflow, which engines and
// [System.Run] return as an error.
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

// Timebase relates ticks to the user's units. Its zero value means bare ticks.
type Timebase struct {
	// Tick is the length of one tick in seconds.
	Tick *big.Rat
	// Unit is the one in which times are shown: ns, us, ms, s, min or h.
	Unit string
}

// Number writes t exactly, in Unit but without it: "16667", "1.5" or "50/3".
func (b Timebase) Number(t Ticks) string {
	if b.Tick == nil {
		return strconv.FormatInt(int64(t), 10)
	}
	n := new(big.Rat).SetInt64(int64(t))
	n.Mul(n, b.Tick).Quo(n, units.Seconds(b.Unit))
	if digits, exact := n.FloatPrec(); exact {
		return n.FloatString(digits)
	}
	return n.String()
}

// InUnit converts ticks to Unit approximately, for means and plots.
func (b Timebase) InUnit(ticks float64) float64 {
	if b.Tick == nil {
		return ticks
	}
	tick := new(big.Rat).Quo(b.Tick, units.Seconds(b.Unit))
	numerator, _ := tick.Num().Float64()
	denominator, _ := tick.Denom().Float64()
	return ticks * numerator / denominator
}

// Format writes t exactly and with its unit, in a form that a scenario accepts.
func (b Timebase) Format(t Ticks) string {
	if b.Tick == nil {
		return b.Number(t)
	}
	return b.Number(t) + " " + b.Unit
}

// Parse reads a time as a scenario would, in the same system of units. It rounds
// up to a whole tick.
func (b Timebase) Parse(text string) (Ticks, error) { return b.parse(text, true) }

// ParseDown is [Timebase.Parse] for a bound that must not be exceeded: it rounds down.
func (b Timebase) ParseDown(text string) (Ticks, error) { return b.parse(text, false) }

func (b Timebase) parse(text string, up bool) (Ticks, error) {
	q, err := units.Parse(text)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%.40q %w", text, err)
	case q.Value.Sign() < 0:
		return 0, fmt.Errorf("%s is negative", text)
	case q.Value.Sign() == 0:
		return 0, nil
	case q.Bare && b.Tick != nil:
		return 0, fmt.Errorf("%s needs a unit, as the scenario's times have", text)
	case !q.Bare && b.Tick == nil:
		return 0, fmt.Errorf("%s has a unit, but the scenario counts in bare ticks", text)
	case !q.Bare:
		q.Value.Quo(q.Value, b.Tick)
	}
	ticks := new(big.Int).Div(q.Value.Num(), q.Value.Denom())
	if up && !q.Value.IsInt() {
		ticks.Add(ticks, big.NewInt(1))
	}
	if !ticks.IsInt64() || Ticks(ticks.Int64()) > MaxTicks/2 {
		return 0, fmt.Errorf("%s is too large: the limit is 2^61 ticks", text)
	}
	return Ticks(ticks.Int64()), nil
}

// Moment writes a point in time for reading: in seconds once it reaches one.
func (b Timebase) Moment(t Ticks) string {
	if b.Tick == nil {
		return "time " + b.Number(t)
	}
	seconds := new(big.Rat).SetInt64(int64(t))
	if seconds.Mul(seconds, b.Tick).Cmp(units.Seconds("s")) < 0 {
		return b.Format(t)
	}
	if _, exact := seconds.FloatPrec(); !exact {
		return "about " + seconds.FloatString(6) + " s"
	}
	return Timebase{Tick: b.Tick, Unit: "s"}.Format(t)
}
