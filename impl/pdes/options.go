package pdes

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Kernel is a way to keep LPs in order.
type Kernel = scenario.Kernel

const (
	// Sequential executes the least event of all, on the caller's goroutine.
	Sequential = scenario.Sequential
	// Conservative executes an event only when no earlier one can arrive. LPs that a
	// lookahead of 0 joins could deadlock apart, so it keeps them on one worker.
	Conservative = scenario.Conservative
	// Optimistic is Time Warp: it executes what it has, and rolls back if that was too soon.
	Optimistic = scenario.Optimistic
)

const maxWorkers = 64

// Options say how to run. None of them changes a result. The zero value is sequential.
type Options struct {
	Kernel Kernel
	// Workers is the number of goroutines, at most 64. The default is GOMAXPROCS.
	Workers int
	// Placement has the worker of each LP, modulo Workers. By default, LPs with
	// neighbouring numbers share one.
	Placement []int
	// Migrate, if set, is called whenever the workers agree on the time. Unless it
	// returns nil, LPs move to that placement and the run goes on.
	Migrate func(now spec.Ticks) []int
	// Measure counts the events between each two LPs, for [Simulation.Traffic].
	Measure bool

	// Window bounds memory: it is the most uncommitted events that an optimistic worker
	// holds. A conservative one leads the others by a few windows at most. The default is 4,096.
	Window int
	// SaveEvery is how many events an optimistic LP executes between two copies of its
	// state. A rollback executes those since the last copy again. The default is 16.
	SaveEvery int

	// Verify runs sequentially, and slowly: it executes each event, rolls it back and
	// executes it again. Any difference ends the run with a [Fault] that names the field.
	Verify bool
	// Interleave, unless 0, seeds a scheduler that runs all workers on the caller's
	// goroutine and delays their messages at random. Even rollbacks then repeat.
	Interleave uint64
}

// Threads returns the number of workers that a simulation with these options has.
func (o Options) Threads() int {
	if o.Kernel == Sequential || o.Verify {
		return 1
	}
	return min(cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), maxWorkers)
}

func (o Options) complete() (Options, error) {
	switch {
	case o.Kernel < Sequential || o.Kernel > Optimistic:
		return o, fmt.Errorf("there is no kernel %d", int(o.Kernel))
	case min(o.Workers, o.Window, o.SaveEvery) < 0:
		return o, errors.New("the options Workers, Window and SaveEvery cannot be negative")
	case o.Verify:
		o.Kernel = Sequential
	}
	o.Workers = o.Threads()
	o.Window, o.SaveEvery = min(cmp.Or(o.Window, 4096), 1<<28), cmp.Or(o.SaveEvery, 16)
	return o, nil
}

// Effort is what a kernel has done besides the events that count. Unlike a
// result, it depends on the options and on how the threads were scheduled.
type Effort struct {
	// Rounds counts how often the workers agreed on the global virtual time.
	Rounds       int64 `json:"rounds"`
	NullMessages int64 `json:"null_messages"`
	Rollbacks    int64 `json:"rollbacks"`
	// Undone counts the events that were rolled back, and Repeated those that were
	// executed again to get from a saved state to the point of a rollback.
	Undone       int64 `json:"undone"`
	Repeated     int64 `json:"repeated"`
	AntiMessages int64 `json:"anti_messages"`
	// Migrations counts the LPs that changed their worker.
	Migrations int64 `json:"migrations"`
	// Uncommitted is the most events that one worker has held uncommitted.
	Uncommitted int64 `json:"uncommitted"`
}

func (e *Effort) add(other Effort) {
	*e = Effort{
		e.Rounds + other.Rounds, e.NullMessages + other.NullMessages, e.Rollbacks + other.Rollbacks, e.Undone + other.Undone, e.Repeated + other.Repeated,
		e.AntiMessages + other.AntiMessages, e.Migrations + other.Migrations, max(e.Uncommitted, other.Uncommitted),
	}
}
