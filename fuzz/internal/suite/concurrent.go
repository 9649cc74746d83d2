package suite

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"html"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec/scenario"
)

// Concurrent has several goroutines use one tree at once, and checks that what
// they saw is linearizable: that the model could have done it in some order.
type Concurrent struct {
	Countup
	// Patience is how long one check may take before it is unknown. The default is 10 s.
	Patience time.Duration
}

// Shared is an adapter that is safe for concurrent use, and can also block.
type Shared interface {
	wire.Adapter
	// Await returns a reply that is OK once the member has progressed, and one that
	// is not when ctx ends.
	Await(ctx context.Context, name string) wire.Reply
}

const mostClients = 4

// Setup implements [Suite]. Trees are small, so that goroutines meet.
func (s Concurrent) Setup(src Source, pinned scenario.Setup) scenario.Setup {
	if pinned != nil {
		return pinned
	}
	size := 2 + src.IntN(4)
	return s.tree(src, size, 1, func(i int, cores []int) (int, bool) { return pick(src, cores...), oneIn(src, 3) && i < size-1 })
}

// Schedule implements [Suite]. Histories are short, since checking one is hard.
func (s Concurrent) Schedule(src Source, setup scenario.Setup, length int) []Op {
	s.Snapshots, s.Membership = false, s.Membership && src.IntN(2) == 1
	ops := s.Countup.Schedule(src, setup, min(length, 60))
	clients, blocking := 2+src.IntN(mostClients-1), src.IntN(2) == 1
	owners := map[string]int{}
	for _, op := range ops {
		// A name means another asset after a leave, so its operations keep their order.
		if op.Op == "leave" || (blocking && owners[op.Name] == 0) {
			owners[op.Name] = 1 + len(owners)%clients
		}
	}
	for i := range ops {
		if ops[i].Client = owners[ops[i].Name]; ops[i].Client == 0 {
			ops[i].Client = 1 + src.IntN(clients)
		}
		if ops[i].Op == "tick" && blocking {
			ops[i].Op = pick(src, "await", "await", "tick")
		} else if ops[i].Op == "tick" && oneIn(src, 6) {
			ops[i].Op = "time"
		}
	}
	return ops
}

// Run implements [Suite]. The target must be a [wire.Local] with a [Shared] adapter.
func (s Concurrent) Run(ctx context.Context, c Case, target wire.Target) (Outcome, error) {
	local, _ := target.(wire.Local)
	shared, ok := local.Adapter.(Shared)
	if !ok {
		return Outcome{}, errors.New("a concurrent history can be run only against takt's own implementation")
	}
	j := s.newJudge(c.Setup, Coverage{})
	init := j.start()
	r := race{judge: j, shared: shared}
	if reply := wire.Safely(shared.Handle, init); !reply.OK {
		return Outcome{Skipped: true}, nil
	}
	for _, op := range c.Ops {
		if request, applies := j.prepare(op.Request); applies && op.Client > 0 && op.Client <= mostClients {
			r.scripts[op.Client-1] = append(r.scripts[op.Client-1], request)
		}
	}
	history, waited := r.run(ctx)
	if ctx.Err() != nil {
		return Outcome{}, context.Cause(ctx)
	}
	out := s.Judge(c.Setup, append([]wire.Call{{Request: init, Reply: wire.Reply{OK: true}}}, history...))
	out.Cost, out.Steps = waited, len(c.Ops)
	// How calls overlap differs from run to run, so only what was planned is reported.
	out.Coverage.note("a history of concurrent goroutines", true)
	out.Coverage.note("a history with blocking waits", slices.ContainsFunc(c.Ops, func(op Op) bool { return op.Op == "await" }))
	out.Coverage.note("a history with joins and leaves", slices.ContainsFunc(c.Ops, func(op Op) bool { return op.Op == "join" }))
	return out, nil
}

