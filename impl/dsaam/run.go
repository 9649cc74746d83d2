package dsaam

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/spec"
)

// Deadlock is a circuit of nodes that each wait for the next one's message.
type Deadlock struct {
	// Nodes[i] waits for the message of Flows[i] with the timestamp Time.
	Nodes, Flows []string
	Time         spec.Ticks

	timebase spec.Timebase
}

func (d *Deadlock) Error() string {
	var waits []string
	for i, node := range d.Nodes {
		waits = append(waits, fmt.Sprintf("%s waits for %s", node, d.Flows[i]))
	}
	return fmt.Sprintf("deadlock at %s: %s", d.timebase.Moment(d.Time), strings.Join(waits, ", "))
}

// Run does every task before the time until, on up to this many goroutines. More
// than one pays only if handlers take a microsecond or more.
//
// The error is the earliest [*FlowError], or else a [*Deadlock] once nothing more
// can be done, or else that of ctx. After the last two the system can be saved or
// run further.
func (s *System[P]) Run(ctx context.Context, until spec.Ticks, workers int) error {
	r := &run[P]{System: s, inboxes: make([]chan int, min(max(workers, 1), len(s.stations))), done: make(chan struct{})}
	r.until.Store(int64(min(until, spec.MaxTicks)))
	r.busy.Store(int64(len(r.inboxes)))
	for i := range r.inboxes {
		r.inboxes[i] = make(chan int, len(s.stations)/len(r.inboxes)+1)
	}
	for n := range s.stations {
		s.stations[n].queued.Store(true)
	}
	defer context.AfterFunc(ctx, func() { r.stopped.Store(true) })()
	var helpers sync.WaitGroup
	for i := 1; i < len(r.inboxes); i++ {
		helpers.Go(func() { r.work(i) })
	}
	r.work(0)
	helpers.Wait()
	return s.outcome(ctx, until, r.stopped.Load())
}

// run is one call of Run. Each worker owns a contiguous share of the nodes.
type run[P any] struct {
	*System[P]
	inboxes []chan int
	until   atomic.Int64
	stopped atomic.Bool
	// busy counts the workers that have work, and the nodes in inboxes. Whoever
	// brings it to zero closes done.
	busy atomic.Int64
	done chan struct{}
}

func (r *run[P]) owner(node int) int { return node * len(r.inboxes) / len(r.stations) }

func (r *run[P]) work(worker int) {
	var ready, next []int
	for n := range r.stations {
		if r.owner(n) == worker {
			next = append(next, n)
		}
	}
	first, last := next[0], next[len(next)-1]
	wake := func(n int) {
		switch queued := &r.stations[n].queued; {
		case queued.Load() || queued.Swap(true):
		case first <= n && n <= last:
			next = append(next, n)
		default:
			r.busy.Add(1)
			r.inboxes[r.owner(n)] <- n
		}
	}
	for {
		for len(r.inboxes[worker]) > 0 {
			next = append(next, <-r.inboxes[worker])
			r.busy.Add(-1)
		}
		if len(next) == 0 {
			if r.busy.Add(-1) == 0 {
				close(r.done)
			}
			select {
			case n := <-r.inboxes[worker]:
				next = append(next, n)
			case <-r.done:
				return
			}
		}
		ready, next = next, ready[:0]
		for _, n := range ready {
			r.drain(&r.stations[n], wake)
		}
	}
}

// drain lets a node move until it blocks.
func (r *run[P]) drain(st *station[P], wake func(int)) {
	// Whatever arrives from here on queues the node again, so nothing is missed.
	st.queued.Store(false)
	for moved := true; moved && !r.stopped.Load(); {
		_, moved = st.step(spec.Ticks(r.until.Load()), wake)
	}
	if st.err == nil {
		return
	}
	// Others go on up to the time of an error, so that the earliest one is always found.
	limit := int64(st.Next().Time) + 1
	for until := r.until.Load(); limit < until && !r.until.CompareAndSwap(until, limit); {
		until = r.until.Load()
	}
}

func (s *System[P]) outcome(ctx context.Context, until spec.Ticks, stopped bool) error {
	var failure *FlowError
	earliest := 0
	for n := range s.stations {
		st := &s.stations[n]
		if e, ok := errors.AsType[*FlowError](st.err); ok && (failure == nil || e.Time < failure.Time) {
			failure = e
		}
		if st.Next().Time < s.stations[earliest].Next().Time {
			earliest = n
		}
	}
	switch {
	case failure != nil:
		return failure
	case s.stations[earliest].Next().Time >= min(until, spec.MaxTicks):
		return nil
	case stopped:
		return ctx.Err()
	}
	return s.deadlockFrom(earliest)
}

// deadlockFrom follows the waits of the earliest node, which lead into a circuit.
func (s *System[P]) deadlockFrom(node int) *Deadlock {
	var path []int
	for seen := map[int]bool{}; !seen[node]; node = s.setup.Flows[s.stations[node].Next().Flow].From {
		seen[node], path = true, append(path, node)
	}
	d := &Deadlock{Time: s.stations[node].Next().Time, timebase: s.setup.Time}
	for _, n := range path[slices.Index(path, node):] {
		d.Nodes, d.Flows = append(d.Nodes, s.setup.Nodes[n]), append(d.Flows, s.setup.Flows[s.stations[n].Next().Flow].Name)
	}
	return d
}
