package theorem

import (
	"container/heap"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Circuit is a cycle of flows that each wait for the inputs of their own timestamp, and that can
// all have a message at one time. None of those messages is then ever sent.
type Circuit struct {
	// Flows[i] goes from Nodes[i] to the next of Nodes, and the last to the first.
	Flows, Nodes []int
	// Time is the first such time, or MaxTicks if it is later than 2^61 ticks.
	Time spec.Ticks
	// LateTime is that time in ticks, if it is so late and is known. Otherwise it is nil.
	LateTime *big.Int
}

// link is an instant flow on its way to one of its sinks.
type link struct {
	flow     int
	from, to int
}

// instantGraph is the nodes of a system, with the links between them. A search removes the nodes
// that it is done with.
type instantGraph struct {
	// series has the timestamps of each flow.
	series []*series
	// out and in list the links that leave and enter each node.
	out, in [][]link

	removed []bool
	// outDegree and inDegree count the links of each node whose other end has not been removed.
	outDegree, inDegree []int

	allTimes      *commonTimes
	intersections *intersections
}

func newInstantGraph(setup *setups.DSAAM, series []*series) *instantGraph {
	nodes := len(setup.Nodes)
	g := &instantGraph{
		series:        series,
		out:           make([][]link, nodes),
		in:            make([][]link, nodes),
		removed:       make([]bool, nodes),
		outDegree:     make([]int, nodes),
		inDegree:      make([]int, nodes),
		allTimes:      new(allTimes()),
		intersections: newIntersections(),
	}

	for f, flow := range setup.Flows {
		if !flow.IsInstant() {
			continue
		}
		for _, sink := range flow.To {
			l := link{flow: f, from: flow.From, to: sink}
			g.out[l.from] = append(g.out[l.from], l)
			g.in[l.to] = append(g.in[l.to], l)
		}
	}
	return g
}

// earliestCircuit returns the circuit that can hang first among the nodes of one part, leaving out
// the excluded ones. It returns nil if there is none. If the work runs out, the search is not
// complete, and an earlier circuit may have been missed.
//
// It takes each node in turn as the origin, finds the earliest circuit through it, and then removes
// it, since no other circuit through it matters.
func (g *instantGraph) earliestCircuit(nodes, excluded []int, work *budget) (earliest *Circuit, complete bool) {
	g.reset(nodes, excluded)
	for _, origin := range nodes {
		if g.removed[origin] {
			continue
		}

		search := circuitSearch{graph: g, origin: origin, toBeat: earliest, work: work, extended: map[place]bool{}}
		if circuit := search.run(); circuit != nil {
			earliest = circuit
		}
		if work.isSpent() {
			return earliest, false
		}
		g.remove(origin)
	}
	return earliest, true
}

// reset brings back all the nodes of one part. It then removes the excluded ones, and those that
// lack a way in or out.
func (g *instantGraph) reset(nodes, excluded []int) {
	unwanted := slices.Clone(excluded)
	for _, node := range nodes {
		g.removed[node] = false
		g.outDegree[node] = len(g.out[node])
		g.inDegree[node] = len(g.in[node])
		if g.outDegree[node] == 0 || g.inDegree[node] == 0 {
			unwanted = append(unwanted, node)
		}
	}
	g.remove(unwanted...)
}

// remove takes nodes out of the graph. A node that is left without a way in or out can be on no
// circuit, so it goes too. That empties a graph without cycles before any search starts.
func (g *instantGraph) remove(queue ...int) {
	for ; len(queue) > 0; queue = queue[1:] {
		node := queue[0]
		if g.removed[node] {
			continue
		}
		g.removed[node] = true

		for _, l := range g.out[node] {
			g.inDegree[l.to]--
			if g.inDegree[l.to] == 0 {
				queue = append(queue, l.to)
			}
		}
		for _, l := range g.in[node] {
			g.outDegree[l.from]--
			if g.outDegree[l.from] == 0 {
				queue = append(queue, l.from)
			}
		}
	}
}

// circuitSearch looks for the earliest circuit through one node, the origin.
//
// It grows paths from the origin, each with the times that all of its links have in common. A
// further link can only take times away, so a longer path never has an earlier first time. As in
// Dijkstra's algorithm, the search therefore always extends the path whose first time is earliest,
// and the first path to get back to the origin is the earliest circuit.
//
// Unlike in Dijkstra's algorithm, a node may have to be visited more than once. A path that gets
// there with a later first time may be the only one whose times suit the rest of the way. Only a
// path that gets there with the very same times is dropped. There can be exponentially many sets of
// times, which is why the search needs a budget.
type circuitSearch struct {
	graph  *instantGraph
	origin int
	// toBeat, unless it is nil, is a known circuit. Only an earlier one is of interest.
	toBeat *Circuit
	work   *budget

	queue pathQueue
	// extended has the places from which a path has been extended.
	extended map[place]bool
}

// place is all that matters for how a path can go on: where it ends, and with which times.
type place struct {
	node  int
	times *commonTimes
}

// notStarted is where an empty path ends. It differs from the origin, where a path is a circuit.
const notStarted = -1

// path is a walk along links from the origin.
type path struct {
	// last is the last link, and before is the path up to it. In an empty path before is nil, and
	// last leads to notStarted.
	last   link
	before *path
	length int
	times  *commonTimes
}

func (p *path) end() place { return place{node: p.last.to, times: p.times} }

// run returns the earliest circuit through the origin. It returns nil if none is earlier than
// toBeat, or if the work runs out.
func (s *circuitSearch) run() *Circuit {
	// A circuit must end with some link into the origin. Starting with the times of each such link
	// keeps the search off paths that cannot close.
	for _, l := range s.graph.in[s.origin] {
		if !s.graph.removed[l.from] {
			times := s.timesWith(s.graph.allTimes, l)
			s.offer(path{last: link{to: notStarted}, times: times})
		}
	}

	for s.queue.Len() > 0 && !s.work.isSpent() {
		p, _ := heap.Pop(&s.queue).(*path)
		if p.last.to == s.origin {
			return p.circuit()
		}
		if !s.extended[p.end()] {
			s.extend(p)
		}
	}
	return nil
}

// extend offers each path that is one link longer than p.
func (s *circuitSearch) extend(p *path) {
	s.extended[p.end()] = true

	node := p.last.to
	if node == notStarted {
		node = s.origin
	}
	for _, l := range s.graph.out[node] {
		if !s.graph.removed[l.to] {
			times := s.timesWith(p.times, l)
			s.offer(path{last: l, before: p, length: p.length + 1, times: times})
		}
	}
}

// timesWith returns those of the times at which a link can have a message, or nil if there are
// none.
func (s *circuitSearch) timesWith(times *commonTimes, l link) *commonTimes {
	return s.graph.intersections.of(times, s.graph.series[l.flow], s.work)
}

// offer queues a path, unless it can lead to nothing new.
func (s *circuitSearch) offer(p path) {
	if p.times == nil || s.extended[p.end()] {
		return
	}
	if s.toBeat != nil && p.times.firstTime() >= s.toBeat.Time {
		return
	}
	s.work.spend(1)
	heap.Push(&s.queue, new(p))
}

// circuit returns the circuit that p has closed. It visits no node twice, because the path without
// the detour would be shorter and no later, and so would have left the queue first.
func (p *path) circuit() *Circuit {
	circuit := &Circuit{Time: p.times.firstTime()}
	for rest := p; rest.before != nil; rest = rest.before {
		circuit.Flows = append(circuit.Flows, rest.last.flow)
		circuit.Nodes = append(circuit.Nodes, rest.last.from)
	}
	slices.Reverse(circuit.Flows)
	slices.Reverse(circuit.Nodes)
	return circuit
}

// pathQueue is a [heap.Interface] that orders paths by their first time, and then by length.
type pathQueue struct{ paths []*path }

func (q *pathQueue) Len() int { return len(q.paths) }

func (q *pathQueue) Swap(i, j int) { q.paths[i], q.paths[j] = q.paths[j], q.paths[i] }

func (q *pathQueue) Less(i, j int) bool {
	a, b := q.paths[i], q.paths[j]
	if order := a.times.first.Cmp(b.times.first); order != 0 {
		return order < 0
	}
	return a.length < b.length
}

func (q *pathQueue) Push(x any) {
	p, _ := x.(*path)
	q.paths = append(q.paths, p)
}

func (q *pathQueue) Pop() any {
	last := len(q.paths) - 1
	p := q.paths[last]
	q.paths = q.paths[:last]
	return p
}
