package setups

import "github.com/taktsim/takt/spec"

// DSAAM is a system of nodes that exchange timestamped messages over flows.
type DSAAM struct {
	// Nodes are the nodes' names.
	Nodes []string
	Flows []Flow
	Time  spec.Timebase
	// Workload is what the nodes compute under takt run. No verdict depends on it.
	Workload Workload
	// Readers says when some nodes read their inputs. It bears only on the ages of what they read.
	// Any other node reads at each of its own emissions.
	Readers []Reader
}

// Reader is a node that reads its inputs at Start, and then after every Step.
type Reader struct {
	// Node is an index into the nodes.
	Node  int
	Start spec.Ticks
	Step  spec.Ticks
	// Earlier says that it gets the newest message before its time. Otherwise it gets one of that very
	// time too.
	Earlier bool
}

// Timebase implements [Setup].
func (d *DSAAM) Timebase() spec.Timebase { return d.Time }

// Quantum returns the longest time that divides every start, period and lookahead. Events fall on
// its multiples.
func (d *DSAAM) Quantum() spec.Ticks {
	var quantum spec.Ticks
	for _, f := range d.Flows {
		quantum = quantum.GCD(f.Start).GCD(f.Lookahead)
		for _, period := range f.Periods {
			quantum = quantum.GCD(period)
		}
	}
	return max(quantum, 1)
}

// Parts numbers the groups of nodes that flows connect, in either direction. It returns each
// node's part and the number of parts. Parts have no bearing on each other.
func (d *DSAAM) Parts() (partOf []int, count int) {
	groups := newDisjointSets(len(d.Nodes))
	for _, f := range d.Flows {
		for _, sink := range f.To {
			groups.merge(f.From, sink)
		}
	}

	partOf = make([]int, len(d.Nodes))
	for node := range partOf {
		if first := groups.first(node); first < node {
			partOf[node] = partOf[first]
		} else {
			partOf[node] = count
			count++
		}
	}
	return partOf, count
}

// disjointSets is a union-find forest. It holds the parent of each node, and the root of a set is
// its lowest node.
type disjointSets []int

func newDisjointSets(nodes int) disjointSets {
	parent := make(disjointSets, nodes)
	for node := range parent {
		parent[node] = node
	}
	return parent
}

// first returns the lowest node of a node's set, and halves the path to it.
func (parent disjointSets) first(node int) int {
	for parent[node] != node {
		parent[node] = parent[parent[node]]
		node = parent[node]
	}
	return node
}

func (parent disjointSets) merge(a, b int) {
	a, b = parent.first(a), parent.first(b)
	parent[max(a, b)] = min(a, b)
}

// Workload is a built-in behaviour for nodes.
type Workload int

// The workloads.
const (
	// Mix folds each input into a hash, so that any change of order or content shows.
	Mix Workload = iota
	// NBody makes each node a body that moves under the gravity of those it hears from.
	NBody
)

var workloadNames = []string{"mix", "nbody"}

func (w Workload) String() string { return workloadNames[w] }

// Flow is a stream of messages from one node to others. Each sink has an input for it.
type Flow struct {
	Name string
	Kind FlowKind
	// From is the source, as an index into the nodes.
	From int
	// To are the sinks, as indices into the nodes.
	To []int
	// Start is the first message's timestamp.
	Start spec.Ticks
	// Periods are the possible times from one message to the next. An Event flow has none.
	Periods []spec.Ticks
	// Lookahead is the least time from a cause at the source of an Event flow to its event.
	Lookahead spec.Ticks
	// Buffer is how many messages each of its inputs holds.
	Buffer int
	// Cost is the wall time that the source needs for one message, when speed is estimated; 0
	// means as long as the message covers. No verdict depends on it.
	Cost spec.Ticks
	// PolledEvery, unless it is 0, says that the flow can fire only at its multiples. Start and Periods
	// must be such multiples: those of a scenario file are rounded up when it is read.
	PolledEvery spec.Ticks
	// MaxAge, unless it is nil, is the greatest age at which a sink may read a message.
	MaxAge *spec.Ticks
}

// IsInstant reports whether a message of f waits for the inputs of its own timestamp.
func (f *Flow) IsInstant() bool {
	return f.Kind == Observation || (f.Kind == Event && f.Lookahead == 0)
}

// FlowKind says what a message may depend on.
type FlowKind int

// The kinds of flow.
const (
	// State messages depend on the inputs before their timestamp.
	State FlowKind = iota
	// Observation messages depend on the inputs up to and including their timestamp.
	Observation
	// Event messages come at any time, and depend on what their source did up to Lookahead
	// before it.
	Event
)

var flowKindNames = []string{"state", "observation", "event"}

func (k FlowKind) String() string { return flowKindNames[k] }
