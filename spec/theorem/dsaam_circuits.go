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

	anyTime  *meeting
	meetings map[string]*meeting
	narrowed map[narrowing]*meeting
}

func newInstantGraph(setup *scenario.DSAAM, series []*series) *instantGraph {
	n := len(setup.Nodes)
	g := &instantGraph{series: series, out: make([][]link, n), in: make([][]link, n)}
	g.anyTime, g.meetings, g.narrowed = new(anyTime()), map[string]*meeting{}, map[narrowing]*meeting{}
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
// that can hang first. If the budget runs out, it is not sure that there is none earlier.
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
			return earliest, false
		}
		g.remove(n)
	}
	return earliest, true
}

// path is a walk along links, with the times that all of them have. The empty walk ends at -1.
type path struct {
	last   link
	before *path
	length int
	times  *meeting
}

// earliestThrough returns the first circuit through origin, if it is earlier
// than rival. A longer path never has an earlier time, so the paths are extended
// in the order of their times, as in Dijkstra's algorithm.
func (g *instantGraph) earliestThrough(origin int, rival *Circuit, budget *int) *Circuit {
	type place struct {
		node  int
		times *meeting
	}
	seen, queue := map[place]bool{}, &paths{}
	push := func(p *path, from *meeting, l link) {
		p.times = g.narrow(from, g.series[l.flow], budget)
		if p.times != nil && !seen[place{p.last.to, p.times}] && (rival == nil || p.times.time() < rival.Time) {
			*budget--
			heap.Push(queue, p)
		}
	}
	// Starting from the times of each way back keeps the search off paths that cannot close.
	for _, l := range g.in[origin] {
		if !g.removed[l.from] {
			push(&path{last: link{to: -1}}, g.anyTime, l)
		}
	}
	for queue.Len() > 0 && *budget > 0 {
		p, _ := heap.Pop(queue).(*path)
		here, node := place{p.last.to, p.times}, p.last.to
		switch {
		case node == origin:
			return p.circuit()
		case seen[here]:
			continue
		case node < 0:
			node = origin
		}
		seen[here] = true
		for _, l := range g.out[node] {
			if !g.removed[l.to] {
				push(&path{last: l, before: p, length: p.length + 1}, p.times, l)
			}
		}
	}
	return nil
}

// narrow is [meeting.with], but nil for no times, and remembers its answers. Equal
// meetings are one pointer.
func (g *instantGraph) narrow(m *meeting, s *series, budget *int) *meeting {
	*budget--
	question := narrowing{m, s}
	if answer, known := g.narrowed[question]; known {
		return answer
	}
	met, meets := m.with(s, budget)
	if key := met.key(); meets {
		if g.meetings[key] == nil {
			g.meetings[key] = &met
		}
		g.narrowed[question] = g.meetings[key]
	} else if *budget > 0 {
		g.narrowed[question] = nil
	}
	return g.narrowed[question]
}

type narrowing struct {
	times *meeting
	by    *series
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
