package yamldoc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v4"

	"github.com/taktsim/takt/spec"
)

// Node is a value in a document. The zero Node stands for an absent one.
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
	return n.raw == nil || (n.target().Kind == yaml.ScalarNode && n.target().ShortTag() == "!!null")
}

func (n Node) target() *yaml.Node {
	if n.raw.Kind == yaml.AliasNode {
		return n.raw.Alias
	}
	return n.raw
}

// Text returns a scalar as it was written, whatever type YAML would give it.
func (n Node) Text(what string) (string, error) {
	if n.target().Kind != yaml.ScalarNode {
		return "", n.Errorf("%s must be a single value, not a list or mapping", what)
	}
	if strings.TrimSpace(n.target().Value) == "" {
		return "", n.Errorf("%s has no value", what)
	}
	return n.target().Value, nil
}

// Choice returns the index of n among options, and 0 if n is absent.
func (n Node) Choice(what string, options ...string) (int, error) {
	if n.IsAbsent() {
		return 0, nil
	}
	text, err := n.Text(what)
	if err != nil {
		return 0, err
	}
	if i := slices.Index(options, text); i >= 0 {
		return i, nil
	}
	return 0, n.Errorf("unknown %s %.40q; %s", what, text, suggest(text, options))
}

// List returns the items of a sequence. A null has none.
func (n Node) List(what string) ([]Node, error) {
	if n.IsNull() {
		return nil, nil
	}
	if n.target().Kind != yaml.SequenceNode {
		return nil, n.Errorf("%s must be a list", what)
	}
	items := make([]Node, len(n.target().Content))
	for i, raw := range n.target().Content {
		items[i] = Node{raw: raw, file: n.file}
	}
	return items, nil
}

// Set gives a key of a mapping a new value, which has the mapping's place in errors.
func (n Node) Set(key, text string) {
	m := n.target()
	scalar := func(text string) *yaml.Node {
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text, Line: m.Line, Column: m.Column}
	}
	for pair := range slices.Chunk(m.Content, 2) {
		if pair[0].Value == key {
			pair[1] = scalar(text)
			return
		}
	}
	m.Content = append(m.Content, scalar(key), scalar(text))
}

// Items returns the items of a sequence, or else n alone.
func (n Node) Items() []Node {
	if items, err := n.List(""); err == nil {
		return items
	}
	return []Node{n}
}

// Mapping holds the values of a mapping's known keys.
type Mapping struct {
	Node
	what   string
	keys   []string
	values []Node
}

// Get returns the value of one of the known keys, which may be absent.
func (m Mapping) Get(key string) Node { return m.values[slices.Index(m.keys, key)] }

// Require returns an error for the first of keys that is absent.
func (m Mapping) Require(keys ...string) error {
	for _, key := range keys {
		if m.Get(key).IsAbsent() {
			return m.Errorf("%s needs the key %q", m.what, key)
		}
	}
	return nil
}

// Mapping reads a mapping that may have only these keys, each once.
func (n Node) Mapping(what string, keys ...string) (Mapping, error) {
	m := Mapping{Node: n, what: what, keys: keys, values: make([]Node, len(keys))}
	return m, m.fill(n, true)
}

// Peek reads these keys of a mapping, and passes over any others.
func (n Node) Peek(what string, keys ...string) (Mapping, error) {
	m := Mapping{Node: n, what: what, keys: keys, values: make([]Node, len(keys))}
	return m, m.fill(n, false)
}

// fill sets the values that are still absent, from n and then from what n merges.
func (m Mapping) fill(n Node, strict bool) error {
	if n.target().Kind != yaml.MappingNode {
		return n.Errorf("%s must be a mapping with keys such as %q", m.what, m.keys[0])
	}
	var merged []Node
	var seen uint64
	for pair := range slices.Chunk(n.target().Content, 2) {
		key, value := Node{raw: pair[0], file: n.file}, Node{raw: pair[1], file: n.file}
		name := key.target().Value
		switch i := slices.Index(m.keys, name); {
		case name == "<<":
			merged = append(merged, value.Items()...)
		case i < 0 && strict:
			return key.Errorf("unknown key %.40q in %s; %s", name, m.what, suggest(name, m.keys))
		case i < 0:
		case seen&(1<<i) != 0:
			return key.Errorf("the key %q is given twice", name)
		default:
			if seen |= 1 << i; m.values[i].IsAbsent() {
				m.values[i] = value
			}
		}
	}
	for _, source := range merged {
		if err := m.fill(source, strict); err != nil {
			return err
		}
	}
	return nil
}

// suggest names the option nearest to a mistyped word or, if none is near, all.
func suggest(word string, options []string) string {
	word = strings.ToLower(word[:min(len(word), 40)])
	distance := func(option string) int { return levenshtein.ComputeDistance(word, option) }
	nearest := slices.MinFunc(options, func(a, b string) int { return distance(a)*len(b) - distance(b)*len(a) })
	switch {
	case slices.ContainsFunc(options, func(option string) bool { return strings.HasPrefix(word, option+":") }):
		return "put a space after the colon"
	case distance(nearest) <= (len(nearest)+1)/2:
		return fmt.Sprintf("did you mean %q?", nearest)
	default:
		return "expected one of: " + strings.Join(options, ", ")
	}
}
