package workload

import (
	"context"
	"errors"
	"fmt"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Options say how to run. None of them changes a result.
type Options struct {
	pdes.Options
	// Sample, if set, gets each committed sample in order. Both values are in ticks. The scenario's
	// statistics must then go by count.
	Sample func(at, value float64)
}

// Run is a workload under way. Its methods take and give times in the scenario's ticks.
type Run struct {
	setup *setups.PDES
	model *model
	sim   *pdes.Simulation[station, job]

	// stats is what the scenario asks of the statistics, or the default.
	stats setups.Statistics
	// batchesGrow is set if the scenario gives the batches no length, so that they grow with the run.
	batchesGrow bool
	// precisionEvery is the kernel's time between two looks at the precision, if batches go by count.
	precisionEvery spec.Ticks

	// moveTo has a processor for each LP, while the kernel has yet to move them there.
	moveTo  []int
	workers int

	progress
}

// progress is what a run has achieved besides the states of its LPs. Its times are the kernel's.
// A checkpoint stores its name, and those of its fields.
type progress struct {
	series batchmeans.Series
	// placed is nil until the scenario's placement has been computed.
	placed *placement.Result
	// precise is set once the scenario's precision is reached, which ends the run.
	precise bool
}

// State is a run as data for package snapshot.
type State struct {
	kernel pdes.State[station, job]
	progress
}

// New returns a run at time 0.
func New(setup *setups.PDES, seed uint64, opts Options) (*Run, error) {
	r, err := newRun(setup, opts.Sample)
	if err != nil {
		return nil, err
	}

	kernelOpts, err := r.withMoves(opts.Options)
	if err != nil {
		return nil, err
	}
	r.sim, err = pdes.New(r.model.Model, seed, kernelOpts)
	return r, err
}

// Restore returns a run that goes on from state, which it takes over.
func Restore(setup *setups.PDES, state State, opts Options) (*Run, error) {
	r, err := newRun(setup, opts.Sample)
	if err != nil {
		return nil, err
	}
	if !cutAlike(&state.series, &r.series) {
		return nil, errors.New("the state is of another set-up")
	}
	r.progress = state.progress

	kernelOpts, err := r.withMoves(opts.Options)
	if err != nil {
		return nil, err
	}
	r.sim, err = pdes.Restore(r.model.Model, state.kernel, kernelOpts)
	return r, err
}

// newRun returns a run that has no simulation yet.
func newRun(setup *setups.PDES, sample func(at, value float64)) (*Run, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	m, err := newModel(setup)
	if err != nil {
		return nil, err
	}

	r := &Run{setup: setup, model: m, stats: setups.Statistics{Confidence: defaultConfidence}}
	if setup.Statistics != nil {
		r.stats = *setup.Statistics
	}
	if sample != nil && r.stats.Batch == 0 {
		return nil, errors.New("single samples are kept only for batches by count")
	}
	r.planBatches(sample)
	return r, nil
}

// Advance executes the events before a time, or fewer if the precision is reached. It returns ctx's
// error if that ends first; the run can then be saved, or advanced further.
func (r *Run) Advance(ctx context.Context, until spec.Ticks) error {
	if until > r.Limit() {
		return fmt.Errorf("this workload can run up to its limit of %s", r.setup.Time.Format(r.Limit()))
	}
	end := r.kernelTime(until)

	for {
		if err := r.placeIfDue(ctx); err != nil {
			return err
		}
		if r.hasReached(end) {
			return nil
		}

		if err := r.sim.Run(ctx, min(end, r.nextPause())); err != nil {
			return err
		}
		r.updateStatistics()

		if ctx.Err() != nil && !r.hasReached(end) {
			return ctx.Err()
		}
	}
}

// hasReached reports whether the run has come to this time of the kernel's, or to its precision.
func (r *Run) hasReached(end spec.Ticks) bool { return r.precise || r.sim.Now() >= end }

// nextPause returns when the kernel must next stop, for the statistics or the placement. That depends
// only on what is committed, so every kernel pauses at the same times and gets the same results.
func (r *Run) nextPause() spec.Ticks {
	next := r.nextStatisticsPause()
	if r.awaitsPlacement() {
		next = min(next, r.kernelTime(r.setup.Placement.After))
	}
	return next
}

// kernelTime converts a time of the scenario's. One past the limit becomes a time that is never reached.
func (r *Run) kernelTime(t spec.Ticks) spec.Ticks { return min(t, r.Limit()+1) * r.model.scale }

// Limit returns the latest time to which the run can go.
func (r *Run) Limit() spec.Ticks { return spec.MaxTicks / 4 / r.model.scale }

// Now returns the time before which every event has been executed.
func (r *Run) Now() spec.Ticks { return r.sim.Now() / r.model.scale }

// Latest returns a time after whose tick no event has been executed.
func (r *Run) Latest() spec.Ticks { return r.sim.Latest() / r.model.scale }

// State returns the run as data. That shares its memory with the run, so it must be saved before the
// run goes on.
func (r *Run) State() State { return State{kernel: r.sim.State(), progress: r.progress} }

// Effort returns what the kernel has done since New or Restore.
func (r *Run) Effort() pdes.Effort { return r.sim.Effort() }

// LP returns how many events an LP has handled, and a hash of them.
func (r *Run) LP(id int) (events int64, hash uint64) {
	s, events := r.sim.LP(id)
	return events, s.hash
}
