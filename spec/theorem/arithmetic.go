package theorem

import (
	"math/bits"

	"github.com/taktsim/takt/spec"
)

// A duration in a set-up can be as long as 2^60 ticks. The sum of a few fits into 64 bits, but the
// product of two does not. A product that is not known to be small is therefore formed in 128 bits,
// by mulAddDiv or cappedProduct, or as an integer.

type ticks = spec.Ticks

// mod returns a modulo a positive m. Unlike a % m, it is never negative.
func mod(a, m ticks) ticks {
	remainder := a % m
	if remainder < 0 {
		return remainder + m
	}
	return remainder
}

// ceilTo rounds t up to a multiple of a positive step.
func ceilTo(t, step ticks) ticks { return t + mod(-t, step) }

// mulAddDiv divides a*x + b by a positive m. No argument may be negative, and the quotient must fit
// into 63 bits.
func mulAddDiv(a, x, b, m ticks) (quotient, remainder ticks) {
	hi, lo := bits.Mul64(uint64(a), uint64(x))
	lo, carry := bits.Add64(lo, uint64(b), 0)
	q, r := bits.Div64(hi+carry, lo, uint64(m))
	return ticks(q), ticks(r)
}

// cappedProduct returns a*b, or spec.MaxTicks if that is less. Neither may be negative.
func cappedProduct(a, b ticks) ticks {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	if hi != 0 || lo >= uint64(spec.MaxTicks) {
		return spec.MaxTicks
	}
	return ticks(lo)
}
