package pdes

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Kernel is a way to keep LPs in order.
type Kernel = setups.Kernel

const (
	// Sequential executes the least event of all, on the caller's goroutine.
	Sequential = setups.Sequential
	// Conservative executes an event only when no earlier one can arrive. LPs that a lookahead of 0
	// joins could deadlock on different workers, so it keeps them on one.
	Conservative = setups.Conservative
	// Optimistic is Time Warp: it executes what it has, and rolls back if that was too soon.
	Optimistic = setups.Optimistic
)

const (
	maxWorkers       = 64
	defaultWindow    = 4096
	maxWindow        = 1 << 28
	defaultSaveEvery = 16
)

// Options say how to run. None of them changes a result. The zero value is sequential.
type Options struct {
	Kernel Kernel
	// Workers is the number of goroutines, at most 64. The default is GOMAXPROCS.
	Workers int
	// Placement has the worker of each LP, modulo Workers. By default, LPs with neighbouring
	// numbers share one.
	Placement []int
	// Migrate, if set, is called whenever the workers agree on the time. Unless it returns nil,
	// LPs move to that placement and the run goes on.
	Migrate func(now spec.Ticks) []int
	// Measure counts the events between each two LPs, for [Simulation.Traffic].
	Measure bool

	// Window bounds memory: it is the most uncommitted events that an optimistic worker holds.
	// A conservative one leads the others by a few windows at most. The default is 4,096.
	Window int
	// SaveEvery is how many events an optimistic LP executes between two copies of its state.
	// A rollback executes those since the last copy again. The default is 16.
	SaveEvery int

	// Verify runs sequentially, and slowly: it executes each event, rolls it back and executes it
	// again. Any difference ends the run with a [Fault] that names the field.
	Verify bool
	// Interleave, unless 0, seeds a scheduler that runs all workers on the caller's goroutine and
	// delays their messages at random. The same seed then gives even the same rollbacks.
	Interleave uint64
}

// Threads returns the number of workers that a simulation with these options has.
func (o Options) Threads() int {
	if o.Kernel == Sequential || o.Verify {
		return 1
	}
	workers := cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	return min(workers, maxWorkers)
}

func (o Options) validate() error {
	if o.Kernel < Sequential || o.Kernel > Optimistic {
		return fmt.Errorf("there is no kernel %d", int(o.Kernel))
	}
	if o.Workers < 0 || o.Window < 0 || o.SaveEvery < 0 {
		return errors.New("the options Workers, Window and SaveEvery cannot be negative")
	}
	return nil
}

// withDefaults returns the options as they take effect.
func (o Options) withDefaults() Options {
	if o.Verify {
		o.Kernel = Sequential
	}
	o.Workers = o.Threads()
	o.Window = min(cmp.Or(o.Window, defaultWindow), maxWindow)
	o.SaveEvery = cmp.Or(o.SaveEvery, defaultSaveEvery)
	return o
}
