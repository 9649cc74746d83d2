// Package yamldoc reads one YAML document within fixed limits, and gives access to it with errors
// that name the line and the column.
package yamldoc

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"go.yaml.in/yaml/v4"

	"github.com/taktsim/takt/spec"
)

// Parse returns the root of the only document in source. Errors call it file.
func Parse(file, source string) (Node, error) {
	if estimateNodes(source) > maxNodes {
		cause := fmt.Sprintf("the file has more than the limit of %d keys and values", maxNodes)
		return Node{}, &spec.InputError{File: file, Cause: cause}
	}
	root, err := onlyDocument(file, source)
	if err != nil {
		return Node{}, err
	}
	if err := checkExpandedSize(root); err != nil {
		return Node{}, err
	}
	return root, nil
}

// onlyDocument decodes all documents, and requires that exactly one is not empty. A stray "---"
// makes an empty one.
func onlyDocument(file, source string) (Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(joinSurrogates(lowerVersion(source))))
	var root Node
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return Node{}, syntaxError(file, source, err)
		}
		if len(document.Content) == 0 {
			continue
		}

		n := Node{raw: document.Content[0], file: file}
		if n.IsNull() {
			continue
		}
		if !root.IsAbsent() {
			return Node{}, n.Errorf("a second document starts here; a file holds one scenario")
		}
		root = n
	}

	if root.IsAbsent() {
		return Node{}, &spec.InputError{File: file, Line: 1, Cause: "the file is empty"}
	}
	return root, nil
}

// versionDirective matches a file up to the end of a directive "%YAML 1.2". Only comments, empty
// lines and other directives can come before it.
var versionDirective = regexp.MustCompile(`\A(?:(?:[ \t]*(?:#[^\r\n]*)?|%TAG[^\r\n]*)[\r\n])*%YAML[ \t]+1\.2\b`)

// lowerVersion declares a file of YAML 1.2 to be of 1.1, the only version that the parser lets pass.
// They differ in the types that they give to scalars, and those are read as text here.
func lowerVersion(source string) string {
	if !strings.Contains(source, "%YAML") {
		return source
	}
	head := versionDirective.FindString(source)
	if head == "" {
		return source
	}
	return strings.TrimSuffix(head, "2") + "1" + source[len(head):]
}

// escapes matches a UTF-16 surrogate pair, and captures its halves. It also matches any other
// escape, so that the second backslash of `\\` is not taken for the start of a pair.
var escapes = regexp.MustCompile(`\\u([dD][89abAB][[:xdigit:]]{2})\\u([dD][c-fC-F][[:xdigit:]]{2})|\\.`)

// joinSurrogates rewrites the one form of JSON that YAML lacks: a character that is escaped as a
// UTF-16 surrogate pair.
func joinSurrogates(source string) string {
	if !strings.Contains(source, `\u`) || !json.Valid([]byte(source)) {
		return source
	}
	return escapes.ReplaceAllStringFunc(source, func(escape string) string {
		halves := escapes.FindStringSubmatch(escape)
		if halves[1] == "" {
			return escape
		}
		// The pattern lets only hexadecimal digits through.
		high, _ := strconv.ParseUint(halves[1], 16, 16)
		low, _ := strconv.ParseUint(halves[2], 16, 16)
		return fmt.Sprintf(`\U%08x`, utf16.DecodeRune(rune(high), rune(low)))
	})
}

// syntaxError turns the parser's error into a [*spec.InputError], with what hints can be given.
func syntaxError(file, source string, err error) error {
	load, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return &spec.InputError{File: file, Cause: err.Error()}
	}

	line := load.Mark.Line
	if line == 0 {
		// The parser gives some errors only an offset.
		before := source[:min(load.Mark.Index, len(source))]
		line = 1 + strings.Count(before, "\n")
	}

	cause := "not valid YAML: " + load.Message
	if start := load.ContextMark.Line; start != 0 && start != line {
		cause += fmt.Sprintf(" (%s that starts on line %d)", load.ContextMsg, start)
	}
	if hint := pastingHint(source, line); hint != "" {
		cause += "; " + hint
	}
	return &spec.InputError{File: file, Line: line, Column: load.Mark.Column, Cause: cause}
}

// pastingHint looks for the faults of pasted text, which are hard to see and which the parser's
// message does not name. It looks at the line of the error and at the one before.
func pastingHint(source string, errorLine int) string {
	number := 0
	for line := range strings.Lines(source) {
		number++
		if number != errorLine-1 && number != errorLine {
			continue
		}
		switch {
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
			return fmt.Sprintf("line %d has a tab: indent with spaces", number)
		case strings.HasPrefix(line, "```"):
			return fmt.Sprintf("line %d is a Markdown fence: remove it", number)
		case strings.ContainsAny(line, "\u00a0\u3000"):
			return fmt.Sprintf("line %d has a no-break or full-width space: type a plain one", number)
		}
	}
	return ""
}
