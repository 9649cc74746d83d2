package hakoniwa

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
)

// jsonValue is a part of a valid JSON file, which knows where it stands. Its own parts are found only
// when they are asked for, so whatever takt has no use for may have any form.
type jsonValue struct {
	file *jsonFile
	// key is what messages call the value. Text begins at offset in the file.
	key    string
	text   string
	offset int
}

type jsonFile struct {
	path string
	// lineStarts has the offset of each line.
	lineStarts []int
}

// parseJSON returns the whole of a file. The standard library refuses more than 10,000 levels of nesting.
func parseJSON(path, text string) (jsonValue, error) {
	file := &jsonFile{path: path, lineStarts: []int{0}}
	for i := range len(text) {
		if text[i] == '\n' {
			file.lineStarts = append(file.lineStarts, i+1)
		}
	}
	var whole json.RawMessage
	err := json.Unmarshal([]byte(text), &whole)
	if syntaxErr, isSyntaxErr := errors.AsType[*json.SyntaxError](err); isSyntaxErr {
		culprit := jsonValue{file: file, offset: max(int(syntaxErr.Offset)-1, 0)}
		return jsonValue{}, culprit.errorf("this is not valid JSON: %v", err)
	}
	return jsonValue{file: file, key: "the file", text: string(whole), offset: strings.Index(text, string(whole))}, err
}

// exists is false for the value of a key that an object lacks.
func (v jsonValue) exists() bool { return v.file != nil }

func (v jsonValue) line() int {
	linesBegun, _ := slices.BinarySearch(v.file.lineStarts, v.offset+1)
	return linesBegun
}

// place returns the file and the line.
func (v jsonValue) place() string { return fmt.Sprintf("%s:%d", v.file.path, v.line()) }

func (v jsonValue) errorf(format string, args ...any) error {
	return &spec.InputError{File: v.file.path, Line: v.line(), Cause: fmt.Sprintf(format, args...)}
}

// parts returns the items of a list, or the values of an object with their keys.
func (v jsonValue) parts() []jsonValue {
	// The text is known to be valid, so the decoder cannot fail.
	decoder := json.NewDecoder(strings.NewReader(v.text))
	opening, _ := decoder.Token()
	var parts []jsonValue
	for decoder.More() {
		part := jsonValue{file: v.file, key: "each of " + v.key}
		if opening == json.Delim('{') {
			key, _ := decoder.Token()
			part.key, _ = key.(string)
		}
		var text json.RawMessage
		_ = decoder.Decode(&text)
		part.text = string(text)
		part.offset = v.offset + int(decoder.InputOffset()) - len(text)
		parts = append(parts, part)
	}
	return parts
}

// object returns the values by their keys. It refuses a key that comes twice, since readers of JSON
// differ in which they take. A value that does not exist has no keys.
func (v jsonValue) object() (map[string]jsonValue, error) {
	if !v.exists() {
		return nil, nil
	}
	if v.text[0] != '{' {
		return nil, v.errorf("%s must be an object", v.key)
	}
	byKey := map[string]jsonValue{}
	for _, part := range v.parts() {
		if first := byKey[part.key]; first.exists() {
			return nil, part.errorf("the key %.60q is on line %d already", part.key, first.line())
		}
		byKey[part.key] = part
	}
	return byKey, nil
}

// list returns no items for a value that does not exist.
func (v jsonValue) list() ([]jsonValue, error) {
	if !v.exists() {
		return nil, nil
	}
	if v.text[0] != '[' {
		return nil, v.errorf("%s must be a list", v.key)
	}
	return v.parts(), nil
}

// name returns a string's contents, and "" for any other value.
func (v jsonValue) name() string {
	var name string
	_ = json.Unmarshal([]byte(v.text), &name)
	return name
}
