package workload

import (
	"context"
	"errors"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// A scenario moves LPs in one of two ways. With a placement, the run measures its traffic for a while
// and then searches for a good one. A relay's migration names its moves, which happen in the first
// round. Both speak of the processors of a machine, and each worker stands for a block of those.

// withMoves returns the kernel's options with the scenario's placement or migration added.
func (r *Run) withMoves(opts pdes.Options) (pdes.Options, error) {
	var start []int
	relay := r.setup.Relay
	switch {
	case r.awaitsPlacement():
		start = r.inOrder()
		opts.Measure = true
	case r.setup.Placement != nil:
		start = r.placed.Placement
		opts.Measure = false
	case relay != nil && relay.Migration != nil:
		if relay.Migration.AsPrinted {
			return opts, errors.New("only the mended handshake is implemented; check shows why")
		}
		start = r.inOrder()
		r.moveTo = r.after(relay.Migration.Moves)
	default:
		return opts, nil
	}

	r.workers = opts.Threads()
	opts.Placement = r.onWorkers(start)

	callersMigrate := opts.Migrate
	opts.Migrate = func(now spec.Ticks) []int {
		workers := r.onWorkers(r.moveTo)
		r.moveTo = nil
		if workers == nil && callersMigrate != nil {
			return callersMigrate(now)
		}
		return workers
	}
	return opts, nil
}

// usedProcessors returns how many processors have an LP. Without a machine, each LP has its own.
func (r *Run) usedProcessors() int {
	if r.setup.Placement == nil {
		return r.model.LPs
	}
	return min(r.setup.Placement.Processors(), r.model.LPs)
}

// inOrder returns the processor of each LP when they are spread evenly in the order of their numbers.
func (r *Run) inOrder() []int {
	used := r.usedProcessors()
	processors := make([]int, r.model.LPs)
	for lp := range processors {
		processors[lp] = lp * used / len(processors)
	}
	return processors
}

// after returns the processor of each LP of a relay after its moves.
func (r *Run) after(moves []setups.Move) []int {
	processors := r.inOrder()
	for _, move := range moves {
		processors[move.LP] = move.To
	}
	return processors
}

// onWorkers turns the processor of each LP into its worker. It returns nil for nil.
func (r *Run) onWorkers(processors []int) []int {
	used := r.usedProcessors()
	var workers []int
	for _, p := range processors {
		workers = append(workers, p*r.workers/used)
	}
	return workers
}

func (r *Run) awaitsPlacement() bool { return r.setup.Placement != nil && r.placed == nil }

// placeIfDue searches for a placement, once the traffic has been measured for long enough. The kernel
// moves the LPs in its next round.
func (r *Run) placeIfDue(ctx context.Context) error {
	if !r.awaitsPlacement() || r.sim.Now() < r.kernelTime(r.setup.Placement.After) {
		return nil
	}

	// A search cannot be taken up again, so a deadline that only paces the run must not end it.
	ctx = context.WithoutCancel(ctx)
	result, err := placement.Improve(ctx, r.setup.Placement.Machine, r.inOrder(), r.sim.Traffic())
	if err != nil {
		return err
	}

	r.placed = &result
	r.moveTo = result.Placement
	r.sim.StopMeasuring()
	return nil
}

// Placed returns the outcome of the scenario's placement, or nil before that.
func (r *Run) Placed() *placement.Result { return r.placed }
