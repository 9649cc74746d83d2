package audit

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

// event is one line of an event log. Its texts are valid until the next is read.
type event struct {
	member, node, did, flow []byte
	// time and next are -1 if absent.
	time, next spec.Ticks
	wall       float64
}

func parseEvent(line []byte) (event, error) {
	e := event{time: -1, next: -1}
	if e.scan(line) {
		return e, nil
	}
	var fields map[string]json.RawMessage
	text, _ := textfile.Decode(line)
	if json.Unmarshal([]byte(text), &fields) != nil {
		return e, errors.New("the line is not a JSON object")
	}
	// A key in another case stands in only for one that is missing.
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if lower := strings.ToLower(key); fields[lower] == nil {
			fields[lower] = fields[key]
		}
	}
	// A value of another type counts as absent: the key may be the user's own, and
	// the auditor asks for those that its protocol needs.
	word := func(key string) []byte {
		var value string
		_ = json.Unmarshal(fields[key], &value)
		return []byte(value)
	}
	e = event{member: word("member"), node: word("node"), did: word("did"), flow: word("flow"), next: -1}
	e.wall, _ = strconv.ParseFloat(string(fields["wall"]), 64)
	var errs [2]error
	if e.time, errs[0] = ticksIn("time", fields["time"]); string(e.did) == "emit" {
		e.next, errs[1] = ticksIn("next", fields["next"])
	}
	return e, errors.Join(errs[:]...)
}

func ticksIn(key string, value json.RawMessage) (spec.Ticks, error) {
	if value == nil || string(value) == "null" {
		return -1, nil
	}
	digits, fraction, _ := strings.Cut(string(value), ".")
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || strings.Trim(fraction, "0") != "" || n < 0 || spec.Ticks(n) > spec.MaxTicks/2 {
		return 0, fmt.Errorf("%q must be a whole number of ticks from 0 to 2^61, not %.40s", key, value)
	}
	return spec.Ticks(n), nil
}

// scan reads the usual line, a flat object of plain ASCII strings and unsigned
// numbers, several times faster than package json. It gives up on anything else.
func (e *event) scan(line []byte) bool {
	rest, opened := bytes.CutPrefix(line, []byte("{"))
	for opened {
		key, after, ok := cutString(rest)
		if after = skipSpace(after); !ok || len(after) == 0 || after[0] != ':' {
			return false
		}
		if rest, ok = e.scanValue(key, skipSpace(after[1:])); !ok {
			return false
		}
		if rest = skipSpace(rest); len(rest) == 0 || rest[0] != ',' {
			return string(rest) == "}"
		}
		rest = rest[1:]
	}
	return false
}

func (e *event) scanValue(key, text []byte) (rest []byte, ok bool) {
	switch string(key) {
	case "member":
		e.member, rest, ok = cutString(text)
	case "node":
		e.node, rest, ok = cutString(text)
	case "did":
		e.did, rest, ok = cutString(text)
	case "flow":
		e.flow, rest, ok = cutString(text)
	case "time":
		e.time, rest, ok = cutTicks(text)
	case "next":
		e.next, rest, ok = cutTicks(text)
	case "wall":
		var whole, fraction spec.Ticks
		whole, rest, ok = cutTicks(text)
		if e.wall = float64(whole); ok && len(rest) > 0 && rest[0] == '.' {
			digits := len(rest) - 1
			fraction, rest, ok = cutTicks(rest[1:])
			e.wall += float64(fraction) / math.Pow10(digits-len(rest))
		}
	}
	return rest, ok
}

func skipSpace(text []byte) []byte {
	for len(text) > 0 && text[0] == ' ' {
		text = text[1:]
	}
	return text
}

func cutString(text []byte) (value, rest []byte, ok bool) {
	if text = skipSpace(text); len(text) == 0 || text[0] != '"' {
		return nil, nil, false
	}
	for i := 1; i < len(text) && ' ' <= text[i] && text[i] <= '~' && text[i] != '\\'; i++ {
		if text[i] == '"' {
			return text[1:i], text[i+1:], true
		}
	}
	return nil, nil, false
}

func cutTicks(text []byte) (value spec.Ticks, rest []byte, ok bool) {
	end := 0
	for end < len(text) && '0' <= text[end] && text[end] <= '9' {
		end++
	}
	n, ok := wholeNumber(text[:end])
	return spec.Ticks(n), text[end:], ok
}
