// Package yamldoc reads one YAML document within fixed limits, and gives access
// to it with errors that name the place.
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

// Limits on a document, with its aliases expanded.
const (
	maxNodes   = 8_000_000
	maxNesting = 1000
)

// Parse returns the root of the only document in source.
func Parse(file, source string) (Node, error) {
	if markers(source) > maxNodes {
		return Node{}, &spec.InputError{File: file, Cause: fmt.Sprintf("the file has more than the limit of %d keys and values", maxNodes)}
	}
	decoder := yaml.NewDecoder(strings.NewReader(joinSurrogates(source)))
	var root *yaml.Node
	for {
		var doc yaml.Node
		err := decoder.Decode(&doc)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return Node{}, &spec.InputError{File: file, Line: 1, Cause: "the file is empty"}
		case errors.Is(err, io.EOF):
			n := Node{raw: root, file: file}
			_, err := n.measure(map[*yaml.Node]extent{}, 0)
			return n, err
		case err != nil:
			return Node{}, syntaxError(file, source, err)
		case len(doc.Content) == 0 || (Node{raw: doc.Content[0]}).IsNull():
		case root != nil:
			return Node{}, Node{raw: doc.Content[0], file: file}.Errorf("a second document starts here; a file holds one scenario")
		default:
			root = doc.Content[0]
		}
	}
}

// markers estimates the number of nodes before memory is spent on them. Every
// node but the first follows one of these characters.
func markers(source string) int {
	n := 0
	for _, marker := range []string{",", ":", "[", "{", "?", "- ", "-\n", "-\t"} {
		n += strings.Count(source, marker)
	}
	return n
}

var escapes = regexp.MustCompile(`\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}|\\.`)

// joinSurrogates rewrites the one form of JSON that YAML lacks: a character
// escaped as a UTF-16 pair.
func joinSurrogates(source string) string {
	if !strings.Contains(source, `\u`) || !json.Valid([]byte(source)) {
		return source
	}
	return escapes.ReplaceAllStringFunc(source, func(escape string) string {
		if len(escape) != len(`\ud83d\ude00`) {
			return escape
		}
		high, _ := strconv.ParseUint(escape[2:6], 16, 16)
		low, _ := strconv.ParseUint(escape[8:], 16, 16)
		return fmt.Sprintf(`\U%08x`, utf16.DecodeRune(rune(high), rune(low)))
	})
}

func syntaxError(file, source string, err error) error {
	var load *yaml.LoadError
	if !errors.As(err, &load) {
		return &spec.InputError{File: file, Cause: err.Error()}
	}
	fault := &spec.InputError{File: file, Line: load.Mark.Line, Column: load.Mark.Column, Cause: "not valid YAML: " + load.Message}
	if fault.Line == 0 {
		fault.Line = 1 + strings.Count(source[:min(load.Mark.Index, len(source))], "\n")
	}
	if start := load.ContextMark.Line; start != 0 && start != fault.Line {
		fault.Cause += fmt.Sprintf(" (%s that starts on line %d)", load.ContextMsg, start)
	}
	line := 0
	for text := range strings.Lines(source) {
		if line++; line == fault.Line || line == fault.Line-1 {
			if hint := invisibleCause(text); hint != "" {
				fault.Cause += fmt.Sprintf("; line %d %s", line, hint)
				break
			}
		}
	}
	return fault
}

// invisibleCause names the faults of pasted text that a parser's message does not.
func invisibleCause(line string) string {
	switch {
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		return "has a tab: indent with spaces"
	case strings.HasPrefix(line, "```"):
		return "is a Markdown fence: remove it"
	case strings.ContainsAny(line, "\u00a0\u3000"):
		return "has a no-break or full-width space: type a plain one"
	}
	return ""
}

// extent is the size of a node with its aliases expanded.
type extent struct{ nodes, height int }

// measure refuses alias bombs and cycles, in time linear in the file. A zero
// extent in anchors marks a node that is still being measured.
func (n Node) measure(anchors map[*yaml.Node]extent, depth int) (extent, error) {
	size := extent{nodes: 1, height: 1}
	if n.raw.Kind == yaml.AliasNode {
		if size = anchors[n.raw.Alias]; size.nodes == 0 {
			return size, n.Errorf("the alias *%s contains itself", n.raw.Value)
		}
	}
	if depth+size.height > maxNesting {
		return size, n.Errorf("nesting is deeper than the limit of %d levels", maxNesting)
	}
	for _, raw := range n.raw.Content {
		child := Node{raw: raw, file: n.file}
		inner, err := child.measure(anchors, depth+1)
		if err != nil {
			return size, err
		}
		size = extent{nodes: size.nodes + inner.nodes, height: max(size.height, inner.height+1)}
		if size.nodes > maxNodes {
			return size, child.Errorf("with its aliases expanded, the file passes the limit of %d keys and values", maxNodes)
		}
	}
	if n.raw.Anchor != "" {
		anchors[n.raw] = size
	}
	return size, nil
}
