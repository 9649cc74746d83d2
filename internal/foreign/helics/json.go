package helics

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
)

// jsonReader builds values from the tokens of a file.
type jsonReader struct {
	*source
	tokens *json.Decoder
}

// parseJSON reads JSON as HELICS does: comments are allowed, and the last of two equal keys counts.
func parseJSON(file, content string) (*value, error) {
	src := newSource(file, content)
	data := []byte(content)
	if unclosed := blankComments(data); unclosed >= 0 {
		return nil, src.placeOf(unclosed).errorf("this comment is never closed")
	}

	r := jsonReader{source: src, tokens: json.NewDecoder(bytes.NewReader(data))}
	r.tokens.UseNumber()
	root, err := r.read(0)
	if err != nil {
		return nil, r.locate(err, data)
	}
	if _, err := r.tokens.Token(); !errors.Is(err, io.EOF) {
		return nil, r.placeOf(int(r.tokens.InputOffset())).errorf("this is not JSON: there is more after the end")
	}
	return root, nil
}

// locate gives an error its line. The offsets in a decoder's errors do not count from the start of the file,
// so the file is scanned once more.
func (r jsonReader) locate(err error, data []byte) error {
	_, isSyntax := errors.AsType[*json.SyntaxError](err)
	if !isSyntax && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	offset := len(data)
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
		offset = int(syntax.Offset)
		err = syntax
	}
	return r.placeOf(offset-1).errorf("this is not JSON: %v", err)
}

func (r jsonReader) read(depth int) (*value, error) {
	token, err := r.tokens.Token()
	if err != nil {
		return nil, err
	}
	k, scalar := describe(token)
	v, err := r.newValue(k, int(r.tokens.InputOffset())-1, depth)
	if err != nil {
		return nil, err
	}
	v.text = scalar
	if k != list && k != table {
		return v, nil
	}

	for r.tokens.More() {
		if err := r.readInto(v, depth+1); err != nil {
			return nil, err
		}
	}
	_, err = r.tokens.Token()
	return v, err
}

// readInto reads the next item of a list, or field of a table.
func (r jsonReader) readInto(parent *value, depth int) error {
	if parent.kind == list {
		item, err := r.read(depth)
		parent.items = append(parent.items, item)
		return err
	}
	token, err := r.tokens.Token()
	if err != nil {
		return err
	}
	_, key := describe(token)
	parent.fields[key], err = r.read(depth)
	return err
}

func describe(token json.Token) (kind, string) {
	switch t := token.(type) {
	case json.Delim:
		if t == '[' {
			return list, ""
		}
		return table, ""
	case bool:
		return boolean, strconv.FormatBool(t)
	case json.Number:
		return number, t.String()
	case string:
		return text, t
	}
	return null, ""
}

// blankComments overwrites comments with spaces, so that offsets stay as they are. It returns the offset of
// a comment that is not closed, or -1.
func blankComments(data []byte) int {
	inString := false
	for i := 0; i < len(data); i++ {
		length := 0
		switch rest := data[i:]; {
		case inString && rest[0] == '\\':
			i++
		case rest[0] == '"':
			inString = !inString
		case inString:
		case bytes.HasPrefix(rest, []byte("//")):
			length = bytes.IndexAny(rest, "\r\n")
			if length < 0 {
				length = len(rest)
			}
		case bytes.HasPrefix(rest, []byte("/*")):
			inner := bytes.Index(rest[2:], []byte("*/"))
			if inner < 0 {
				return i
			}
			length = inner + len("/**/")
		}
		for k := range length {
			data[i+k] = ' '
		}
	}
	return -1
}
