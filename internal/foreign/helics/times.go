package helics

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// unitLengths has the nanoseconds in each unit that HELICS knows.
var unitLengths = map[string]float64{
	"ps": 1e-3, "ns": 1, "us": 1e3, "ms": 1e6,
	"": 1e9, "s": 1e9, "sec": 1e9, "second": 1e9, "seconds": 1e9,
	"min": 60e9, "minute": 60e9, "minutes": 60e9,
	"hr": 3600e9, "hour": 3600e9, "hours": 3600e9,
	"day": 86400e9, "wk": 604800e9, "week": 604800e9,
}

var numberAndUnit = regexp.MustCompile(`^(-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\pL*)\s*$`)

// readTime reads a number of seconds, a string with a unit, or a table of a value and a unit. The result
// is in whole nanoseconds, since HELICS holds no finer time.
func readTime(key string, v *value) (time.Duration, error) {
	written := v.text
	if v.kind == number {
		written = strings.TrimPrefix(written, "+")
	}
	switch v.kind {
	case table:
		written = joinTime(v)
	case clock:
		if sinceMidnight, err := time.Parse(time.TimeOnly, written); err == nil {
			return sinceMidnight.Sub(time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)), nil
		}
	default:
	}

	parts := numberAndUnit.FindStringSubmatch(written)
	if parts == nil {
		return 0, v.errorf(`%s must be a time, such as 0.5, "500 ms" or {"value": 500, "unit": "ms"}`, key)
	}
	unit, known := unitLengths[strings.ToLower(parts[2])]
	if !known {
		const units = "ps, ns, us, ms, s, min, hr, day and week"
		return 0, v.errorf("%s: HELICS has no unit %.20q; it has %s", key, parts[2], units)
	}
	count, err := strconv.ParseFloat(parts[1], 64)
	if err != nil || math.Abs(count*unit) >= math.MaxInt64 {
		return 0, v.errorf("%s is beyond the 292 years that HELICS can count", key)
	}

	// A float's product would lose nanoseconds of a time of some months.
	whole, fraction := math.Modf(count)
	if unit < 1 && v.get("value").is(number) && fraction == 0 {
		// Only of a whole number in a table does HELICS cut the picoseconds off.
		return time.Duration(whole) / 1000, nil
	}
	if unit < 1 {
		return time.Duration(math.Round(count * unit)), nil
	}
	return time.Duration(whole)*time.Duration(unit) + time.Duration(math.Round(fraction*unit)), nil
}

// joinTime returns a table's value and unit as one text, or "" if HELICS cannot read it. A value in quotes
// is read only from TOML, and there only with the key "units".
func joinTime(v *value) string {
	count := v.get("value")
	switch {
	case count.is(number):
		return strings.TrimPrefix(count.text, "+") + " " + v.get("units", "unit").scalar()
	case v.isTOML():
		return count.scalar() + " " + v.get("units").scalar()
	}
	return ""
}
