package countup

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
)

const (
	// A parked client that could progress is given mostNaps naps to wake up.
	nap      = time.Millisecond
	mostNaps = 300
	// callsPerNap is what a nap is charged to the budget of shrinking.
	callsPerNap = 50
)

// The activities of a client that is not in an await.
const (
	working  = -1
	finished = -2
)

// race is one run of the clients' scripts against one tree.
type race struct {
	judge   *judge
	adapter blockingAdapter
	scripts [mostClients][]wire.Request

	// clock is the logical time. It advances when any call starts or ends.
	clock atomic.Int64
	// activity has, for each client, the index of the member that it awaits, or working, or finished.
	activity [mostClients]atomic.Int64
	// naps counts how often the race slept while it waited for parked clients.
	naps int
}

func newRace(j *judge, adapter blockingAdapter, ops []suite.Op) *race {
	r := &race{judge: j, adapter: adapter}
	for _, op := range ops {
		if request, applies := j.Prepare(op.Request); applies && isClient(op.Client) {
			r.scripts[op.Client-1] = append(r.scripts[op.Client-1], request)
		}
	}
	for client := range r.activity {
		r.activity[client].Store(working)
	}
	return r
}

// run plays the scripts until every client has finished or is parked. It returns the calls in the
// order in which they started.
func (r *race) run(ctx context.Context) []wire.Call {
	ctx, unpark := context.WithCancel(ctx)
	defer unpark()

	var clients sync.WaitGroup
	var arrived atomic.Int64
	var calls [mostClients][]wire.Call
	for client := range r.scripts {
		clients.Go(func() {
			// A script is so short that it would be over before the next goroutine had started.
			arrived.Add(1)
			for arrived.Load() < mostClients {
				runtime.Gosched()
			}

			calls[client] = r.play(ctx, client)
			r.activity[client].Store(finished)
		})
	}

	overslept := r.waitUntilQuiet(ctx)
	quietAt := r.clock.Load()
	unpark()
	clients.Wait()

	// If the clock has moved since, a client did wake up, and was merely slow.
	wakeUpWasLost := overslept && r.clock.Load() == quietAt
	return r.completeHistory(slices.Concat(calls[:]...), wakeUpWasLost)
}

// completeHistory deals with the awaits that never returned, and sorts the calls. Such an await took
// no effect, and is normally left out. After a lost wake-up it goes to the end of the history, where
// it claims that its member could not progress.
func (r *race) completeHistory(history []wire.Call, wakeUpWasLost bool) []wire.Call {
	if !wakeUpWasLost {
		history = slices.DeleteFunc(history, isUnfinished)
	}
	for i := range history {
		if isUnfinished(history[i]) {
			history[i].Start = r.clock.Add(1)
			history[i].End = r.clock.Add(1)
		}
	}

	slices.SortFunc(history, func(a, b wire.Call) int { return cmp.Compare(a.Start, b.Start) })
	return history
}

func isUnfinished(c wire.Call) bool { return c.End == 0 }

// play makes the calls of one client. It stops at an await that is cancelled, and leaves that
// unfinished.
func (r *race) play(ctx context.Context, client int) []wire.Call {
	handle := func(request wire.Request) wire.Reply {
		if request.Op != "await" {
			return r.adapter.Handle(request)
		}
		r.activity[client].Store(int64(r.judge.indexOf[request.Name]))
		defer r.activity[client].Store(working)
		return r.adapter.Await(ctx, request.Name)
	}

	var calls []wire.Call
	for _, request := range r.scripts[client] {
		call := wire.Call{Request: request, Client: client + 1, Start: r.clock.Add(1)}
		call.Reply = wire.Safely(handle, request)
		if request.Op == "await" && !call.Reply.OK && call.Reply.Error == "" {
			return append(calls, call)
		}

		call.End = r.clock.Add(1)
		calls = append(calls, call)
	}
	return calls
}

// waitUntilQuiet returns when every client has finished or is parked. It gives time to one that the
// model says could progress, and reports whether such a client stayed parked all the same.
func (r *race) waitUntilQuiet(ctx context.Context) (overslept bool) {
	lastSeen := int64(-1)
	quietNaps := 0
	for ctx.Err() == nil {
		now := r.clock.Load()
		anyWorking, anyDue := r.survey()

		switch {
		case anyWorking || now != lastSeen:
			lastSeen = now
			quietNaps = 0
			runtime.Gosched()
		case !anyDue:
			return false
		case quietNaps == mostNaps:
			return true
		default:
			quietNaps++
			r.naps++
			time.Sleep(nap)
		}
	}
	return false
}

// survey reports whether any client is working, and whether any is parked but due to wake up.
func (r *race) survey() (anyWorking, anyDue bool) {
	for client := range r.activity {
		switch activity := r.activity[client].Load(); activity {
		case working:
			anyWorking = true
		case finished:
		default:
			anyDue = anyDue || r.couldProgress(int(activity))
		}
	}
	return anyWorking, anyDue
}

// couldProgress asks the model about a member, at the clocks that the implementation has.
func (r *race) couldProgress(member int) bool {
	clocks := r.judge.model.Init()
	for i, m := range r.judge.setup.Members {
		reply := wire.Safely(r.adapter.Handle, wire.Request{Op: "time", Name: m.Name})
		clocks[i] = reply.Time
		if reply.Error != "" {
			clocks.Leave(i)
		}
	}
	return r.judge.model.Actions[member].Guard(&clocks)
}
