package yamldoc

import (
	"strings"

	"go.yaml.in/yaml/v4"
)

// Limits on a document, with its aliases expanded.
const (
	maxNodes   = 8_000_000
	maxNesting = 1000
)

// estimateNodes guesses the number of nodes before memory is spent on them. It counts the marks
// that separate or introduce keys and values.
func estimateNodes(source string) int {
	nodes := 0
	for _, mark := range []string{",", ":", "[", "{", "?", "- ", "-\n", "-\t"} {
		nodes += strings.Count(source, mark)
	}
	return nodes
}

// checkExpandedSize refuses a document that would pass the limits if each alias were replaced by
// its anchor's content.
//
// Readers follow aliases, so a few lines in which each anchor refers to the last several times
// could keep them busy for ever, and so could an alias inside its own anchor. This check expands
// nothing, and takes time in proportion to the file. An anchor comes before its aliases, so a walk
// in the order of the file has measured it by the time it meets one, unless the alias lies inside it.
func checkExpandedSize(root Node) error {
	_, err := anchorSizes{}.measure(root, 0)
	return err
}

// expandedSize is the size of a node with its aliases expanded.
type expandedSize struct {
	nodes  int
	height int
}

// anchorSizes has the anchors that have been measured to their end.
type anchorSizes map[*yaml.Node]expandedSize

// measure returns the size of a node that has depth others above it.
func (anchors anchorSizes) measure(n Node, depth int) (expandedSize, error) {
	size := expandedSize{nodes: 1, height: 1}
	if n.raw.Kind == yaml.AliasNode {
		anchorSize, measured := anchors[n.raw.Alias]
		if !measured {
			return size, n.Errorf("the alias *%s contains itself", n.raw.Value)
		}
		size = anchorSize
	}
	if depth+size.height > maxNesting {
		return size, n.Errorf("nesting is deeper than the limit of %d levels", maxNesting)
	}

	for _, raw := range n.raw.Content {
		child := n.child(raw)
		childSize, err := anchors.measure(child, depth+1)
		if err != nil {
			return size, err
		}
		size.nodes += childSize.nodes
		size.height = max(size.height, childSize.height+1)
		if size.nodes > maxNodes {
			return size, child.Errorf(
				"with its aliases expanded, the file passes the limit of %d keys and values", maxNodes)
		}
	}

	if n.raw.Anchor != "" {
		anchors[n.raw] = size
	}
	return size, nil
}
