package dsaam

import (
	"fmt"
	"math/bits"
	"sync/atomic"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// System is all the nodes of a set-up, joined by bounded buffers. Its methods
// must not be called at the same time; Run itself can use many goroutines.
type System[P any] struct {
	setup    *scenario.DSAAM
	stations []station[P]
	// channels has, for each flow, one channel for each sink.
	channels [][]channel[P]
}

// station is a node with its ends of the channels.
type station[P any] struct {
	*Node[P]
	// wires has, for each port, an input's channel or all of an output's.
	wires [][]channel[P]
	err   error
	// observe is nil, or the node's share of the function given to Observe.
	observe func(task Task, next spec.Ticks)
	// queued reports that a worker is going to look at the node.
	queued atomic.Bool
	_      [64]byte
}

// channel is a ring with one writer and one reader.
type channel[P any] struct {
	ring         []Message[P]
	capacity     uint64
	source, sink int
	// written and read count messages. wanted is one more than the timestamp for
	// which the sink last found an event flow's ring empty: its request.
	written, read atomic.Uint64
	wanted        atomic.Int64
}

func (c *channel[P]) length() uint64 { return c.written.Load() - c.read.Load() }

func (c *channel[P]) slot(count uint64) *Message[P] { return &c.ring[count&uint64(len(c.ring)-1)] }

func (c *channel[P]) push(m *Message[P]) {
	written := c.written.Load()
	*c.slot(written) = *m
	c.written.Store(written + 1)
}

// New returns a system at the start of its run. Handlers go with the nodes of the
// set-up, which must not change afterwards.
func New[P any](setup *scenario.DSAAM, handlers []Handler[P]) (*System[P], error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	s := &System[P]{setup: setup, stations: make([]station[P], len(setup.Nodes)), channels: make([][]channel[P], len(setup.Flows))}
	inputs := map[[2]int][]channel[P]{}
	slots := 0
	for f, flow := range setup.Flows {
		size := 1 << bits.Len(uint(flow.Buffer-1))
		if slots += size * len(flow.To); slots > queue.MaxBuffered {
			return nil, fmt.Errorf("flow %q: the buffers hold more than the limit of %d messages for a run", flow.Name, queue.MaxBuffered)
		}
		s.channels[f] = make([]channel[P], len(flow.To))
		for k, sink := range flow.To {
			c := &s.channels[f][k]
			c.ring, c.capacity, c.source, c.sink = make([]Message[P], size), uint64(flow.Buffer), flow.From, sink
			inputs[[2]int{f, sink}] = s.channels[f][k : k+1]
		}
	}
	quantum := setup.Quantum()
	for n, tasks := range tasksByNode(setup) {
		if len(handlers) != len(setup.Nodes) || handlers[n] == nil {
			return nil, fmt.Errorf("each of the %d nodes needs a handler", len(setup.Nodes))
		}
		st := &s.stations[n]
		st.Node = newNode(setup, n, tasks, quantum, handlers[n])
		for _, p := range st.ports {
			if p.Emits {
				st.wires = append(st.wires, s.channels[p.Flow])
			} else {
				st.wires = append(st.wires, inputs[[2]int{p.Flow, n}])
			}
		}
	}
	return s, nil
}

// Node returns a node, to [Node.Raise] events on it or see what it does [Node.Next].
func (s *System[P]) Node(index int) *Node[P] { return s.stations[index].Node }

// Observe has f called for every task that is done, with the flow's next timestamp.
// The calls come from the workers, each before any other node can notice its task.
func (s *System[P]) Observe(f func(node int, task Task, next spec.Ticks)) {
	for n := range s.stations {
		s.stations[n].observe = func(task Task, next spec.Ticks) { f(n, task, next) }
	}
}

// Step lets one node do one task, and returns it. It returns false if the node
// has to wait for a message, or for room at every sink. Run is made of such steps.
func (s *System[P]) Step(node int) (Task, bool, error) {
	st := &s.stations[node]
	task, done := st.step(spec.MaxTicks, func(int) {})
	return task, done, st.err
}

// step is [System.Step] for tasks before a time. It calls wake for each node that
// may have become able to move.
func (st *station[P]) step(until spec.Ticks, wake func(node int)) (Task, bool) {
	p := st.next()
	task, wires := p.Task, st.wires[p.Port]
	switch {
	case st.err != nil || task.Time >= until:
		return task, false
	case task.Emits && hasRoom(wires):
		m, err := st.emit(p)
		return task, st.send(task, m, err, wires, wake)
	case !task.Emits && wires[0].length() > 0:
		c := &wires[0]
		read := c.read.Load()
		if st.err = st.consume(p, c.slot(read)); st.err != nil {
			return task, false
		}
		if st.observe != nil {
			st.observe(task, p.Time)
		}
		*c.slot(read) = Message[P]{}
		c.read.Store(read + 1)
		wake(c.source)
		return task, true
	case !task.Emits && p.flow.Lookahead > 0 && wires[0].wanted.Swap(int64(task.Time)+1) != int64(task.Time)+1:
		wake(wires[0].source)
	}
	return st.respond(task, until, wake)
}

// respond uses the time in which the node is blocked on a task to answer one request.
func (st *station[P]) respond(blocked Task, until spec.Ticks, wake func(node int)) (Task, bool) {
	for port := st.firstEvent; port < len(st.ports); port++ {
		task, wires := st.ports[port].Task, st.wires[port]
		if task.Time >= until || !isWanted(wires, task.Time) || !hasRoom(wires) {
			continue
		}
		if m, err := st.Respond(port); m != nil || err != nil {
			return task, st.send(task, m, err, wires, wake)
		}
	}
	return blocked, false
}

func (st *station[P]) send(task Task, m *Message[P], err error, wires []channel[P], wake func(node int)) bool {
	if st.err = err; err != nil {
		return false
	}
	if st.observe != nil {
		st.observe(task, m.Next)
	}
	for i := range wires {
		wires[i].push(m)
		wake(wires[i].sink)
	}
	return true
}

func hasRoom[P any](wires []channel[P]) bool {
	for i := range wires {
		if wires[i].length() >= wires[i].capacity {
			return false
		}
	}
	return true
}

func isWanted[P any](wires []channel[P], time spec.Ticks) bool {
	for i := range wires {
		if wires[i].wanted.Load() == int64(time)+1 {
			return true
		}
	}
	return false
}
