package sweep

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

const mostPoints = 40_000

var errTooMany = errors.New("that is more than the limit of 40,000 points")

// Axis is a parameter, named as in a [scenario.Setting], with the values to try.
type Axis struct {
	Path   string
	Values []string
}

var quantity = regexp.MustCompile(`^(\d{1,20}(?:\.\d{1,20})?) *([^\d\s./:]*)$`)

// ParseAxis reads PATH=VALUES, where commas separate values and ranges FROM..TO:BY.
func ParseAxis(text string) (Axis, error) {
	at := strings.LastIndexByte(text, '=')
	if at <= 0 {
		return Axis{}, fmt.Errorf("--vary %.60q is not like max_delay=10ms..50ms:5ms or arm.step=1ms,2ms", text)
	}
	axis := Axis{Path: text[:at]}
	for item := range strings.SplitSeq(text[at+1:], ",") {
		values := []string{strings.TrimSpace(item)}
		var err error
		if from, rest, isRange := strings.Cut(item, ".."); isRange {
			to, by, _ := strings.Cut(rest, ":")
			values, err = expand(from, to, by)
		}
		if axis.Values = append(axis.Values, values...); err == nil && slices.Contains(values, "") {
			err = errors.New("a value is missing")
		} else if err == nil && len(axis.Values) > mostPoints {
			err = errTooMany
		}
		if err != nil {
			return Axis{}, fmt.Errorf("--vary %.60q: %w", text, err)
		}
	}
	return axis, nil
}

// expand counts in exact decimals. One part's unit serves for the others.
func expand(from, to, by string) (values []string, err error) {
	var numbers [3]big.Rat
	var unit string
	if by == "" {
		by = "1"
	}
	for i, part := range []string{from, to, by} {
		match := quantity.FindStringSubmatch(strings.TrimSpace(part))
		if match == nil || (match[2] != "" && unit != "" && match[2] != unit) {
			return nil, errors.New("a range needs decimal numbers in one unit, as in 10ms..50ms:2.5ms")
		}
		numbers[i].SetString(match[1])
		unit = max(unit, match[2])
	}
	value, last, gap := &numbers[0], &numbers[1], &numbers[2]
	if gap.Sign() == 0 || value.Cmp(last) > 0 {
		return nil, errors.New("a range must go upwards")
	}
	for ; value.Cmp(last) <= 0; value.Add(value, gap) {
		places, _ := value.FloatPrec()
		if values = append(values, value.FloatString(places)+unit); len(values) > mostPoints {
			return nil, errTooMany
		}
	}
	return values, nil
}
