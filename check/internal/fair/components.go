package fair

import (
	"context"
	"math"
	"slices"
)

// components labels each state with its strongly connected component under the
// allowed edges, by Tarjan's algorithm with an explicit stack. It calls cyclic
// for each component that holds a cycle, as soon as its states are labelled.
func (g *Graph) components(ctx context.Context, allow Filter, cyclic func(states, component []int32)) ([]int32, error) {
	// A state's mark is 0 before its visit, its position on the stack plus one
	// while it is there, and then a label above every position.
	const firstLabel = math.MaxInt32
	type frame struct {
		state, low int32
		next       int64
	}
	mark := make([]int32, len(g.First)-1)
	label := int32(firstLabel)
	var stack []int32
	var frames []frame
	visit := func(v int32) {
		stack = append(stack, v)
		mark[v] = int32(len(stack))
		frames = append(frames, frame{state: v, low: mark[v], next: g.First[v]})
	}
	for root := range int32(len(mark)) {
		if mark[root] == 0 {
			visit(root)
		}
		for len(frames) > 0 {
			f := &frames[len(frames)-1]
			if f.next < g.First[f.state+1] {
				e := g.Edges[f.next]
				if f.next++; f.next%(1<<16) == 0 && ctx.Err() != nil {
					return nil, context.Cause(ctx)
				}
				switch {
				case e.To == Outside || !allow(f.state, e):
				case mark[e.To] == 0:
					visit(e.To)
				default:
					f.low = min(f.low, mark[e.To])
				}
				continue
			}
			v, low := f.state, f.low
			if frames = frames[:len(frames)-1]; low < mark[v] {
				caller := &frames[len(frames)-1]
				caller.low = min(caller.low, low)
				continue
			}
			states := stack[low-1:]
			for _, member := range states {
				mark[member] = label
			}
			if len(states) > 1 || slices.ContainsFunc(g.from(v), func(e Edge) bool { return e.To == v && allow(v, e) }) {
				cyclic(states, mark)
			}
			stack, label = stack[:low-1], label-1
		}
	}
	return mark, nil
}