// race is one run of the clients' scripts.
type race struct {
	judge   *countupJudge
	shared  Shared
	scripts [mostClients][]wire.Request
	clock   atomic.Int64
	// awaiting has, for each client, its member's index plus one while it is in an
	// Await, 0 while it does something else, and -1 once it is done.
	awaiting [mostClients]atomic.Int64
}

// run returns the history, and how long it waited for parked clients, in calls.
func (r *race) run(ctx context.Context) (history []wire.Call, waited int) {
	ctx, release := context.WithCancel(ctx)
	defer release()
	var clients sync.WaitGroup
	var arrived atomic.Int64
	var calls [mostClients][]wire.Call
	for client := range r.scripts {
		clients.Go(func() {
			for arrived.Add(1); arrived.Load() < mostClients; {
				runtime.Gosched()
			}
			calls[client] = r.play(ctx, client)
			r.awaiting[client].Store(-1)
		})
	}
	parked, waited := r.watch(ctx)
	frozenAt := r.clock.Load()
	release()
	clients.Wait()
	history = slices.Concat(calls[:]...)
	// An Await that was still parked when all was quiet claims that it could not progress then.
	parked = parked && r.clock.Load() == frozenAt
	history = slices.DeleteFunc(history, func(c wire.Call) bool { return c.End == 0 && !parked })
	for i := range history {
		if history[i].End == 0 {
			history[i].Start, history[i].End = r.clock.Add(1), r.clock.Add(1)
		}
	}
	slices.SortFunc(history, func(a, b wire.Call) int { return int(a.Start - b.Start) })
	return history, waited
}

func (r *race) play(ctx context.Context, client int) (calls []wire.Call) {
	for _, request := range r.scripts[client] {
		call := wire.Call{Request: request, Client: client + 1, Start: r.clock.Add(1)}
		call.Reply = wire.Safely(func(request wire.Request) wire.Reply {
			if request.Op != "await" {
				return r.shared.Handle(request)
			}
			r.awaiting[client].Store(int64(r.judge.indexOf[request.Name]) + 1)
			defer r.awaiting[client].Store(0)
			return r.shared.Await(ctx, request.Name)
		}, request)
		if request.Op == "await" && !call.Reply.OK && call.Reply.Error == "" {
			return append(calls, call)
		}
		call.End = r.clock.Add(1)
		calls = append(calls, call)
	}
	return calls
}

// watch returns when every client is done or parked. It is patient with one that
// the model says could progress, and reports true if that one stayed parked.
func (r *race) watch(ctx context.Context) (overslept bool, waited int) {
	const patience, callsPerNap = 300, 50
	for naps, last := 0, int64(-1); ctx.Err() == nil; {
		now, busy, due := r.clock.Load(), false, false
		for client := range r.awaiting {
			member := r.awaiting[client].Load() - 1
			busy, due = busy || member == -1, due || (member >= 0 && r.couldProgress(int(member)))
		}
		switch {
		case busy || now != last:
			naps, last = 0, now
			runtime.Gosched()
		case !due || naps == patience:
			return due, waited
		default:
			naps, waited = naps+1, waited+callsPerNap
			time.Sleep(time.Millisecond)
		}
	}
	return false, waited
}

func (r *race) couldProgress(member int) bool {
	clocks := r.judge.model.Init()
	for i, m := range r.judge.setup.Members {
		reply := wire.Safely(r.shared.Handle, wire.Request{Op: "time", Name: m.Name})
		if clocks[i] = reply.Time; reply.Error != "" {
			clocks.Leave(i)
		}
	}
	return r.judge.model.Actions[member].Guard(&clocks)
}

