package units

import (
	"math"
	"math/big"
)

// commonRates are the rates, in hertz, at which people run displays, physics, controllers, sensors,
// mains power and sound.
var commonRates = []int64{
	1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 16, 20, 24, 25, 30, 32, 40, 45, 48, 50, 60, 64, 70, 72, 75, 80, 90,
	100, 120, 125, 128, 144, 150, 160, 165, 180, 200, 240, 250, 256, 300, 320, 360, 400, 480, 500, 512, 600,
	720, 750, 800, 900, 960, 1000, 1024, 1200, 1440, 1500, 1600, 1920, 2000, 2048, 2400, 2500, 3000, 3200,
	3600, 3840, 4000, 4096, 4800, 5000, 6000, 7200, 7680, 8000, 8192, 9600, 10_000, 12_000, 15_000, 16_000,
	20_000, 22_050, 24_000, 30_000, 32_000, 44_100, 48_000, 96_000,
}

// NearestRate returns the common rate, in hertz, whose period is nearest to a positive number of
// seconds. It also returns by what share of that period the number is longer, which is negative if
// it is shorter. The rate may be far off: the caller decides what is near enough.
func NearestRate(seconds *big.Rat) (hertz int64, excess *big.Rat) {
	roughly, _ := seconds.Float64()
	distance := func(rate int64) float64 { return math.Abs(roughly*float64(rate) - 1) }
	hertz = commonRates[0]
	for _, rate := range commonRates {
		if distance(rate) < distance(hertz) {
			hertz = rate
		}
	}

	excess = new(big.Rat).Mul(seconds, big.NewRat(hertz, 1))
	return hertz, excess.Sub(excess, big.NewRat(1, 1))
}
