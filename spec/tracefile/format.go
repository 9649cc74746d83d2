package tracefile

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/taktsim/takt/spec"
)

const (
	formatName = "takt-trace"
	version    = 1

	mebibyte = 1 << 20
	// maxSize bounds a file in bytes, both when it is read and when it is written.
	maxSize = 256 * mebibyte
	// maxItems bounds the length of each list in a file that is read.
	maxItems = 10_000_000
)

// Origin says which model a trace belongs to.
type Origin struct {
	// Model is a protocol, or the name of a user's own model.
	Model string
	// Scenario is the text of the scenario file, if there is one.
	Scenario string
}

// encode returns a name or the value of a variable as JSON. Equal values have equal encodings, so a
// nil list is written like an empty one. A value that JSON cannot hold is written as its text.
func encode(value any) []byte {
	if list, ok := value.([]spec.Ticks); ok && list == nil {
		return []byte("[]")
	}

	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return encode(fmt.Sprint(value))
	}
	return bytes.TrimSpace(text.Bytes())
}
