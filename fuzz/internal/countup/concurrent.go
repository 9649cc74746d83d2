package countup

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

// Concurrent has several goroutines, the clients, use one tree at once.
//
// Their calls overlap, so no single reply is right or wrong by itself. What must hold is that the
// history is linearizable: each call can be given one instant between its start and its end, so that
// the model, taking the calls in that order, gives the same replies. The clients stamp their calls
// from one counter (race.go), and package porcupine searches for such an order (linearize.go). A
// stale read or a torn update leaves none.
//
// A lost wake-up gives no wrong reply, only a missing one. To catch it too, an await that stays
// parked after all else is quiet, though the model lets its member progress, is put at the very end
// of the history, as a claim that the member could not progress then. No order explains that.
//
// The search can take exponential time. So trees and histories are small, and a search that runs
// out of time leaves the case undecided. It never counts as passed.
type Concurrent struct {
	Sequential
	// Timeout is how long one search may take. The default is 10 s.
	Timeout time.Duration
}

// blockingAdapter is an adapter that is safe for concurrent use, and can also block.
type blockingAdapter interface {
	wire.Adapter
	// Await returns a reply that is OK once the member has progressed, and one that is not when ctx
	// ends.
	Await(ctx context.Context, name string) wire.Reply
}

const (
	mostClients    = 4
	longestHistory = 60
)

// OwnOnly implements [suite.Suite].
func (Concurrent) OwnOnly() bool { return true }

// Setup implements [suite.Suite]. Trees are small, so that the clients get in each other's way.
func (s Concurrent) Setup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned != nil {
		return pinned
	}
	size := draw.Between(src, 2, 5)
	return s.drawTree(src, bushy, size, 1)
}

// Schedule implements [suite.Suite]. It deals a sequential schedule out to the clients, and turns
// some of its ticks into awaits or reads.
func (s Concurrent) Schedule(src draw.Source, setup setups.Setup, length int) []suite.Op {
	sequential := s.Sequential
	sequential.Snapshots = false
	sequential.Membership = s.Membership && draw.OneIn(src, 2)
	ops := sequential.Schedule(src, setup, min(length, longestHistory))

	clients := draw.Between(src, 2, mostClients)
	blocking := draw.OneIn(src, 2)
	owners := assignOwners(ops, clients, blocking)

	for i := range ops {
		op := &ops[i]
		op.Client = owners[op.Name]
		if op.Client == 0 {
			op.Client = draw.Between(src, 1, clients)
		}

		switch {
		case op.Op == "tick" && blocking:
			op.Op = draw.Pick(src, "await", "await", "tick")
		case op.Op == "tick" && draw.OneIn(src, 6):
			op.Op = "time"
		}
	}
	return ops
}

// assignOwners returns the client of each member whose operations must all come from one. That is
// every member if clients block. It is also any that leaves, since its name means another asset
// after the next join, so that its operations must keep their order.
func assignOwners(ops []suite.Op, clients int, blocking bool) map[string]int {
	owners := map[string]int{}
	for _, op := range ops {
		if op.Op == "leave" || (blocking && owners[op.Name] == 0) {
			owners[op.Name] = 1 + len(owners)%clients
		}
	}
	return owners
}

// Run implements [suite.Suite]. The target must be takt's own implementation.
func (s Concurrent) Run(ctx context.Context, c suite.Case, target wire.Target) (suite.Outcome, error) {
	local, _ := target.(wire.Local)
	adapter, canBlock := local.Adapter.(blockingAdapter)
	if !canBlock {
		return suite.Outcome{}, errors.New("a concurrent history can be run only against takt's own implementation")
	}

	j := s.newJudge(c.Setup)
	initCall := wire.Call{Request: j.InitRequest(), Reply: wire.Reply{OK: true}}
	if reply := wire.Safely(adapter.Handle, initCall.Request); !reply.OK {
		return suite.Outcome{Skipped: true}, nil
	}

	r := newRace(j, adapter, c.Ops)
	history := r.run(ctx)
	if ctx.Err() != nil {
		return suite.Outcome{}, context.Cause(ctx)
	}

	out := s.JudgeHistory(c.Setup, append([]wire.Call{initCall}, history...))
	out.Cost = r.naps * callsPerNap

	// How calls overlap differs from run to run, so only what was planned is reported.
	out.Steps = len(c.Ops)
	out.Coverage.Note("a history of concurrent goroutines", true)
	out.Coverage.Note("a history with blocking waits", hasOp(c.Ops, "await"))
	out.Coverage.Note("a history with joins and leaves", hasOp(c.Ops, "join"))
	return out, nil
}

func hasOp(ops []suite.Op, name string) bool {
	return slices.ContainsFunc(ops, func(op suite.Op) bool { return op.Op == name })
}

func isClient(client int) bool { return 1 <= client && client <= mostClients }
