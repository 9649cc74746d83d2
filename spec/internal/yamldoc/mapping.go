package yamldoc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v4"
)

// mergeKey is YAML's key for taking over the entries of other mappings.
const mergeKey = "<<"

// Mapping holds the values of a mapping's known keys, of which there may be up to 64.
type Mapping struct {
	Node
	what string
	keys []string
	// values has an entry for each key, which may be absent.
	values []Node
	// strict makes any other key an error.
	strict bool
}

// Mapping reads a mapping that may have only these keys, each once. Its errors call it what, and
// give the first key as an example. After an error, the result has the values read so far.
func (n Node) Mapping(what string, keys ...string) (Mapping, error) {
	m := Mapping{Node: n, what: what, keys: keys, values: make([]Node, len(keys)), strict: true}
	err := m.fill(n)
	return m, err
}

// Peek is like [Node.Mapping], but ignores any other keys.
func (n Node) Peek(what string, keys ...string) (Mapping, error) {
	m := Mapping{Node: n, what: what, keys: keys, values: make([]Node, len(keys))}
	err := m.fill(n)
	return m, err
}

// Get returns the value of a key, which may be absent. The key must be one of the known ones.
func (m Mapping) Get(key string) Node { return m.values[slices.Index(m.keys, key)] }

// Has reports whether one of the known keys is there.
func (m Mapping) Has(key string) bool { return !m.Get(key).IsAbsent() }

// Require returns an error for the first of these keys that is absent.
func (m Mapping) Require(keys ...string) error {
	for _, key := range keys {
		if !m.Has(key) {
			return m.Errorf("%s needs the key %q", m.what, key)
		}
	}
	return nil
}

// fill sets the values that are still absent, from source and then from the mappings that it
// merges. So a mapping's own keys override merged ones, and an earlier merge a later one.
func (m *Mapping) fill(source Node) error {
	if source.content().Kind != yaml.MappingNode {
		return source.Errorf("%s must be a mapping with keys such as %q", m.what, m.keys[0])
	}

	var merged []Node
	var seen uint64 // One bit for each known key.
	for pair := range slices.Chunk(source.content().Content, 2) {
		key, value := source.child(pair[0]), source.child(pair[1])
		name := key.content().Value
		if name == mergeKey {
			merged = append(merged, value.Items()...)
			continue
		}

		i := slices.Index(m.keys, name)
		if i < 0 {
			if m.strict {
				return key.Errorf("unknown key %.40q in %s; %s", name, m.what, suggest(name, m.keys))
			}
			continue
		}
		if seen&(1<<i) != 0 {
			return key.Errorf("the key %q is given twice", name)
		}
		seen |= 1 << i

		if m.values[i].IsAbsent() {
			m.values[i] = value
		}
	}

	for _, other := range merged {
		if err := m.fill(other); err != nil {
			return err
		}
	}
	return nil
}

// suggest names the option that is nearest to a mistyped word or, if none is near, all of them.
func suggest(word string, options []string) string {
	const maxCompared = 40 // The distance takes time in proportion to the word's length.
	word = strings.ToLower(word[:min(len(word), maxCompared)])

	for _, option := range options {
		if strings.HasPrefix(word, option+":") {
			return "put a space after the colon"
		}
	}

	// The nearest option needs the fewest edits for its length. It is near if those change about
	// half of it at most.
	edits := func(option string) int { return levenshtein.ComputeDistance(word, option) }
	nearest := slices.MinFunc(options, func(a, b string) int { return edits(a)*len(b) - edits(b)*len(a) })
	if edits(nearest) <= (len(nearest)+1)/2 {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "expected one of: " + strings.Join(options, ", ")
}
