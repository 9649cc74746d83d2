package sweep

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
)

const mostPoints = 40_000

var errTooMany = errors.New("that is more than the limit of 40,000 points")

// Axis is a parameter, named as in a [scenario.Setting], with the values to try.
type Axis struct {
	Path   string
	Values []string
}

// ParseAxis reads PATH=VALUES, where commas separate values and ranges FROM..TO:BY.
func ParseAxis(text string) (Axis, error) {
	// A name may contain "=", and a value cannot.
	at := strings.LastIndexByte(text, '=')
	if at <= 0 {
		return Axis{}, fmt.Errorf("--vary %.60q is not like max_delay=10ms..50ms:5ms or arm.step=1ms,2ms", text)
	}
	values, err := parseValues(text[at+1:])
	if err != nil {
		return Axis{}, fmt.Errorf("--vary %.60q: %w", text, err)
	}
	return Axis{Path: text[:at], Values: values}, nil
}

func parseValues(list string) ([]string, error) {
	var all []string
	for item := range strings.SplitSeq(list, ",") {
		values, err := parseItem(item)
		if err != nil {
			return nil, err
		}
		if slices.Contains(values, "") {
			return nil, errors.New("a value is missing")
		}
		all = append(all, values...)
		if len(all) > mostPoints {
			return nil, errTooMany
		}
	}
	return all, nil
}

// parseItem returns a single value, or those of a range.
func parseItem(item string) ([]string, error) {
	from, rest, isRange := strings.Cut(item, "..")
	if !isRange {
		return []string{strings.TrimSpace(item)}, nil
	}
	to, by, _ := strings.Cut(rest, ":")
	if by == "" {
		by = "1"
	}
	return expandRange(from, to, by)
}

// quantity is a decimal number, and a unit that may be empty.
var quantity = regexp.MustCompile(`^(\d{1,20}(?:\.\d{1,20})?) *([^\d\s./:]*)$`)

// expandRange counts in exact decimals. The unit of any of the three parts serves for the others.
func expandRange(from, to, by string) ([]string, error) {
	var numbers [3]big.Rat
	var unit string
	for i, part := range []string{from, to, by} {
		match := quantity.FindStringSubmatch(strings.TrimSpace(part))
		if match == nil || (match[2] != "" && unit != "" && !isSameUnit(match[2], unit)) {
			return nil, errors.New("a range needs decimal numbers in one unit, as in 10ms..50ms:2.5ms")
		}
		numbers[i].SetString(match[1])
		if match[2] != "" {
			unit = match[2]
		}
	}
	value, last, gap := &numbers[0], &numbers[1], &numbers[2]
	if gap.Sign() == 0 || value.Cmp(last) > 0 {
		return nil, errors.New("a range must go upwards")
	}

	var values []string
	for value.Cmp(last) <= 0 {
		if len(values) == mostPoints {
			return nil, errTooMany
		}
		places, _ := value.FloatPrec()
		values = append(values, value.FloatString(places)+unit)
		value.Add(value, gap)
	}
	return values, nil
}

// isSameUnit reports whether two texts are the same, or spell one unit, as "day" and "days" do.
func isSameUnit(a, b string) bool {
	// Two of each tell a rate from a duration, which one would not: 1Hz is 1s.
	first, errFirst := spec.ParseSeconds("2" + a)
	second, errSecond := spec.ParseSeconds("2" + b)
	if errFirst != nil || errSecond != nil {
		return a == b
	}
	return first.Cmp(second) == 0
}

// countPoints returns how many combinations of values the axes have.
func countPoints(axes []Axis) (int, error) {
	if len(axes) == 2 && axes[0].Path == axes[1].Path {
		return 0, fmt.Errorf("%.60q is varied twice", axes[0].Path)
	}
	count := 1
	for _, axis := range axes {
		count *= len(axis.Values)
		if count > mostPoints {
			return 0, errTooMany
		}
	}
	return count, nil
}
