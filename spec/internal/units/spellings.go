package units

import (
	"maps"
	"slices"
	"strings"
)

// symbols has other symbols for a unit, whose case matters: mHz is not MHz. The two for us start
// with the micro sign and with the Greek mu.
var symbols = map[string][]string{
	"us":  {"µs", "μs", "µsec", "μsec", "µsecs", "μsecs"},
	"Hz":  {"hz", "HZ"},
	"kHz": {"khz", "KHz", "Khz", "KHZ"},
}

// words has the words for a unit, and their short forms. Each may also be capitalized, or in capitals.
var words = map[string][]string{
	"ns":  {"nanosecond", "nanoseconds", "nanosec", "nanosecs", "nanos", "nsec", "nsecs"},
	"us":  {"microsecond", "microseconds", "microsec", "microsecs", "micros", "usec", "usecs"},
	"ms":  {"millisecond", "milliseconds", "millisec", "millisecs", "millis", "msec", "msecs"},
	"s":   {"second", "seconds", "sec", "secs"},
	"min": {"minute", "minutes", "min", "mins"},
	"h":   {"hour", "hours", "hr", "hrs"},
	"d":   {"day", "days"},
	"Hz":  {"hertz", "fps"},
	"kHz": {"kilohertz"},
	"MHz": {"megahertz"},
}

// unitSpelled has the unit that each spelling stands for.
var unitSpelled = indexSpellings()

func indexSpellings() map[string]string {
	index := map[string]string{}
	for unit, spellings := range words {
		index[unit] = unit
		for _, symbol := range symbols[unit] {
			index[symbol] = unit
		}
		for _, word := range spellings {
			capitals := strings.ToUpper(word)
			index[word] = unit
			index[capitals] = unit
			index[capitals[:1]+word[1:]] = unit
		}
	}
	return index
}

// Spellings returns every way to write a unit of duration or of rate, sorted.
func Spellings() []string { return slices.Sorted(maps.Keys(unitSpelled)) }
