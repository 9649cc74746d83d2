package theorem

import (
	"container/heap"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Circuit is a cycle of flows that each wait for the inputs of their own
// timestamp, and that can all have a message at one time. None is then ever sent.
type Circuit struct {
	// Flows[i] goes from Nodes[i] to the next of Nodes, and the last to the first.
	Flows, Nodes []int
	// Time is the first such time, or MaxTicks if it is later than 2^61 ticks.
	Time spec.Ticks
}

// link is an instant flow on its way to one sink.
type link struct{ flow, from, to int }

// instantGraph has the links that may still lie on a cycle.
type instantGraph struct {
	series          []*series
	out, in         [][]link
	removed         []bool
	outLeft, inLeft []int
}

func newInstantGraph(setup *scenario.DSAAM, series []*series) *instantGraph {
	n := len(setup.Nodes)
	g := &instantGraph{series: series, out: make([][]link, n), in: make([][]link, n)}
	for f, flow := range setup.Flows {
		for _, sink := range flow.To {
			if l := (link{f, flow.From, sink}); flow.IsInstant() {
				g.out[l.from], g.in[l.to] = append(g.out[l.from], l), append(g.in[l.to], l)
			}
		}
	}
	g.removed, g.outLeft, g.inLeft = make([]bool, n), make([]int, n), make([]int, n)
	return g
}

// reset brings these nodes back, which no link connects with others, and then
// removes the excluded ones and all that are on no cycle.
func (g *instantGraph) reset(nodes, excluded []int) {
	doomed := slices.Clone(excluded)
	for _, n := range nodes {
		g.removed[n], g.outLeft[n], g.inLeft[n] = false, len(g.out[n]), len(g.in[n])
		if g.outLeft[n] == 0 || g.inLeft[n] == 0 {
			doomed = append(doomed, n)
		}
	}
	g.remove(doomed...)
}

// remove takes nodes out, and then those left without a way in or out.
func (g *instantGraph) remove(doomed ...int) {
	for ; len(doomed) > 0; doomed = doomed[1:] {
		n := doomed[0]
		if g.removed[n] {
			continue
		}
		g.removed[n] = true
		for _, l := range g.out[n] {
			if g.inLeft[l.to]--; g.inLeft[l.to] == 0 {
				doomed = append(doomed, l.to)
			}
		}
		for _, l := range g.in[n] {
			if g.outLeft[l.from]--; g.outLeft[l.from] == 0 {
				doomed = append(doomed, l.from)
			}
		}
	}
}

// earliestCircuit returns the circuit among nodes, but not the excluded ones,
// that can hang first. It is not sure if the budget ran out.
func (g *instantGraph) earliestCircuit(nodes, excluded []int, budget *int) (earliest *Circuit, sure bool) {
	g.reset(nodes, excluded)
	for _, n := range nodes {
		if g.removed[n] {
			continue
		}
		if c := g.earliestThrough(n, earliest, budget); c != nil {
			earliest = c
		}
		if *budget <= 0 {
			return nil, false
		}
		g.remove(n)
	}
	return earliest, true
}

// path is a walk along links, with the times that all of them have.
type path struct {
	last   link
	before *path
	length int
	times  meeting
}

// earliestThrough returns the first circuit through origin, if it is earlier
// than rival. A longer path never has an earlier time, so the paths are extended
// in the order of their times, as in Dijkstra's algorithm.
func (g *instantGraph) earliestThrough(origin int, rival *Circuit, budget *int) *Circuit {
	type place struct {
		node  int
		times string
	}
	seen := map[place]bool{}
	queue := &paths{{last: link{to: origin}, times: anyTime()}}
	for queue.Len() > 0 && *budget > 0 {
		p, _ := heap.Pop(queue).(*path)
		if p.length > 0 && p.last.to == origin {
			return p.circuit()
		}
		for _, l := range g.out[p.last.to] {
			if g.removed[l.to] {
				continue
			}
			times, meets := p.times.with(g.series[l.flow], budget)
			if !meets || (rival != nil && times.time() >= rival.Time) {
				continue
			}
			if here := (place{l.to, times.key()}); !seen[here] {
				seen[here] = true
				heap.Push(queue, &path{last: l, before: p, length: p.length + 1, times: times})
			}
		}
	}
	return nil
}

// circuit returns the closed walk p. It repeats no node: the walk without the
// detour would be shorter and no later, and would have come first.
func (p *path) circuit() *Circuit {
	c := &Circuit{Time: p.times.time()}
	for ; p.before != nil; p = p.before {
		c.Flows, c.Nodes = append(c.Flows, p.last.flow), append(c.Nodes, p.last.from)
	}
	slices.Reverse(c.Flows)
	slices.Reverse(c.Nodes)
	return c
}

// paths is a heap, by time and then by length.
type paths []*path

func (q *paths) Len() int      { return len(*q) }
func (q *paths) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }

func (q *paths) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	order := a.times.first.Cmp(b.times.first)
	return order < 0 || (order == 0 && a.length < b.length)
}

func (q *paths) Push(x any) {
	p, _ := x.(*path)
	*q = append(*q, p)
}

func (q *paths) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