// Malformed returns the index of the first call that no run could have recorded,
// or else the number of calls.
func (s Concurrent) Malformed(setup scenario.Setup, calls []wire.Call) int {
	j := s.newJudge(setup, Coverage{})
	for i, c := range calls[1:] {
		member, known := j.indexOf[c.Request.Name]
		moves := c.Request.Op == "join" || c.Request.Op == "leave"
		if !known || c.Client < 1 || c.Client > mostClients || c.Start >= c.End || (moves && j.setup.Members[member].IsCore()) ||
			(!moves && !slices.Contains([]string{"tick", "time", "await"}, c.Request.Op)) {
			return i + 1
		}
	}
	return len(calls)
}

// Judge decides whether a history, which starts with its init, is linearizable.
func (s Concurrent) Judge(setup scenario.Setup, calls []wire.Call) Outcome {
	out := Outcome{Calls: calls, Varies: true, Coverage: Coverage{}}
	j := s.newJudge(setup, Coverage{})
	result, _ := s.linearize(j, calls[1:])
	out.Unknown = result == porcupine.Unknown
	if result != porcupine.Illegal {
		return out
	}
	// A call that changed nothing can be left out without making a legal history illegal.
	for i := len(calls) - 1; i > 0; i-- {
		if fewer := slices.Delete(slices.Clone(out.Calls), i, i+1); changedNothing(out.Calls, i) {
			if result, _ := s.linearize(j, fewer[1:]); result == porcupine.Illegal {
				out.Calls = fewer
			}
		}
	}
	out.Deviation = &Deviation{
		Expected: "calls that take effect one at a time, in some order", Actual: "no order of these calls fits the model", Rule: "linearizability",
		Why: "a call saw a state that never was, or a wait was not woken",
		Page: func() ([]byte, error) {
			var page bytes.Buffer
			_, info := s.linearize(j, out.Calls[1:])
			err := porcupine.Visualize(j.sequential(), info, &page)
			return page.Bytes(), err
		},
	}
	return out
}

// changedNothing reports that a call only read, or answered what an earlier call had.
func changedNothing(calls []wire.Call, i int) bool {
	c := calls[i]
	if c.Request.Op == "time" || (c.Request.Op == "await" && !c.Reply.OK) {
		return true
	}
	return c.Request.Op == "tick" && c.Reply.Error == "" && (c.Reply.Time == 0 || slices.ContainsFunc(calls[1:i], func(earlier wire.Call) bool {
		return earlier.Request.Name == c.Request.Name && earlier.End < c.Start && earlier.Reply.Time == c.Reply.Time
	}))
}

func (s Concurrent) linearize(j *countupJudge, calls []wire.Call) (porcupine.CheckResult, porcupine.LinearizationInfo) {
	history := make([]porcupine.Operation, len(calls))
	for i, c := range calls {
		history[i] = porcupine.Operation{ClientId: c.Client - 1, Input: c.Request, Output: c.Reply, Call: c.Start, Return: c.End}
	}
	return porcupine.CheckOperationsVerbose(j.sequential(), history, cmp.Or(s.Patience, 10*time.Second))
}

// sequential is the model in the form that porcupine takes.
func (j *countupJudge) sequential() porcupine.Model {
	clocksOf := func(state any) countup.Clocks { clocks, _ := state.(countup.Clocks); return clocks }
	callOf := func(input, output any) (c wire.Call) {
		c.Request, _ = input.(wire.Request)
		c.Reply, _ = output.(wire.Reply)
		return c
	}
	return porcupine.Model{
		Init: func() any { return j.model.Init() },
		Step: func(state, input, output any) (bool, any) {
			clocks, c := slices.Clone(clocksOf(state)), callOf(input, output)
			want := j.apply(clocks, c.Request)
			return c.Reply.Error == "" && c.Reply.OK == want.OK && c.Reply.Time == want.Time, clocks
		},
		Equal:             func(a, b any) bool { return slices.Equal(clocksOf(a), clocksOf(b)) },
		DescribeOperation: func(input, output any) string { return html.EscapeString(Describe(callOf(input, output))) },
		DescribeState:     func(state any) string { return fmt.Sprint(state) },
	}
}
