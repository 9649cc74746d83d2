package check

import (
	"cmp"
	"runtime"

	"github.com/taktsim/takt/check/internal/visited"
)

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

	// Seed chooses the random walks, Walks is their number, and Depth the most
	// steps in one. By default Walks and Depth suit the size of the model.
	Seed         uint64
	Walks, Depth int
}

// Progress is how far an engine has come.
type Progress struct {
	// Phase is "search", "cycles" or "walks".
	Phase                             string
	States, Transitions, Depth, Walks int64
}

func (o Options) withDefaults() Options {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	o.Workers = min(o.Workers, visited.Shards)
	o.Memory = cmp.Or(max(o.Memory, 0), 2<<30)
	if o.MaxStates <= 0 || o.MaxStates > visited.Capacity {
		o.MaxStates = visited.Capacity
	}
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	return o
}
