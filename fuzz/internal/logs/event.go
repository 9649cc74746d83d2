package logs

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

// Event is one line of an event log. It has the keys of all protocols, and an auditor asks for those
// that it needs. Its texts are empty if absent, and are valid until the next line is read.
type Event struct {
	Member []byte
	Node   []byte
	Did    []byte
	Flow   []byte
	// Time and Next are NoTime if absent.
	Time spec.Ticks
	Next spec.Ticks
	// Wall is the optional wall time, or 0. It guides the merging of logs, and times stalls.
	Wall float64
}

// NoTime stands for a time that an event does not have.
const NoTime spec.Ticks = -1

func parseEvent(line []byte) (Event, error) {
	e := Event{Time: NoTime, Next: NoTime}
	if e.scan(line) {
		return e, nil
	}
	return decodeEvent(line)
}

// decodeEvent reads any JSON object as an event.
func decodeEvent(line []byte) (Event, error) {
	var fields map[string]json.RawMessage
	text, _ := textfile.Decode(line)
	if err := json.Unmarshal([]byte(text), &fields); err != nil {
		return Event{}, errors.New("the line is not a JSON object")
	}

	// A key in another case stands in only for one that is missing.
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if lower := strings.ToLower(key); fields[lower] == nil {
			fields[lower] = fields[key]
		}
	}

	e := Event{
		Member: decodeText(fields["member"]),
		Node:   decodeText(fields["node"]),
		Did:    decodeText(fields["did"]),
		Flow:   decodeText(fields["flow"]),
		Next:   NoTime,
	}
	if wall, err := strconv.ParseFloat(string(fields["wall"]), 64); err == nil {
		e.Wall = wall
	}

	var timeErr, nextErr error
	e.Time, timeErr = decodeTicks("time", fields["time"])
	if string(e.Did) == "emit" {
		e.Next, nextErr = decodeTicks("next", fields["next"])
	}
	return e, errors.Join(timeErr, nextErr)
}

// decodeText returns a JSON string. A value of another type counts as absent, since the key may be
// the user's own, with another meaning.
func decodeText(value json.RawMessage) []byte {
	var text string
	_ = json.Unmarshal(value, &text)
	return []byte(text)
}

// decodeTicks returns the time under a key. It may have a fraction that is all zeros.
func decodeTicks(key string, value json.RawMessage) (spec.Ticks, error) {
	if value == nil || string(value) == "null" {
		return NoTime, nil
	}

	digits, fraction, _ := strings.Cut(string(value), ".")
	n, err := strconv.ParseInt(digits, 10, 64)
	isWhole := err == nil && strings.Trim(fraction, "0") == ""
	if !isWhole || n < 0 || spec.Ticks(n) > spec.MaxTicks/2 {
		return 0, fmt.Errorf("%q must be a whole number of ticks from 0 to 2^61, not %.40s", key, value)
	}
	return spec.Ticks(n), nil
}
