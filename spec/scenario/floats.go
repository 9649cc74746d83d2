package scenario

import (
	"fmt"
	"math/big"
	"strings"
)

// A program that prints a float gives about 17 digits, of which the last are noise: 0.016666666666666677
// for 1/60, or 0.30000000000000004 for 0.3. Such a time counts exactly as it is written, but the user is
// told which number it nearly is.

// pastedFloat is a time with more digits than anyone types, and a simple number that is very near it.
type pastedFloat struct {
	*writtenTime
	simple *big.Rat
}

// isPasted reports whether a time is finer than a picosecond, or than 1e-12 if it is bare.
func (w *writtenTime) isPasted() bool { return w.Value.Denom().Cmp(big.NewInt(1e12)) > 0 }

// pastedFloats returns the first few such times of the file.
func (t *timeTable) pastedFloats(most int) []pastedFloat {
	var floats []pastedFloat
	for _, w := range t.written {
		if len(floats) == most {
			break
		}
		if !w.isPasted() {
			continue
		}
		if simple := simpleFractionNear(w.Value); simple != nil {
			floats = append(floats, pastedFloat{writtenTime: w, simple: simple})
		}
	}
	return floats
}

// simpleFractionNear returns the fraction that a positive x is a rounding of, or nil if there is none.
//
// The candidates are the convergents of x's continued fraction. Any x has convergents p/q that are off by
// a share of about 1/(p*q), so one counts only if it is far nearer than that. It must also be within the
// precision of a 32-bit float.
func simpleFractionNear(x *big.Rat) *big.Rat {
	const (
		widestShare = 1.0 / (1 << 23)
		leastGain   = 200
	)
	dividend := new(big.Int).Set(x.Num())
	divisor := new(big.Int).Set(x.Denom())
	p, pBefore := big.NewInt(1), big.NewInt(0)
	q, qBefore := big.NewInt(0), big.NewInt(1)
	for {
		term, remainder := new(big.Int).QuoRem(dividend, divisor, new(big.Int))
		if remainder.Sign() == 0 {
			return nil // The last convergent is x itself.
		}
		dividend, divisor = divisor, remainder
		p, pBefore = pBefore.Add(pBefore, new(big.Int).Mul(term, p)), p
		q, qBefore = qBefore.Add(qBefore, new(big.Int).Mul(term, q)), q

		convergent := new(big.Rat).SetFrac(p, q)
		off := new(big.Rat).Sub(x, convergent)
		share, _ := off.Abs(off).Quo(off, x).Float64()
		size, _ := new(big.Int).Mul(p, q).Float64()
		if share <= widestShare && share*size*leastGain <= 1 {
			return convergent
		}
	}
}

// String says what the time nearly is, and how to write that.
func (f pastedFloat) String() string {
	number := f.simple.RatString()
	if digits, isDecimal := f.simple.FloatPrec(); isDecimal {
		number = f.simple.FloatString(digits)
	}
	excess, _ := new(big.Rat).Sub(f.Value, f.simple).Float64()
	sign := "plus"
	if excess < 0 {
		sign = "minus"
		excess = -excess
	}

	spaced, unit := " s", "s"
	if f.Bare {
		spaced, unit = "", ""
	}
	return fmt.Sprintf("%s %s on line %d is %s%s %s %.2g%s; write %s%s if that is meant",
		f.key, f.text, f.node.Line(), number, spaced, sign, excess, spaced, number, unit)
}

// floatNotes says what the pasted floats of a file nearly are. If times are held in a unit, their noise is
// rounded away and needs no note.
func (t *timeTable) floatNotes() []string {
	const mostNotes = 5
	if t.heldIn != nil {
		return nil
	}
	var notes []string
	for i, float := range t.pastedFloats(mostNotes + 1) {
		if i == mostNotes {
			return append(notes, "more times look like floats from a program")
		}
		notes = append(notes, float.String())
	}
	return notes
}

// coarserTickHint ends an error about too fine a tick with the ways to a coarser one.
func (t *timeTable) coarserTickHint() string {
	if t.heldIn != nil {
		return ""
	}
	const round = "to round every time, set resolution to the unit that the simulators hold time in, such as ns"
	lines := append(t.floatNotes(), round)
	return "\n  " + strings.Join(lines, "\n  ")
}
