package theorem

import (
	"cmp"
	"math/big"
	"math/bits"

	"github.com/taktsim/takt/spec"
)

// integer is a whole number of any size. It is a value: no method changes its operands. The zero
// value is 0.
//
// Nearly all numbers in nearly all set-ups are small, and a set-up can have a million members. So a
// number that is less than spec.MaxTicks from zero is held in a word, and costs no allocation.
type integer struct {
	small ticks
	// large is nil exactly if the number is small.
	large *big.Int
}

var (
	zero = integer{}
	one  = integer{small: 1}
)

func fromTicks(t ticks) integer {
	if -spec.MaxTicks < t && t < spec.MaxTicks {
		return integer{small: t}
	}
	return integer{large: big.NewInt(int64(t))}
}

// fromBig keeps x, which must not change afterwards.
func fromBig(x *big.Int) integer {
	if x.IsInt64() {
		return fromTicks(ticks(x.Int64()))
	}
	return integer{large: x}
}

// toBig returns a number that must not be changed.
func (a integer) toBig() *big.Int {
	if a.large != nil {
		return a.large
	}
	return big.NewInt(int64(a.small))
}

// capped returns a, or spec.MaxTicks if that is less. a must not be negative.
func (a integer) capped() ticks {
	if a.large != nil {
		return spec.MaxTicks
	}
	return a.small
}

func areSmall(a, b integer) bool { return a.large == nil && b.large == nil }

func (a integer) isZero() bool { return a == zero }

func (a integer) compare(b integer) int {
	if areSmall(a, b) {
		return cmp.Compare(a.small, b.small)
	}
	return a.toBig().Cmp(b.toBig())
}

func (a integer) exceeds(b integer) bool { return a.compare(b) > 0 }

func (a integer) isAtMost(b integer) bool { return a.compare(b) <= 0 }

func lesser(a, b integer) integer {
	if a.exceeds(b) {
		return b
	}
	return a
}

func greater(a, b integer) integer {
	if a.exceeds(b) {
		return a
	}
	return b
}

func (a integer) plus(b integer) integer {
	if areSmall(a, b) {
		return fromTicks(a.small + b.small)
	}
	return fromBig(new(big.Int).Add(a.toBig(), b.toBig()))
}

func (a integer) minus(b integer) integer {
	if areSmall(a, b) {
		return fromTicks(a.small - b.small)
	}
	return fromBig(new(big.Int).Sub(a.toBig(), b.toBig()))
}

func (a integer) negated() integer { return zero.minus(a) }

func (a integer) times(b integer) integer {
	if areSmall(a, b) {
		// A negative factor makes the unsigned product large, unless it is 0.
		hi, lo := bits.Mul64(uint64(a.small), uint64(b.small))
		if hi == 0 && lo < uint64(spec.MaxTicks) {
			return integer{small: ticks(lo)}
		}
	}
	return fromBig(new(big.Int).Mul(a.toBig(), b.toBig()))
}

// over divides by a positive m, and rounds down.
func (a integer) over(m integer) integer {
	if areSmall(a, m) {
		return integer{small: floorTo(a.small, m.small) / m.small}
	}
	return fromBig(new(big.Int).Div(a.toBig(), m.toBig()))
}

// overUp divides by a positive m, and rounds up.
func (a integer) overUp(m integer) integer { return a.negated().over(m).negated() }

// mod returns a modulo a positive m, which is never negative.
func (a integer) mod(m integer) integer {
	if areSmall(a, m) {
		return integer{small: mod(a.small, m.small)}
	}
	return fromBig(new(big.Int).Mod(a.toBig(), m.toBig()))
}

// floorTo rounds down to a multiple of a positive step.
func (a integer) floorTo(step integer) integer { return a.minus(a.mod(step)) }

// gcd returns the greatest common divisor of two positive numbers.
func (a integer) gcd(b integer) integer {
	if areSmall(a, b) {
		return integer{small: a.small.GCD(b.small)}
	}
	return fromBig(new(big.Int).GCD(nil, nil, a.toBig(), b.toBig()))
}
