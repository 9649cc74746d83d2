package tune

import (
	"math/big"
	"strings"

	"github.com/taktsim/takt/spec"
)

// commonRates are the frame, control and sample rates whose periods have no exact decimal, in Hz.
var commonRates = []int64{
	3, 6, 12, 15, 24, 30, 48, 60, 72, 75, 90, 120, 144, 150, 180, 240, 300, 360, 600, 44_100, 48_000,
}

// WarnIfRounded warns if t, which is the value of a key of the named member or flow, looks like the
// period of a common rate that was rounded. Many members have one step, so each time is looked at once.
func (r *Result) WarnIfRounded(name, key string, t spec.Ticks) {
	if r.examined[t] {
		return
	}
	r.examined[t] = true
	if rate := roundedRate(r.Time, t); rate != 0 {
		r.Warnf("the %s of %s, %s, looks like %dHz rounded; if it is, write %[4]dHz", key, name, r.Time.Format(t), rate)
	}
}

// roundedRate returns the common rate whose period gives t when it is rounded or cut to the digits
// that t has, or 0 if there is none. A time with few digits matches too easily, and is passed over.
func roundedRate(base spec.Timebase, t spec.Ticks) int64 {
	tick := base.Tick
	leastDigits := 2
	if tick == nil {
		// Bare ticks are taken for microseconds, which is a guess that needs more evidence.
		tick = big.NewRat(1, 1e6)
		leastDigits = 4
	}

	seconds := new(big.Rat).Mul(tick, big.NewRat(int64(t), 1))
	places, isDecimal := seconds.FloatPrec()
	written := seconds.FloatString(places)
	significant := strings.Trim(strings.ReplaceAll(written, ".", ""), "0")
	if !isDecimal || len(significant) < leastDigits {
		return 0
	}

	const sparePlaces = 9
	for _, rate := range commonRates {
		period := big.NewRat(1, rate)
		isRounded := period.FloatString(places) == written
		isCut := strings.HasPrefix(period.FloatString(places+sparePlaces), written)
		if isRounded || isCut {
			return rate
		}
	}
	return 0
}
