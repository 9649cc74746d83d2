package placement

import (
	"math"

	"github.com/taktsim/takt/spec/scenario"
)

// network has the routes of a machine. Processors count along the first axis fastest.
type network struct {
	scenario.Machine
	coordinates [][]int
}

func newNetwork(m scenario.Machine) *network {
	n := &network{Machine: m}
	for p := range m.Processors() {
		var at []int
		for _, size := range m.Shape {
			at, p = append(at, p%size), p/size
		}
		n.coordinates = append(n.coordinates, at)
	}
	return n
}

// route calls hop for each link from one processor to another, one axis after the other.
// A crossbar crosses an axis in one hop, and a torus goes the shorter way round it.
func (n *network) route(from, to int, hop func(from, to int)) {
	stride := 1
	for axis, size := range n.Shape {
		for at, goal := n.coordinates[from][axis], n.coordinates[to][axis]; at != goal; {
			next := goal
			if n.Topology == scenario.Torus {
				if next = (at + 1) % size; (goal-at+size)%size > size/2 {
					next = (at + size - 1) % size
				}
			}
			hop(from, from+(next-at)*stride)
			from, at = from+(next-at)*stride, next
		}
		stride *= size
	}
}

// links returns the number of links, each way counted.
func (n *network) links() (count int) {
	for _, size := range n.Shape {
		if n.Topology == scenario.Torus {
			size = min(size, 3)
		}
		count += (size - 1) * len(n.coordinates)
	}
	return count
}

func (n *network) axisChanges(from, to int) int {
	axes := 0
	for axis, at := range n.coordinates[from] {
		if at != n.coordinates[to][axis] {
			axes++
		}
	}
	return max(axes-1, 0)
}

// price is what one event costs between two processors, unless the cost is contention.
func (n *network) price(from, to int) float64 {
	hops, span := 0, 0
	for axis, at := range n.coordinates[from] {
		apart := max(at-n.coordinates[to][axis], n.coordinates[to][axis]-at)
		if n.Topology == scenario.Torus {
			apart = min(apart, n.Shape[axis]-apart)
			hops += apart
		} else {
			hops += min(apart, 1)
		}
		span += apart
	}
	if n.Cost == scenario.Hops || from == to {
		return float64(hops)
	}
	return (1 + float64(span)/10) * math.Pow(1.5, float64(n.axisChanges(from, to)))
}
