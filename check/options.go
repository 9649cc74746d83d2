package check

import (
	"runtime"

	"github.com/taktsim/takt/check/internal/visited"
)

const defaultMemory = 2 << 30

// Options tune an engine. The zero value is ready to use.
type Options struct {
	// Workers is the number of goroutines, at most 64. The default is GOMAXPROCS.
	Workers int
	// Progress, if set, is called often, by one goroutine at a time.
	Progress func(Progress)

	// Memory limits what a search stores, in bytes. The default is 2 GiB.
	Memory int64
	// MaxStates stops a search soon after it has stored this many states.
	MaxStates int64

	// Seed chooses the random walks.
	Seed uint64
	// Walks is the number of random walks. The default suits the size of the model.
	Walks int
	// Depth is the most steps in one walk. The default suits the size of the model.
	Depth int
}

// Progress is how far an engine has come.
type Progress struct {
	// Phase is "search", "cycles" or "walks".
	Phase string
	// These are the counts of [spec.Result], so far.
	States, Transitions, Depth, Walks int64
}

// The values of Progress.Phase.
const (
	phaseSearch = "search"
	phaseCycles = "cycles"
	phaseWalks  = "walks"
)

// withDefaults fills in the defaults that do not depend on the model.
func (o Options) withDefaults() Options {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	// Workers divide the shards among themselves, so more of them would have nothing to do.
	o.Workers = min(o.Workers, visited.Shards)

	if o.Memory <= 0 {
		o.Memory = defaultMemory
	}
	if o.MaxStates <= 0 || o.MaxStates > visited.Capacity {
		o.MaxStates = visited.Capacity
	}
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	return o
}
