package yamldoc

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/taktsim/takt/spec"
)

// Node is a value in a document. The zero Node stands for an absent one.
//
// An alias has the content of its anchor, but its own place in errors. Where a method takes a
// parameter named what, that is what its errors call the value.
type Node struct {
	raw  *yaml.Node
	file string
}

// Errorf returns a [*spec.InputError] at the place of n.
func (n Node) Errorf(format string, args ...any) error {
	return &spec.InputError{File: n.file, Line: n.raw.Line, Column: n.raw.Column, Cause: fmt.Sprintf(format, args...)}
}

// Line returns the line on which n starts.
func (n Node) Line() int { return n.raw.Line }

// IsAbsent reports whether n stands for a key that the mapping does not have.
func (n Node) IsAbsent() bool { return n.raw == nil }

// IsNull reports whether n is absent or has no value.
func (n Node) IsNull() bool {
	return n.IsAbsent() || (n.content().Kind == yaml.ScalarNode && n.content().ShortTag() == "!!null")
}

// content returns the node that an alias refers to, or else n's own.
func (n Node) content() *yaml.Node {
	if n.raw.Kind == yaml.AliasNode {
		return n.raw.Alias
	}
	return n.raw
}

// child wraps a node of the same document.
func (n Node) child(raw *yaml.Node) Node { return Node{raw: raw, file: n.file} }

// Text returns a scalar as it was written, whatever type YAML would give it.
func (n Node) Text(what string) (string, error) {
	scalar := n.content()
	if scalar.Kind != yaml.ScalarNode {
		return "", n.Errorf("%s must be a single value, not a list or mapping", what)
	}
	if strings.TrimSpace(scalar.Value) == "" {
		return "", n.Errorf("%s has no value", what)
	}
	return scalar.Value, nil
}

// Choice returns the index of a scalar among the options.
func (n Node) Choice(what string, options ...string) (int, error) {
	text, err := n.Text(what)
	if err != nil {
		return 0, err
	}
	i := slices.Index(options, text)
	if i < 0 {
		return 0, n.Errorf("unknown %s %.40q; %s", what, text, suggest(text, options))
	}
	return i, nil
}

// List returns the items of a sequence. A value that is null or absent has none.
func (n Node) List(what string) ([]Node, error) {
	if n.IsNull() {
		return nil, nil
	}
	sequence := n.content()
	if sequence.Kind != yaml.SequenceNode {
		return nil, n.Errorf("%s must be a list", what)
	}

	items := make([]Node, len(sequence.Content))
	for i, raw := range sequence.Content {
		items[i] = n.child(raw)
	}
	return items, nil
}

// Items is like [Node.List], but takes any other value for a list of one.
func (n Node) Items() []Node {
	items, err := n.List("")
	if err != nil {
		return []Node{n}
	}
	return items
}

// Set gives a key of a mapping a new value, which has the mapping's place in errors. It adds the
// key if need be. All aliases of the mapping see the change.
func (n Node) Set(key, text string) {
	mapping := n.content()
	scalar := func(text string) *yaml.Node {
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text, Line: mapping.Line, Column: mapping.Column}
	}

	for pair := range slices.Chunk(mapping.Content, 2) {
		if pair[0].Value == key {
			pair[1] = scalar(text)
			return
		}
	}
	mapping.Content = append(mapping.Content, scalar(key), scalar(text))
}

// Delete removes a key from a mapping, if it has it.
func (n Node) Delete(key string) {
	mapping := n.content()
	for i := 0; i < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			mapping.Content = slices.Delete(mapping.Content, i, i+2)
			return
		}
	}
}
