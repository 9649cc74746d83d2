package scenario

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
)

// Limits on a DSAAM set-up.
const (
	maxInputs  = 200_000
	maxPeriods = 64
	maxBuffer  = 1 << 16
	// maxVaryingRoom bounds the buffers whose timestamps must each be stored.
	maxVaryingRoom = 1 << 22
)

// DSAAM is a system of nodes that exchange timestamped messages over flows.
type DSAAM struct {
	// Nodes are the nodes' names.
	Nodes []string
	Flows []Flow
	Time  spec.Timebase
	// Workload is what the nodes compute under takt run. No verdict depends on it.
	Workload Workload
}

// Workload is a built-in behaviour for nodes.
type Workload int

// The workloads.
const (
	// Mix folds each input into a hash, which any change of order or content shows in.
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
	// From and To are indices into the nodes.
	From int
	To   []int
	// Start is the first message's timestamp.
	Start spec.Ticks
	// Periods are the possible times from one message to the next. An Event flow has none.
	Periods []spec.Ticks
	// Lookahead is the least time from a cause at the source of an Event flow to its event.
	Lookahead spec.Ticks
	// Buffer is how many messages each of its inputs holds.
	Buffer int
	// Cost is the wall time that its source needs for one message, when speed is
	// estimated; 0 means as long as the message covers. No verdict depends on it.
	Cost spec.Ticks
}

// FlowKind says what a message may depend on.
type FlowKind int

// The kinds of flow.
const (
	// State messages depend on the inputs before their timestamp.
	State FlowKind = iota
	// Observation messages depend on the inputs up to and including their timestamp.
	Observation
	// Event messages come at any time, and depend on what their source did up to
	// Lookahead before it.
	Event
)

var flowKindNames = []string{"state", "observation", "event"}

func (k FlowKind) String() string { return flowKindNames[k] }

// IsInstant reports whether a message of f waits for the inputs of its own timestamp.
func (f *Flow) IsInstant() bool {
	return f.Kind == Observation || (f.Kind == Event && f.Lookahead == 0)
}

// Timebase implements [Setup].
func (d *DSAAM) Timebase() spec.Timebase { return d.Time }

// Quantum returns the longest time that divides every time in the set-up.
// Events fall on its multiples.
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

// Parts numbers the groups of nodes that flows connect, in either direction. It
// returns each node's part and their count. Parts have no bearing on each other.
func (d *DSAAM) Parts() (partOf []int, count int) {
	leader := make([]int, len(d.Nodes))
	for n := range leader {
		leader[n] = n
	}
	find := func(n int) int {
		for ; leader[n] != n; n = leader[n] {
			leader[n] = leader[leader[n]]
		}
		return n
	}
	for _, f := range d.Flows {
		for _, sink := range f.To {
			a, b := find(f.From), find(sink)
			leader[max(a, b)] = min(a, b)
		}
	}
	partOf = make([]int, len(d.Nodes))
	for n := range partOf {
		if first := find(n); first < n {
			partOf[n] = partOf[first]
		} else {
			partOf[n], count = count, count+1
		}
	}
	return partOf, count
}

// Validate implements [Setup]. It does not require the paper's strong connection.
func (d *DSAAM) Validate() error {
	if len(d.Flows) == 0 || uint(d.Workload) > uint(NBody) {
		return errors.New("there are no flows, or the workload is unknown")
	}
	flowNames := make(map[string]bool, len(d.Flows))
	// mentionedBy has the last flow that mentions each node, plus one.
	mentionedBy := make([]int, len(d.Nodes))
	inputs, varyingRoom := 0, 0
	for i := range d.Flows {
		f := &d.Flows[i]
		if err := errors.Join(validateName(f.Name), f.validateTimes()); err != nil {
			return faultf(i, "flow %q: %v", f.Name, err)
		}
		if err := d.validateEnds(i, mentionedBy); err != nil {
			return faultf(i, "flow %q: %v", f.Name, err)
		}
		if inputs += len(f.To); len(f.Periods) != 1 {
			varyingRoom += len(f.To) * f.Buffer
		}
		switch {
		case flowNames[f.Name]:
			return faultf(i, "two flows are named %q", f.Name)
		case inputs > maxInputs:
			return faultf(i, "flow %q: there are more sinks in all than the limit of %d", f.Name, maxInputs)
		case varyingRoom > maxVaryingRoom:
			return faultf(i, "flow %q: the buffers of flows without one fixed period hold more than the limit of %d messages", f.Name, maxVaryingRoom)
		}
		flowNames[f.Name] = true
	}
	nodeNames := make(map[string]bool, len(d.Nodes))
	for n, name := range d.Nodes {
		if validateName(name) != nil || nodeNames[name] || mentionedBy[n] == 0 {
			return fmt.Errorf("node %d (%q) needs a valid name of its own, and a flow", n, name)
		}
		nodeNames[name] = true
	}
	return nil
}

func (d *DSAAM) validateEnds(flow int, mentionedBy []int) error {
	f := &d.Flows[flow]
	if len(f.To) == 0 {
		return errors.New("it has no sink")
	}
	for _, n := range append([]int{f.From}, f.To...) {
		switch {
		case n < 0 || n >= len(d.Nodes):
			return fmt.Errorf("there is no node %d", n)
		case mentionedBy[n] == flow+1 && n == f.From:
			return fmt.Errorf("it goes from %q to %[1]q, but a node cannot send to itself", d.Nodes[n])
		case mentionedBy[n] == flow+1:
			return fmt.Errorf("it lists the sink %q twice", d.Nodes[n])
		}
		mentionedBy[n] = flow + 1
	}
	return nil
}

func (f *Flow) validateTimes() error {
	outside := func(t spec.Ticks) bool { return t < 0 || t > maxDuration }
	switch {
	case uint(f.Kind) > uint(Event):
		return errors.New("its kind is unknown")
	case (f.Kind == Event) != (len(f.Periods) == 0):
		return errors.New("an event flow takes no period, and any other flow needs one")
	case f.Kind != Event && f.Lookahead != 0:
		return errors.New("only an event flow takes a lookahead")
	case len(f.Periods) > maxPeriods:
		return fmt.Errorf("it has more periods than the limit of %d", maxPeriods)
	case outside(f.Start) || outside(f.Lookahead) || outside(f.Cost) || slices.ContainsFunc(f.Periods, outside) || slices.Contains(f.Periods, 0):
		return errors.New("its periods must be from 1 to 2^60 ticks, and its start, lookahead and cost from 0")
	case len(slices.Compact(slices.Sorted(slices.Values(f.Periods)))) < len(f.Periods):
		return errors.New("it lists a period twice")
	case f.Buffer < 1 || f.Buffer > maxBuffer:
		return fmt.Errorf("its buffer must be from 1 to %d", maxBuffer)
	}
	return nil
}
