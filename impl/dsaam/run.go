package dsaam

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/spec"
)

// Run does every task before the time until, on up to this many goroutines. More than one pays only
// if handlers take a microsecond or more.
//
// The error is the earliest [*FlowError], or else a [*Deadlock] once nothing more can be done, or
// else that of ctx. After the last two the system can be saved or run further.
func (s *System[P]) Run(ctx context.Context, until spec.Ticks, workers int) error {
	until = min(until, spec.MaxTicks)
	workers = min(max(workers, 1), len(s.nodes))
	r := newRun(s, until, workers)

	stopWatching := context.AfterFunc(ctx, func() { r.cancelled.Store(true) })
	defer stopWatching()

	var others sync.WaitGroup
	for id := 1; id < workers; id++ {
		others.Go(func() { r.work(id) })
	}
	r.work(0)
	others.Wait()

	if failure := s.earliestFailure(); failure != nil {
		return failure
	}
	earliest := s.earliestNode()
	switch {
	case s.nodes[earliest].Next().Time >= until:
		return nil
	case r.cancelled.Load():
		return ctx.Err()
	default:
		return s.deadlockFrom(earliest)
	}
}

// earliestFailure returns the nodes' error with the lowest timestamp, or nil if there is none.
func (s *System[P]) earliestFailure() *FlowError {
	var earliest *FlowError
	for i := range s.nodes {
		failure, ok := errors.AsType[*FlowError](s.nodes[i].err)
		if ok && (earliest == nil || failure.Time < earliest.Time) {
			earliest = failure
		}
	}
	return earliest
}

// earliestNode returns the node whose next task has the lowest timestamp.
func (s *System[P]) earliestNode() int {
	earliest := 0
	for i := range s.nodes {
		if s.nodes[i].Next().Time < s.nodes[earliest].Next().Time {
			earliest = i
		}
	}
	return earliest
}

// run is one call of Run.
//
// Each worker owns a contiguous share of the nodes, and only it steps them, so a node needs no
// lock. A node that may be able to move is always queued with its owner, or being stepped. All are
// queued at the start, and a step that gives a node a message, room or a request queues that node
// again. A node's queued flag keeps it from being queued twice, which bounds the inboxes, so
// sending to one never blocks.
//
// The run is over when no node is queued or being stepped. An idle worker cannot tell that by
// itself, since another may be about to send it a node. So busy counts the workers that are not
// idle, and the nodes in inboxes. A node is counted before it is sent, by a worker that is itself
// still counted, so busy reaches zero only at the end. Whoever brings it there closes done.
type run[P any] struct {
	*System[P]
	// inboxes has, for each worker, the nodes of its own that other workers have queued.
	inboxes []chan int
	// until is the time before which tasks are done. An error lowers it.
	until atomic.Int64
	// cancelled reports that the context has ended.
	cancelled atomic.Bool
	busy      atomic.Int64
	done      chan struct{}
}

func newRun[P any](s *System[P], until spec.Ticks, workers int) *run[P] {
	r := &run[P]{System: s, inboxes: make([]chan int, workers), done: make(chan struct{})}
	r.until.Store(int64(until))
	r.busy.Store(int64(workers))

	largestShare := len(s.nodes)/workers + 1
	for id := range r.inboxes {
		r.inboxes[id] = make(chan int, largestShare)
	}
	// Each worker puts its own nodes into its queue when it starts.
	for i := range s.nodes {
		s.nodes[i].queued.Store(true)
	}
	return r
}

// owner returns the worker that steps a node.
func (r *run[P]) owner(node int) int { return node * len(r.inboxes) / len(r.nodes) }

// lowerUntil ends the run before this time, unless it ends sooner already.
func (r *run[P]) lowerUntil(limit spec.Ticks) {
	for {
		until := r.until.Load()
		if until <= int64(limit) || r.until.CompareAndSwap(until, int64(limit)) {
			return
		}
	}
}

// worker is one goroutine of a run.
type worker[P any] struct {
	run *run[P]
	// nodes are all those of the system, of which it owns those from first to last.
	nodes       []connectedNode[P]
	first, last int
	inbox       chan int
	// queue has the nodes of its own that it is going to look at.
	queue []int
}

// work is the life of one worker. It returns when the run is over.
func (r *run[P]) work(id int) {
	w := worker[P]{run: r, nodes: r.nodes, inbox: r.inboxes[id]}
	for node := range r.nodes {
		if r.owner(node) == id {
			w.queue = append(w.queue, node)
		}
	}
	w.first, w.last = w.queue[0], w.queue[len(w.queue)-1]

	// The queue fills again while a batch is worked off, so two slices take turns.
	var batch []int
	for {
		for len(w.inbox) > 0 {
			w.queue = append(w.queue, <-w.inbox)
			r.busy.Add(-1)
		}
		if len(w.queue) == 0 && !w.awaitNode() {
			return
		}

		batch, w.queue = w.queue, batch[:0]
		for _, node := range batch {
			w.stepUntilBlocked(&w.nodes[node])
		}
	}
}

// awaitNode idles until another worker sends a node, and queues that. It returns false if the run
// is over.
func (w *worker[P]) awaitNode() bool {
	if w.run.busy.Add(-1) == 0 {
		close(w.run.done)
	}
	select {
	case node := <-w.inbox:
		// The node leaves the count of busy, and this worker enters it, so that stays as it is.
		w.queue = append(w.queue, node)
		return true
	case <-w.run.done:
		return false
	}
}

func (w *worker[P]) stepUntilBlocked(n *connectedNode[P]) {
	// The flag is cleared before the node looks at its channels. Whatever arrives too late for that
	// look then queues the node again, so nothing is missed.
	n.queued.Store(false)

	r := w.run
	for !r.cancelled.Load() {
		until := spec.Ticks(r.until.Load())
		if _, moved := n.step(until, w); !moved {
			break
		}
	}

	if n.err != nil {
		// The others go on up to and including the time of this error. The earliest error of all is
		// therefore found in every run, however the workers are scheduled.
		r.lowerUntil(n.Next().Time + 1)
	}
}

// wake queues a node with its owner, unless it is queued already. A nil worker does nothing.
func (w *worker[P]) wake(node int) {
	if w == nil {
		return
	}
	// The load spares the much dearer swap for a node that is queued already.
	queued := &w.nodes[node].queued
	if queued.Load() || queued.Swap(true) {
		return
	}

	if w.first <= node && node <= w.last {
		w.queue = append(w.queue, node)
		return
	}
	r := w.run
	r.busy.Add(1)
	r.inboxes[r.owner(node)] <- node
}
