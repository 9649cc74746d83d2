package spec

import (
	"errors"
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

// Format writes t exactly and with its unit, in a form that a scenario accepts.
func (b Timebase) Format(t Ticks) string {
	if b.Tick == nil {
		return b.Number(t)
	}
	return b.Number(t) + " " + b.Unit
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
