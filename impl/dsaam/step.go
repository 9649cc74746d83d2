package dsaam

import (
	"sync/atomic"

	"github.com/taktsim/takt/spec"
)

const cacheLineSize = 64

// connectedNode is a node of a system, with its ends of the channels.
type connectedNode[P any] struct {
	*Node[P]
	// channels has, for each port, the one channel of an input or all those of an output.
	channels [][]channel[P]
	// err is the error that has stopped the node for good.
	err error
	// observe is nil, or calls the function given to Observe with this node's index.
	observe func(task Task, next spec.Ticks)
	// queued reports that a worker is going to look at the node.
	queued atomic.Bool

	// The next node may belong to another worker, and must not share a cache line with this one.
	_ [cacheLineSize]byte
}

// step does the node's next task if that is before until. If the task has to wait, step answers a
// request in its place, if it can. It returns the task and true if it did one, and otherwise the
// next task and false.
//
// It tells w of every node that may have become able to move. Outside a run, w is nil.
func (n *connectedNode[P]) step(until spec.Ticks, w *worker[P]) (Task, bool) {
	p := n.nextPort()
	task := p.Task
	if n.err != nil || task.Time >= until {
		return task, false
	}
	channels := n.channels[task.Port]

	if task.Emits {
		// An output waits for room at every sink, so that a message is never half sent.
		if !haveRoom(channels) {
			return n.answerRequest(task, until, w)
		}
		m, err := n.emit(p)
		if err != nil {
			n.err = err
			return task, false
		}
		n.send(task, m, channels, w)
		return task, true
	}

	c := &channels[0]
	if c.length() == 0 {
		// Only with a lookahead can the source answer ahead of its turn.
		if p.flow.Lookahead > 0 && c.request(task.Time) {
			w.wake(c.source)
		}
		return n.answerRequest(task, until, w)
	}

	// The message is consumed where it is, and its slot is given back only afterwards.
	read := c.read.Load()
	m := c.slot(read)
	if err := n.consume(p, m); err != nil {
		n.err = err
		return task, false
	}
	if n.observe != nil {
		n.observe(task, p.Time)
	}
	*m = Message[P]{} // The ring must not keep the payload alive.
	c.read.Store(read + 1)
	w.wake(c.source)
	return task, true
}

// answerRequest uses the time in which the node is blocked on a task to send one event message that
// a sink has asked for. Its results are those of step.
func (n *connectedNode[P]) answerRequest(blocked Task, until spec.Ticks, w *worker[P]) (Task, bool) {
	for port := n.numCauses; port < len(n.ports); port++ {
		task := n.ports[port].Task
		channels := n.channels[port]
		if task.Time >= until || !isRequested(channels, task.Time) || !haveRoom(channels) {
			continue
		}

		m, err := n.Respond(port)
		if err != nil {
			n.err = err
			return task, false
		}
		if m != nil {
			n.send(task, m, channels, w)
			return task, true
		}
	}
	return blocked, false
}

// send delivers the message of a task to all channels of its output, which must have room.
func (n *connectedNode[P]) send(task Task, m *Message[P], channels []channel[P], w *worker[P]) {
	if n.observe != nil {
		n.observe(task, m.Next)
	}
	for i := range channels {
		channels[i].push(m)
		w.wake(channels[i].sink)
	}
}
