package placement

import (
	"math"

	"github.com/taktsim/takt/spec/setups"
)

// The weighted cost of section 6.6.3 is (1 + distance/distanceScale) * axisChangeFactor^(axis changes).
const (
	distanceScale    = 10
	axisChangeFactor = 1.5
)

// network has the routes of a machine. A hypercube is a hyper-crossbar whose axes have the length 2,
// so only a torus needs rules of its own.
type network struct {
	setups.Machine
	// coordinates has the place of each processor on each axis. The first axis counts fastest.
	coordinates [][]int
}

func newNetwork(m setups.Machine) *network {
	n := &network{Machine: m, coordinates: make([][]int, m.Processors())}
	for p := range n.coordinates {
		rest := p
		for _, size := range m.Shape {
			n.coordinates[p] = append(n.coordinates[p], rest%size)
			rest /= size
		}
	}
	return n
}

// pairs returns the number of ordered pairs of processors.
func (n *network) pairs() int { return len(n.coordinates) * len(n.coordinates) }

// pair returns the index of one of them.
func (n *network) pair(from, to int) int { return from*len(n.coordinates) + to }

// route calls hop for each link on the way from one processor to another, which takes one axis after
// the other.
func (n *network) route(from, to int, hop func(from, to int)) {
	here := from
	// stride is the difference between the numbers of two neighbours on the axis.
	stride := 1
	for axis, size := range n.Shape {
		at, goal := n.coordinates[here][axis], n.coordinates[to][axis]
		for at != goal {
			next := n.towards(at, goal, size)
			there := here + (next-at)*stride
			hop(here, there)
			here = there
			at = next
		}
		stride *= size
	}
}

// towards returns the coordinate after one hop along an axis of this size. A crossbar reaches the goal
// at once. A torus goes the shorter way round, and upwards if both are equally long.
func (n *network) towards(at, goal, size int) int {
	if n.Topology != setups.Torus {
		return goal
	}
	upwards := (goal - at + size) % size
	if upwards > size/2 {
		return (at + size - 1) % size
	}
	return (at + 1) % size
}

// links returns the number of links, with each direction counted.
func (n *network) links() int {
	perProcessor := 0
	for _, size := range n.Shape {
		neighbours := size - 1
		if n.Topology == setups.Torus {
			neighbours = min(neighbours, 2)
		}
		perProcessor += neighbours
	}
	return perProcessor * len(n.coordinates)
}

// axisChanges returns how often the route between two processors turns.
func (n *network) axisChanges(from, to int) int {
	axes := 0
	for axis, at := range n.coordinates[from] {
		if at != n.coordinates[to][axis] {
			axes++
		}
	}
	return max(axes-1, 0)
}

// priceTable returns the price for each pair of processors.
func (n *network) priceTable() []float64 {
	prices := make([]float64, n.pairs())
	for from := range n.coordinates {
		for to := range n.coordinates {
			prices[n.pair(from, to)] = n.price(from, to)
		}
	}
	return prices
}

// price is what one event costs between two processors, unless the cost is contention.
func (n *network) price(from, to int) float64 {
	if from == to {
		return 0
	}

	hops := 0
	distance := 0
	for axis, size := range n.Shape {
		a, b := n.coordinates[from][axis], n.coordinates[to][axis]
		apart := max(a-b, b-a)
		if n.Topology == setups.Torus {
			apart = min(apart, size-apart)
			hops += apart
		} else if apart > 0 {
			hops++
		}
		distance += apart
	}

	if n.Cost == setups.Hops {
		return float64(hops)
	}
	turns := float64(n.axisChanges(from, to))
	return (1 + float64(distance)/distanceScale) * math.Pow(axisChangeFactor, turns)
}
