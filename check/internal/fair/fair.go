// Package fair finds cycles in a state graph that are fair to every actor.
//
// Under weak fairness a strongly connected component holds a fair cycle exactly
// when each actor either has a step inside it or is disabled somewhere in it:
// one cycle can pass through all of those places.
package fair

import (
	"context"
	"slices"
)

// Outside is the target of a step that leaves the graph. Such an edge still
// shows that its actor is enabled.
const Outside = -1

// Edge is one step.
type Edge struct{ To, Action int32 }

// Graph has states numbered from 0. The steps from v are Edges[First[v]:First[v+1]].
type Graph struct {
	First   []int64
	Edges   []Edge
	Initial int32
	// ActorOf maps an action to one of Actors actors.
	ActorOf []int
	Actors  int
}

// Bytes estimates the memory that a graph and a search of it take.
func Bytes(states, edges int64) int64 { return 40*states + 8*edges }

// Filter selects the edges that a cycle may use.
type Filter func(from int32, e Edge) bool

func (g *Graph) from(v int32) []Edge { return g.Edges[g.First[v]:g.First[v+1]] }

// HasCycle reports whether the allowed edges form any cycle, fair or not.
func (g *Graph) HasCycle(ctx context.Context, allow Filter) (bool, error) {
	found := false
	_, err := g.components(ctx, allow, func([]int32, []int32) { found = true })
	return found, err
}

// Lasso returns the actions of a shortest path to a fair cycle of allowed edges,
// and of such a cycle. The loop is nil if there is none.
func (g *Graph) Lasso(ctx context.Context, allow Filter) (stem, loop []int32, err error) {
	isFair := map[int32]bool{}
	component, err := g.components(ctx, allow, func(states, component []int32) {
		if g.isFair(states, component, allow) {
			isFair[component[states[0]]] = true
		}
	})
	if err != nil || len(isFair) == 0 {
		return nil, nil, err
	}
	entry := g.Initial
	if !isFair[component[entry]] {
		anyEdge := func(int32, Edge) bool { return true }
		for _, e := range g.path(entry, anyEdge, func(e Edge) bool { return isFair[component[e.To]] }) {
			stem, entry = append(stem, e.Action), e.To
		}
	}
	return stem, g.tour(entry, func(from int32, e Edge) bool { return component[e.To] == component[entry] && allow(from, e) }), nil
}

func (g *Graph) isFair(states, component []int32, allow Filter) bool {
	// owed has the actors that were enabled everywhere so far, and never moved.
	var owed []int
	for _, e := range g.from(states[0]) {
		owed = append(owed, g.ActorOf[e.Action])
	}
	for _, v := range states {
		owed = slices.DeleteFunc(owed, func(actor int) bool {
			return !g.enabled(v, actor) || slices.ContainsFunc(g.from(v), func(e Edge) bool {
				return g.ActorOf[e.Action] == actor && e.To != Outside && component[e.To] == component[v] && allow(v, e)
			})
		})
	}
	return len(owed) == 0
}

func (g *Graph) enabled(v int32, actor int) bool {
	return slices.ContainsFunc(g.from(v), func(e Edge) bool { return g.ActorOf[e.Action] == actor })
}

// tour returns a fair cycle from entry, which lies in a fair component.
func (g *Graph) tour(entry int32, inside Filter) []int32 {
	var edges []Edge
	at := entry
	walkTo := func(goal func(Edge) bool) {
		edges = append(edges, g.path(at, inside, goal)...)
		at = edges[len(edges)-1].To
	}
	for actor := range g.Actors {
		serves := func(e Edge) bool { return g.ActorOf[e.Action] == actor || !g.enabled(e.To, actor) }
		if g.enabled(entry, actor) && !slices.ContainsFunc(edges, serves) {
			walkTo(serves)
		}
	}
	if at != entry || len(edges) == 0 {
		walkTo(func(e Edge) bool { return e.To == entry })
	}
	loop := make([]int32, len(edges))
	for i, e := range edges {
		loop[i] = e.Action
	}
	return loop
}

// path returns a shortest path of allowed edges whose last edge meets goal.
func (g *Graph) path(start int32, allow Filter, goal func(Edge) bool) []Edge {
	type arrival struct {
		by     Edge
		before int32
	}
	seen := make([]bool, len(g.First))
	seen[start] = true
	queue := []arrival{{by: Edge{To: start}}}
	for i := 0; i < len(queue); i++ {
		v := queue[i].by.To
		for _, e := range g.from(v) {
			switch {
			case e.To == Outside || !allow(v, e):
			case goal(e):
				path := []Edge{e}
				for ; i != 0; i = int(queue[i].before) {
					path = append(path, queue[i].by)
				}
				slices.Reverse(path)
				return path
			case !seen[e.To]:
				seen[e.To] = true
				queue = append(queue, arrival{by: e, before: int32(i)})
			}
		}
	}
	return nil
}
