// Package fair finds cycles in a state graph that are fair to every actor.
//
// Fairness is weak: a run is unfair only if some actor stays enabled for ever and never moves. So a
// cycle is fair if it serves each actor, either with a step of that actor or with a state in which
// the actor is disabled. Without this condition nearly every model would fail its liveness
// properties, by a run in which a scheduler simply ignores someone.
//
// There is no need to look at cycles one by one. Every cycle lies within one strongly connected
// component, and a single cycle can pass through all the states and edges of a component. So a
// component that has a cycle has a fair one exactly when each actor is served somewhere in it.
//
// A [Filter] says which edges a cycle may use, and the components are those of the edges that it
// allows. Whether an actor is enabled is always judged by all the edges. Otherwise, leaving out the
// steps of an actor would make it look disabled, and every cycle would count as fair to it.
package fair

import (
	"context"
	"slices"
)

// Outside is the target of a step that leaves the graph. No path takes such an edge, but it still
// shows that its actor is enabled.
const Outside = -1

// Edge is one step.
type Edge struct {
	// To is a state, or Outside.
	To     int32
	Action int32
}

// Graph has states numbered from 0. The steps from state v are Edges[First[v]:First[v+1]].
type Graph struct {
	First   []int64
	Edges   []Edge
	Initial int32
	// ActorOf has the actor of each action.
	ActorOf []int
	// Actors is the number of actors.
	Actors int
}

// Bytes estimates the memory that a graph and a search of it take.
func Bytes(states, edges int64) int64 {
	const (
		bytesPerState = 40
		bytesPerEdge  = 8
	)
	return bytesPerState*states + bytesPerEdge*edges
}

// Filter selects the edges that a cycle may use. It is never asked about an edge to Outside.
type Filter func(from int32, e Edge) bool

func anyEdge(int32, Edge) bool { return true }

// HasCycle reports whether the allowed edges form any cycle, fair or not. It fails only if ctx ends.
func (g *Graph) HasCycle(ctx context.Context, allow Filter) (bool, error) {
	found := false
	_, err := g.components(ctx, allow, func(_, _ []int32) { found = true })
	return found, err
}

// Lasso looks for a fair cycle of allowed edges. It returns the actions of a shortest path from the
// initial state to such a cycle, on which any edge is allowed, and the actions of the cycle. The
// loop is nil if there is none. It fails only if ctx ends.
func (g *Graph) Lasso(ctx context.Context, allow Filter) (stem, loop []int32, err error) {
	fairComponents := map[int32]bool{}
	componentOf, err := g.components(ctx, allow, func(states, componentOf []int32) {
		if g.isFair(states, componentOf, allow) {
			fairComponents[componentOf[states[0]]] = true
		}
	})
	if err != nil || len(fairComponents) == 0 {
		return nil, nil, err
	}

	entry := g.Initial
	if !fairComponents[componentOf[entry]] {
		entersFairComponent := func(e Edge) bool { return fairComponents[componentOf[e.To]] }
		for _, e := range g.shortestPath(g.Initial, anyEdge, entersFairComponent) {
			stem = append(stem, e.Action)
			entry = e.To
		}
	}

	inside := func(from int32, e Edge) bool {
		return componentOf[e.To] == componentOf[entry] && allow(from, e)
	}
	for _, e := range g.fairCycle(entry, inside) {
		loop = append(loop, e.Action)
	}
	return stem, loop, nil
}

func (g *Graph) edgesFrom(state int32) []Edge {
	return g.Edges[g.First[state]:g.First[state+1]]
}

func (g *Graph) isEnabled(state int32, actor int) bool {
	for _, e := range g.edgesFrom(state) {
		if g.ActorOf[e.Action] == actor {
			return true
		}
	}
	return false
}

// isFair reports whether the component that has these states serves every actor.
func (g *Graph) isFair(states, componentOf []int32, allow Filter) bool {
	// An actor that is disabled in the first state is served there.
	var unserved []int
	for _, e := range g.edgesFrom(states[0]) {
		unserved = append(unserved, g.ActorOf[e.Action])
	}

	for _, state := range states {
		unserved = slices.DeleteFunc(unserved, func(actor int) bool {
			return !g.isEnabled(state, actor) || g.movesInside(state, actor, componentOf, allow)
		})
	}
	return len(unserved) == 0
}

// movesInside reports whether actor has an allowed step from state that stays in its component.
func (g *Graph) movesInside(state int32, actor int, componentOf []int32, allow Filter) bool {
	for _, e := range g.edgesFrom(state) {
		if g.ActorOf[e.Action] != actor || e.To == Outside {
			continue
		}
		if componentOf[e.To] == componentOf[state] && allow(state, e) {
			return true
		}
	}
	return false
}

// fairCycle returns a fair cycle from entry, along the edges inside its component, which must be
// fair. For each actor that is not served yet, it goes to the nearest place that serves it. Then it
// returns to entry. The cycle is short, but need not be the shortest.
func (g *Graph) fairCycle(entry int32, inside Filter) []Edge {
	var cycle []Edge
	at := entry
	extendTo := func(goal func(Edge) bool) {
		cycle = append(cycle, g.shortestPath(at, inside, goal)...)
		at = cycle[len(cycle)-1].To
	}

	for actor := range g.Actors {
		serves := func(e Edge) bool { return g.ActorOf[e.Action] == actor || !g.isEnabled(e.To, actor) }
		if g.isEnabled(entry, actor) && !slices.ContainsFunc(cycle, serves) {
			extendTo(serves)
		}
	}
	if at != entry || len(cycle) == 0 {
		extendTo(func(e Edge) bool { return e.To == entry })
	}
	return cycle
}

// arrival is how a breadth-first search first came to a state.
type arrival struct {
	by Edge
	// previous is the place in the search's queue of the state from which that edge starts.
	previous int32
}

// shortestPath returns a shortest path of allowed edges whose last edge meets goal, or nil.
func (g *Graph) shortestPath(start int32, allow Filter, goal func(Edge) bool) []Edge {
	seen := make([]bool, len(g.First))
	seen[start] = true
	queue := []arrival{{by: Edge{To: start}}}

	for i := 0; i < len(queue); i++ {
		state := queue[i].by.To
		for _, e := range g.edgesFrom(state) {
			if e.To == Outside || !allow(state, e) {
				continue
			}
			if goal(e) {
				return append(pathTo(queue, i), e)
			}
			if !seen[e.To] {
				seen[e.To] = true
				queue = append(queue, arrival{by: e, previous: int32(i)})
			}
		}
	}
	return nil
}

// pathTo returns the edges that lead from the first state in queue to the one at place i.
func pathTo(queue []arrival, i int) []Edge {
	var path []Edge
	for i != 0 {
		path = append(path, queue[i].by)
		i = int(queue[i].previous)
	}
	slices.Reverse(path)
	return path
}
