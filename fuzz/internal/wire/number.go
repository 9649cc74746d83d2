package wire

import (
	"errors"
	"math"
	"math/big"
	"strconv"
)

// number is a whole number, however a language prints it: 1000, 1000.0 or 1e3.
type number int64

// longestNumber bounds the text that is given to exact arithmetic, in bytes.
const longestNumber = 40

var errNotWhole = errors.New("has a time or value that is not a whole number")

// optionalNumber returns n, or nil if it is a zero that may be left out.
func optionalNumber(n int64, required bool) *number {
	if n == 0 && !required {
		return nil
	}
	return new(number(n))
}

func (n *number) orZero() int64 {
	if n == nil {
		return 0
	}
	return int64(*n)
}

func (n *number) UnmarshalJSON(data []byte) error {
	whole, err := strconv.ParseInt(string(data), 10, 64)
	if err != nil {
		whole, err = parseWholeFloat(string(data))
	}
	*n = number(whole)
	return err
}

// parseWholeFloat reads a whole number that is no plain 64-bit integer. One that is too large is a
// wrong answer rather than a malformed one, so it is clamped and left to the judge.
func parseWholeFloat(text string) (int64, error) {
	approximate, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil:
		return 0, errNotWhole
	case approximate >= math.MaxInt64:
		return math.MaxInt64, nil
	case approximate <= -math.MaxInt64:
		return -math.MaxInt64, nil
	case approximate != math.Trunc(approximate) || len(text) > longestNumber:
		return 0, errNotWhole
	case approximate == 0:
		// A zero may have a huge exponent, which exact arithmetic would try to expand.
		return 0, nil
	}

	// A float64 drops digits beyond 2^53, so the value is taken from the text.
	exact, _ := new(big.Rat).SetString(text)
	return new(big.Int).Quo(exact.Num(), exact.Denom()).Int64(), nil
}
