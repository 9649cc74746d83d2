package setups

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
)

// Limits on a machine. The largest hypercube reaches both.
const (
	maxAxes       = 11
	maxProcessors = 1 << maxAxes
)

// Placement has a run measure its traffic up to After, and then place its LPs on a machine.
type Placement struct {
	Machine
	After spec.Ticks
}

// Machine is a parallel computer's network, with what its use costs.
type Machine struct {
	Topology Topology
	// Shape has the number of processors along each axis. In a hypercube each is 2.
	Shape []int
	Cost  Cost
}

// Processors returns how many processors a well-formed machine has.
func (m Machine) Processors() int {
	processors := 1
	for _, length := range m.Shape {
		// The product stops just past the limit, so that it cannot overflow.
		processors = min(processors*length, maxProcessors+1)
	}
	return processors
}

// Validate reports whether the machine is well formed.
func (m *Machine) Validate() error {
	var c wellformed.Checker
	m.check(&c)
	return c.Err()
}

func (m *Machine) check(c *wellformed.Checker) {
	c.Enum("topology", int(m.Topology), topologyNames)
	c.Enum("cost", int(m.Cost), costNames)

	if len(m.Shape) < 1 || len(m.Shape) > maxAxes {
		c.Failf(&m.Shape, "a shape has from 1 to %d axes", maxAxes)
	}
	for i := range m.Shape {
		c.Between("the length of an axis", &m.Shape[i], 1, maxProcessors)
		if m.Topology == Hypercube && m.Shape[i] != 2 {
			c.Failf(&m.Shape[i], "each axis of a hypercube has the length 2")
		}
	}
	if m.Processors() > maxProcessors {
		c.Failf(&m.Shape, "there are more processors than the limit of %d", maxProcessors)
	}
}

// Topology is how processors are linked.
type Topology int

// The topologies.
const (
	// HyperCrossbar links all processors that differ in one coordinate.
	HyperCrossbar Topology = iota
	// Torus makes a ring of each axis.
	Torus
	// Hypercube has two processors along each axis.
	Hypercube
)

var topologyNames = []string{"hyper-crossbar", "torus", "hypercube"}

func (t Topology) String() string { return topologyNames[t] }

// Cost is one of the cost functions of the thesis.
type Cost int

// The cost functions. Each weighs by traffic.
const (
	// Weighted is (1 + distance/10) * 1.5^(axis changes), from section 6.6.3.
	Weighted Cost = iota
	// Hops is the length of the route.
	Hops
	// Contention sums the squared deviations of the links' loads from their mean.
	Contention
)

var costNames = []string{"weighted", "hops", "contention"}

func (c Cost) String() string { return costNames[c] }
