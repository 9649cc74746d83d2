package suite

import (
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Size says how much of a set-up there is for a person to read.
type Size struct {
	// Parts counts what the set-up is made of, such as members or flows.
	Parts int
	// Numbers sums the logarithms of its numbers, so it is roughly their length in digits.
	Numbers float64
}

// AddNumbers counts numbers of the set-up, which must not be negative.
func (s *Size) AddNumbers(numbers ...float64) {
	for _, n := range numbers {
		s.Numbers += math.Log1p(n)
	}
}

// SizeOfFile measures a set-up by its scenario file, in which each line counts as a part.
func SizeOfFile(setup setups.Setup) Size {
	text := setup.YAML()
	size := Size{Parts: strings.Count(text, "\n")}

	isNoDigit := func(r rune) bool { return r < '0' || r > '9' }
	for digits := range strings.FieldsFuncSeq(text, isNoDigit) {
		number, _ := strconv.ParseFloat(digits, 64)
		size.AddNumbers(number)
	}
	return size
}

// LowerTimes yields a few times from least to below t that are worth a try in place of t. The
// lowest comes first.
func LowerTimes(t, least spec.Ticks) iter.Seq[spec.Ticks] {
	return func(yield func(spec.Ticks) bool) {
		last := least - 1
		for _, lower := range []spec.Ticks{least, least + 1, t / 1024, t / 2, t - t/8, t - 1} {
			if lower <= last || lower >= t {
				continue
			}
			if !yield(lower) {
				return
			}
			last = lower
		}
	}
}
