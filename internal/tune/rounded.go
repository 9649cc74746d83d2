package tune

import (
	"math/big"
	"strings"

	"github.com/taktsim/takt/spec"
)

// commonRates are the frame, control and sample rates whose periods have no exact decimal.
var commonRates = []int64{3, 6, 12, 15, 24, 30, 48, 60, 72, 75, 90, 120, 144, 150, 180, 240, 300, 360, 600, 44_100, 48_000}

// roundedRate returns the rate whose period, rounded or cut to the digits that a time
// has, is that time, or 0. Bare ticks are taken for microseconds, if they have enough digits.
func roundedRate(base spec.Timebase, t spec.Ticks) int64 {
	tick, leastDigits := base.Tick, 2
	if tick == nil {
		tick, leastDigits = big.NewRat(1, 1e6), 4
	}
	seconds := new(big.Rat).Mul(tick, big.NewRat(int64(t), 1))
	places, exact := seconds.FloatPrec()
	if digits := strings.Trim(strings.ReplaceAll(seconds.FloatString(places), ".", ""), "0"); !exact || len(digits) < leastDigits {
		return 0
	}
	for _, rate := range commonRates {
		period, written := big.NewRat(1, rate), seconds.FloatString(places)
		if period.FloatString(places) == written || strings.HasPrefix(period.FloatString(places+9), written) {
			return rate
		}
	}
	return 0
}

func (r *Result) warnIfRounded(name, key string, t spec.Ticks) {
	// Many members have one step, and the first speaks for all.
	if r.seen[t] {
		return
	}
	r.seen[t] = true
	if rate := roundedRate(r.Time, t); rate != 0 {
		r.warnf("the %s of %s, %s, looks like %dHz rounded; if it is, write %[4]dHz", key, name, r.Time.Format(t), rate)
	}
}
