package logs

import (
	"bytes"
	"math"

	"github.com/taktsim/takt/spec"
)

// scan reads the usual line of an event log: a flat object with known keys, plain ASCII strings and
// unsigned numbers. It is several times faster than package json, and allocates nothing. It returns
// false for any other line, which is then left to decodeEvent.
func (e *Event) scan(line []byte) bool {
	rest, isObject := bytes.CutPrefix(line, []byte("{"))
	if !isObject {
		return false
	}

	for {
		key, afterKey, ok := cutString(rest)
		afterKey = skipSpaces(afterKey)
		if !ok || !startsWith(afterKey, ':') {
			return false
		}

		rest, ok = e.scanValue(key, skipSpaces(afterKey[1:]))
		if !ok {
			return false
		}

		rest = skipSpaces(rest)
		if !startsWith(rest, ',') {
			return string(rest) == "}"
		}
		rest = rest[1:]
	}
}

// scanValue reads the value of a key from the start of text.
func (e *Event) scanValue(key, text []byte) (rest []byte, ok bool) {
	switch string(key) {
	case "member":
		e.Member, rest, ok = cutString(text)
	case "node":
		e.Node, rest, ok = cutString(text)
	case "did":
		e.Did, rest, ok = cutString(text)
	case "flow":
		e.Flow, rest, ok = cutString(text)
	case "time":
		e.Time, rest, ok = cutDigits(text)
	case "next":
		e.Next, rest, ok = cutDigits(text)
	case "wall":
		e.Wall, rest, ok = cutDecimal(text)
	}
	return rest, ok
}

func startsWith(text []byte, b byte) bool { return len(text) > 0 && text[0] == b }

func skipSpaces(text []byte) []byte {
	for len(text) > 0 && text[0] == ' ' {
		text = text[1:]
	}
	return text
}

// cutString reads a quoted string of printable ASCII, without escapes.
func cutString(text []byte) (value, rest []byte, ok bool) {
	text = skipSpaces(text)
	if !startsWith(text, '"') {
		return nil, nil, false
	}

	for i := 1; i < len(text) && isPlain(text[i]); i++ {
		if text[i] == '"' {
			return text[1:i], text[i+1:], true
		}
	}
	return nil, nil, false
}

func isPlain(b byte) bool { return ' ' <= b && b <= '~' && b != '\\' }

// cutDigits reads a whole number.
func cutDigits(text []byte) (value spec.Ticks, rest []byte, ok bool) {
	end := 0
	for end < len(text) && '0' <= text[end] && text[end] <= '9' {
		end++
	}
	n, ok := wholeNumber(text[:end])
	return spec.Ticks(n), text[end:], ok
}

// cutDecimal reads a number that may have a fraction.
func cutDecimal(text []byte) (value float64, rest []byte, ok bool) {
	whole, afterWhole, ok := cutDigits(text)
	if !ok || !startsWith(afterWhole, '.') {
		return float64(whole), afterWhole, ok
	}

	afterPoint := afterWhole[1:]
	fraction, rest, ok := cutDigits(afterPoint)
	places := len(afterPoint) - len(rest)
	return float64(whole) + float64(fraction)/math.Pow10(places), rest, ok
}
