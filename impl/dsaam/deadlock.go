package dsaam

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
)

// Deadlock is a circuit of nodes that each wait for the next one's message.
type Deadlock struct {
	// Nodes has the names of the nodes, in the order of the circuit.
	Nodes []string
	// Flows has, for each of Nodes, the name of the flow whose message it waits for.
	Flows []string
	// Time is the timestamp of all those messages.
	Time spec.Ticks

	timebase spec.Timebase
}

func (d *Deadlock) Error() string {
	var waits []string
	for i, node := range d.Nodes {
		waits = append(waits, fmt.Sprintf("%s waits for %s", node, d.Flows[i]))
	}
	return fmt.Sprintf("deadlock at %s: %s", d.timebase.Moment(d.Time), strings.Join(waits, ", "))
}

// deadlockFrom finds the circuit in a system where no node can move, starting from the earliest
// node.
//
// That node cannot be waiting for room, since a sink with a full buffer would be earlier still. So
// it waits for a message, whose source is no later than itself, and so is an earliest node too.
// Going from each node to its source must therefore lead into a circuit.
func (s *System[P]) deadlockFrom(earliest int) *Deadlock {
	var path []int
	seen := map[int]bool{}
	node := earliest
	for !seen[node] {
		seen[node] = true
		path = append(path, node)
		awaited := s.nodes[node].Next().Flow
		node = s.setup.Flows[awaited].From
	}
	circuit := path[slices.Index(path, node):]

	d := &Deadlock{Time: s.nodes[node].Next().Time, timebase: s.setup.Time}
	for _, node := range circuit {
		awaited := s.nodes[node].Next().Flow
		d.Nodes = append(d.Nodes, s.setup.Nodes[node])
		d.Flows = append(d.Flows, s.setup.Flows[awaited].Name)
	}
	return d
}
