package theorem

import (
	"math/bits"

	"github.com/taktsim/takt/spec"
)

type ticks = spec.Ticks

// Moduli and steps are positive. Products are formed in 128 bits.

func mod(a, m ticks) ticks {
	if a %= m; a < 0 {
		return a + m
	}
	return a
}

func floorTo(t, step ticks) ticks { return t - mod(t, step) }

func ceilTo(t, step ticks) ticks { return t + mod(-t, step) }

// affine returns the quotient and remainder of a*x + b by m. All are
// non-negative, and the quotient must fit.
func affine(a, x, b, m ticks) (quotient, remainder ticks) {
	hi, lo := bits.Mul64(uint64(a), uint64(x))
	lo, carry := bits.Add64(lo, uint64(b), 0)
	q, r := bits.Div64(hi+carry, lo, uint64(m))
	return ticks(q), ticks(r)
}

// times returns a*b, or MaxTicks if that is less.
func times(a, b ticks) ticks {
	if hi, lo := bits.Mul64(uint64(a), uint64(b)); hi == 0 && lo < uint64(spec.MaxTicks) {
		return ticks(lo)
	}
	return spec.MaxTicks
}

// firstIn returns the least k >= 0 with lo <= a*k mod m <= hi, where
// 0 <= lo <= hi < m, in about as many steps as Euclid's algorithm.
func firstIn(a, m, lo, hi ticks) (k ticks, exists bool) {
	if a %= m; lo == 0 || a == 0 {
		return 0, lo == 0
	}
	if first := ceilTo(lo, a); first <= hi {
		return first / a, true
	}
	// The window lies between two multiples of a, so ask instead after how many
	// wraps around m a multiple of a falls into it.
	wraps, exists := firstIn(m, a, mod(-hi, a), mod(-lo, a))
	k, _ = affine(m, wraps, lo+a-1, a)
	return k, exists
}

// leastResidue returns the least (a*k + b) mod m over 0 <= k < n.
func leastResidue(a, b, m, n ticks) ticks {
	least := m
	for a, b, n = mod(a, m), mod(b, m), min(n, m); n > 0; {
		if 2*a > m {
			// Read backwards, the sequence climbs by less than half of m.
			_, b = affine(a, n-1, b, m)
			a = m - a
		}
		if least = min(least, b); a == 0 {
			break
		}
		// Only the values just after a wrap can be less, and they are a sequence mod a.
		wraps, _ := affine(a, n-1, b, m)
		a, b, m, n = mod(-m, a), mod(b-m, a), a, wraps
	}
	return least
}
