package scenario

import (
	"maps"
	"slices"

	"github.com/taktsim/takt/spec/internal/yamldoc"
	"github.com/taktsim/takt/spec/setups"
)

// writtenReader is an entry of the key "nodes", whose times are not yet in ticks.
type writtenReader struct {
	start   *writtenTime
	step    *writtenTime
	earlier bool
}

// readReader reads when a node reads its inputs. The flows must have been read, since they declare the
// nodes.
func (r *flowReader) readReader(n yamldoc.Node) error {
	m, err := n.Mapping("a node", "name", "step", "start", "reads")
	if err != nil {
		return err
	}
	if err := m.Require("name", "step"); err != nil {
		return err
	}
	name, err := readName(m.Get("name"), "name")
	if err != nil {
		return err
	}
	node, isKnown := r.nodeNamed[name]
	if !isKnown {
		return m.Get("name").Errorf("no flow goes from or to the node %q", name)
	}
	if _, isListed := r.readers[node]; isListed {
		return m.Get("name").Errorf("the node %q is listed twice", name)
	}

	var written writtenReader
	written.step, err = r.times.readPositive(m.Get("step"), "step")
	if err != nil {
		return err
	}
	written.start, err = r.times.readNonNegative(m.Get("start"), "start")
	if err != nil {
		return err
	}
	if m.Has("reads") {
		rules := []string{"current", "earlier"}
		chosen, err := m.Get("reads").Choice("reads", rules...)
		if err != nil {
			return err
		}
		written.earlier = rules[chosen] == "earlier"
	}

	if r.readers == nil {
		r.readers = map[int]writtenReader{}
	}
	r.readers[node] = written
	return nil
}

// finishReaders adds the readers to the set-up, in the order of their nodes, once the tick is known.
func (r *flowReader) finishReaders() {
	for _, node := range slices.Sorted(maps.Keys(r.readers)) {
		written := r.readers[node]
		r.setup.Readers = append(r.setup.Readers, setups.Reader{
			Node:    node,
			Start:   written.start.ticks(),
			Step:    written.step.ticks(),
			Earlier: written.earlier,
		})
	}
}
