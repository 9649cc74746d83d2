package setups

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// PDES is a parallel discrete-event simulation, made of logical processes (LPs).
type PDES struct {
	Kernel Kernel
	// Until is the time before which events are executed.
	Until spec.Ticks
	Time  spec.Timebase

	// Exactly one of these workloads is set.
	Relay  *Relay
	PHOLD  *PHOLD
	Banyan *Banyan
	MM1    *MM1

	// Statistics and Placement are optional, and for runs. No verdict depends on them.
	Statistics *Statistics
	Placement  *Placement
}

// Timebase implements [Setup].
func (p *PDES) Timebase() spec.Timebase { return p.Time }

// LPs returns how many LPs a well-formed set-up has.
func (p *PDES) LPs() int {
	switch {
	case p.Relay != nil:
		return len(p.Relay.LPs)
	case p.PHOLD != nil:
		return p.PHOLD.LPs
	case p.Banyan != nil:
		switchesPerStage := 1 << (p.Banyan.Stages - 1)
		return p.Banyan.Stages * switchesPerStage
	default:
		return 2 // An M/M/1 queue is a source and a server.
	}
}

// Kernel is a way to keep LPs in order.
type Kernel int

// The kernels. A file's default is Conservative.
const (
	// Sequential executes all events in order, one at a time.
	Sequential Kernel = iota
	// Conservative executes an event once no earlier one can reach its LP.
	Conservative
	// Optimistic executes events at once, and rolls back those that came too early.
	Optimistic
)

var kernelNames = []string{"sequential", "conservative", "optimistic"}

func (k Kernel) String() string { return kernelNames[k] }

// KernelNames returns the name of each kernel, at its value.
func KernelNames() []string { return slices.Clone(kernelNames) }

// PHOLD is the usual benchmark, in which each event causes one more.
type PHOLD struct {
	LPs int
	// Events is how many each LP starts with.
	Events int
	// Remote is the fraction of the events that go to a random LP.
	Remote float64
	// Lookahead is the fixed part of the time from an event to the one that it causes.
	Lookahead spec.Ticks
	// Mean is the mean of the rest of that time, which is exponential.
	Mean spec.Ticks
}

// Banyan is a switch of 2^Stages ports, made of 2-by-2 switches with output queues. Cells arrive
// at random, and go to random ports.
type Banyan struct {
	Stages int
	// Load is the fraction of a port's capacity that arrives at it.
	Load float64
	// Cell is the time to send one cell.
	Cell spec.Ticks
	// Link is the further delay to the next stage.
	Link spec.Ticks
}

// MM1 is a queue with Poisson arrivals, and one server whose times are exponential.
type MM1 struct {
	// Load is the fraction of the time for which the server is busy.
	Load float64
	// Service is the mean time to serve one customer.
	Service spec.Ticks
}

// Statistics says how a run estimates the mean of its samples. It cuts them into batches by
// Interval or by Batch. With neither, the batches grow with the run.
type Statistics struct {
	// Warmup is the time before which samples are left out.
	Warmup spec.Ticks
	// Interval, unless 0, is the time that one batch covers.
	Interval spec.Ticks
	// Batch, unless 0, is the number of samples in one batch.
	Batch int
	// Confidence is the level of the confidence interval, such as 0.95.
	Confidence float64
	// Precision, unless 0, ends the run when that interval is within this fraction of the mean.
	Precision float64
}
