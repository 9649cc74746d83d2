package fair

import (
	"context"
	"math"
)

// edgesPerContextCheck is about how many edges are followed between two looks at the context.
const edgesPerContextCheck = 1 << 16

// components returns a label for each state, which is the same for two states exactly when they are
// in one strongly connected component of the allowed edges.
//
// It calls onCyclic for each component that holds a cycle, with the component's states and the
// labels. At that time, the labels are final for those states and for all that they lead to.
func (g *Graph) components(ctx context.Context, allow Filter, onCyclic func(states, labels []int32)) ([]int32, error) {
	t := tarjan{
		graph:     g,
		allow:     allow,
		onCyclic:  onCyclic,
		marks:     make([]int32, len(g.First)-1),
		nextLabel: math.MaxInt32,
	}
	for root := range int32(len(t.marks)) {
		if t.marks[root] != unvisited {
			continue
		}
		if err := t.searchFrom(ctx, root); err != nil {
			return nil, err
		}
	}
	return t.marks, nil
}

// tarjan is Tarjan's algorithm for strongly connected components.
//
// A depth-first search puts each state on a stack, where it stays until its component is complete.
// For each state on the search's path, it tracks the lowest position on that stack that can be
// reached from there. If that is the state's own position once all its edges have been followed,
// nothing leads back below it. The state and all above it are then one component.
//
// One number for each state, its mark, serves the whole algorithm. It is first unvisited, then the
// state's position on the stack counted from 1, and finally the label of its component. Labels count
// down from the largest int32, so they are above every position. An edge into a complete component
// therefore never lowers anything, and needs no test of its own.
type tarjan struct {
	graph    *Graph
	allow    Filter
	onCyclic func(states, labels []int32)

	marks     []int32
	nextLabel int32
	// stack has the visited states whose component is not complete.
	stack []int32
	// path takes the place of recursion, since it can be as long as there are states.
	path []frame
}

const unvisited = 0

// frame is a state on the path of the depth-first search.
type frame struct {
	state int32
	// low is the lowest position on the stack that is known to be reachable from state.
	low int32
	// nextEdge is the index of the first of the state's edges that has not been followed.
	nextEdge int64
}

func (t *tarjan) searchFrom(ctx context.Context, root int32) error {
	g := t.graph
	t.enter(root)
	for len(t.path) > 0 {
		top := &t.path[len(t.path)-1]
		if top.nextEdge == g.First[top.state+1] {
			t.leave()
			continue
		}

		e := g.Edges[top.nextEdge]
		top.nextEdge++
		if top.nextEdge%edgesPerContextCheck == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if e.To == Outside || !t.allow(top.state, e) {
			continue
		}

		if mark := t.marks[e.To]; mark == unvisited {
			t.enter(e.To)
		} else {
			top.low = min(top.low, mark)
		}
	}
	return nil
}

func (t *tarjan) enter(state int32) {
	t.stack = append(t.stack, state)
	position := int32(len(t.stack))
	t.marks[state] = position
	t.path = append(t.path, frame{state: state, low: position, nextEdge: t.graph.First[state]})
}

// leave takes the last state off the path, once all its edges have been followed.
func (t *tarjan) leave() {
	left := t.path[len(t.path)-1]
	t.path = t.path[:len(t.path)-1]

	position := t.marks[left.state]
	if left.low < position {
		// The state leads back below itself, so its component is not complete yet.
		parent := &t.path[len(t.path)-1]
		parent.low = min(parent.low, left.low)
		return
	}

	component := t.stack[position-1:]
	t.stack = t.stack[:position-1]
	for _, state := range component {
		t.marks[state] = t.nextLabel
	}
	t.nextLabel--

	if len(component) > 1 || t.hasSelfLoop(left.state) {
		t.onCyclic(component, t.marks)
	}
}

func (t *tarjan) hasSelfLoop(state int32) bool {
	for _, e := range t.graph.edgesFrom(state) {
		if e.To == state && t.allow(state, e) {
			return true
		}
	}
	return false
}
