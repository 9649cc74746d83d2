// Package workload runs the simulations that a pdes scenario describes: a relay, PHOLD, a
// Banyan switch or an M/M/1 queue, with their statistics, placement and migration.
package workload

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Options say how to run. None of them changes a result.
type Options struct {
	pdes.Options
	// Sample, if set, gets each committed sample in order. Both values are in ticks.
	// The scenario's statistics must then go by count.
	Sample func(at, value float64)
}

// Run is a workload under way. Its times are in the scenario's ticks.
type Run struct {
	setup  *scenario.PDES
	design *design
	sim    *pdes.Simulation[station, job]
	stats  scenario.Statistics
	// grows reports batches of no given length. The first is then the warm-up, unless there is one.
	grows bool
	// stride is the time between two looks at the precision, for batches by count.
	stride spec.Ticks
	// moving is the placement that the kernel has yet to adopt.
	moving  []int
	workers int
	progress
}

// progress is what a run has besides its LPs. Its times are the kernel's.
type progress struct {
	series  batchmeans.Series
	placed  *placement.Result
	precise bool
}

// State is a run as data for package snapshot.
type State struct {
	kernel pdes.State[station, job]
	progress
}

const (
	// leastBatches must be there before a precision counts as reached. With two, as in
	// table 7.6 of the thesis, a 90% interval covers the mean less than 80% of the time.
	leastBatches = 30
	mostBatches  = 1024
)

// New returns a run at time 0.
func New(setup *scenario.PDES, seed uint64, opts Options) (*Run, error) {
	r, kernel, err := prepare(setup, opts, nil)
	if err != nil {
		return nil, err
	}
	r.sim, err = pdes.New(r.design.Model, seed, kernel)
	return r, err
}

// Restore returns a run that goes on from state, which it takes over.
func Restore(setup *scenario.PDES, state State, opts Options) (*Run, error) {
	r, kernel, err := prepare(setup, opts, &state.progress)
	if err != nil {
		return nil, err
	}
	r.sim, err = pdes.Restore(r.design.Model, state.kernel, kernel)
	return r, err
}

func prepare(setup *scenario.PDES, opts Options, earlier *progress) (r *Run, _ pdes.Options, err error) {
	if err := setup.Validate(); err != nil {
		return nil, opts.Options, err
	}
	r = &Run{setup: setup, stats: scenario.Statistics{Confidence: 0.9}}
	if r.design, err = newDesign(setup); err != nil {
		return nil, opts.Options, err
	}
	if setup.Statistics != nil {
		r.stats = *setup.Statistics
	}
	if r.planBatches(opts.Sample); opts.Sample != nil && !r.design.streams {
		return nil, opts.Options, errors.New("single samples are kept only for batches by count")
	}
	if earlier != nil {
		if (earlier.series.Interval > 0) != (r.series.Interval > 0) || earlier.series.Warmup != r.series.Warmup {
			return nil, opts.Options, errors.New("the state is of another set-up")
		}
		r.progress = *earlier
	}
	err = r.planMoves(&opts.Options)
	return r, opts.Options, err
}

// fine converts a time to the kernel's ticks. One that they cannot hold is never reached.
func (r *Run) fine(t spec.Ticks) spec.Ticks { return min(t, r.Limit()+1) * r.design.grain }

// Limit returns the latest time to which the run can go.
func (r *Run) Limit() spec.Ticks { return spec.MaxTicks / 4 / r.design.grain }

func (r *Run) planBatches(sample func(at, value float64)) {
	d := r.design
	// A look at the sums costs a visit to every LP, so it should come after several samples of each.
	timeFor := func(samples int) spec.Ticks {
		return r.fine(spec.Ticks(min(math.Ceil(d.gap*float64(samples)/float64(d.grain)), float64(r.Limit()))))
	}
	r.series = batchmeans.Series{Warmup: r.fine(r.stats.Warmup), Size: int64(r.stats.Batch), Interval: r.fine(r.stats.Interval), Most: mostBatches}
	switch {
	case r.stats.Batch > 0:
		d.streams, r.stride = true, timeFor(max(r.stats.Batch, 16))
		d.Output = func(_ int, at spec.Ticks, j job) {
			if r.series.Add(at, float64(at-j.born)); sample != nil {
				sample(float64(at)/float64(d.grain), float64(at-j.born)/float64(d.grain))
			}
		}
	case r.stats.Interval == 0 && d.gap > 0:
		r.grows, r.series.Interval, r.series.Most = true, timeFor(16*d.LPs), 2*(leastBatches+2)
	}
}

// planMoves sets the options for a scenario's placement or migration.
func (r *Run) planMoves(opts *pdes.Options) error {
	var start []int
	switch relay := r.setup.Relay; {
	case r.setup.Placement != nil:
		if start, opts.Measure = r.asDrawn(), r.placed == nil; r.placed != nil {
			start = r.placed.Placement
		}
	case relay != nil && relay.Migration != nil:
		if relay.Migration.AsPrinted {
			return errors.New("only the mended handshake is implemented; check shows why")
		}
		for lp := range relay.LPs {
			start, r.moving = append(start, lp), append(r.moving, lp)
		}
		for _, move := range relay.Migration.Moves {
			r.moving[move.LP] = move.To
		}
	default:
		return nil
	}
	otherwise := opts.Migrate
	r.workers = opts.Threads()
	opts.Placement, opts.Migrate = r.onWorkers(start), func(now spec.Ticks) (placement []int) {
		if placement, r.moving = r.onWorkers(r.moving), nil; placement == nil && otherwise != nil {
			return otherwise(now)
		}
		return placement
	}
	return nil
}

// asDrawn spreads the LPs over the machine in the order of their numbers.
func (r *Run) asDrawn() []int {
	processors := make([]int, r.design.LPs)
	for lp := range processors {
		processors[lp] = lp * min(r.setup.Placement.Processors(), len(processors)) / len(processors)
	}
	return processors
}

// onWorkers lets each worker stand for processors with neighbouring numbers.
func (r *Run) onWorkers(processors []int) (workers []int) {
	all := r.design.LPs
	if r.setup.Placement != nil {
		all = min(all, r.setup.Placement.Processors())
	}
	for _, p := range processors {
		workers = append(workers, p*r.workers/all)
	}
	return workers
}

// Advance executes the events before a time, or fewer if the precision is reached. It
// returns ctx's error if that ends first; the run can then be saved, or advanced further.
func (r *Run) Advance(ctx context.Context, until spec.Ticks) error {
	if until > r.Limit() {
		return fmt.Errorf("this workload can run up to its limit of %s", r.setup.Time.Format(r.Limit()))
	}
	for {
		if err := r.look(ctx); err != nil || r.precise || r.sim.Now() >= r.fine(until) {
			return err
		}
		if err := r.sim.Run(ctx, min(r.fine(until), r.nextLook())); err != nil {
			return err
		}
		if r.collect(); ctx.Err() != nil && !r.precise && r.sim.Now() < r.fine(until) {
			return ctx.Err()
		}
	}
}

// nextLook returns when the kernel must next stop. That depends only on what is committed.
func (r *Run) nextLook() spec.Ticks {
	now, next := r.sim.Now(), spec.MaxTicks
	switch {
	case now < r.series.Warmup:
		next = r.series.Warmup
	case r.series.Interval > 0:
		next = r.series.End()
	case r.stats.Precision > 0:
		next = (now/r.stride + 1) * r.stride
	}
	if r.setup.Placement != nil && r.placed == nil {
		next = min(next, r.fine(r.setup.Placement.After))
	}
	return next
}

// look places the LPs, if it is time.
func (r *Run) look(ctx context.Context) error {
	if place := r.setup.Placement; place != nil && r.placed == nil && r.sim.Now() >= r.fine(place.After) {
		// A search cannot be taken up again, so a deadline that only paces the run must not end it.
		result, err := placement.Improve(context.WithoutCancel(ctx), place.Machine, r.asDrawn(), r.sim.Traffic())
		if err != nil {
			return err
		}
		r.placed, r.moving = &result, result.Placement
		r.sim.StopMeasuring()
	}
	return nil
}

// collect reduces the LPs' sums at the end of the warm-up or of a batch, and judges the precision.
func (r *Run) collect() {
	now := r.sim.Now()
	ends := r.series.Interval > 0 && now == r.series.End()
	if ends || now == r.series.Warmup {
		parts := make([]batchmeans.Sum, r.design.LPs)
		for id := range parts {
			s, _ := r.sim.LP(id)
			parts[id], s.samples = s.samples, batchmeans.Sum{}
		}
		r.series.AddSum(now-1, batchmeans.Reduce(parts...))
		r.series.Advance(now)
	}
	if r.stats.Precision > 0 && (ends || (r.stride > 0 && now%r.stride == 0)) {
		e := r.Statistics()
		r.precise = e.Batches >= leastBatches && e.Within(r.stats.Precision) && !e.TooShort
	}
}

// Now returns the time before which every event has been executed.
func (r *Run) Now() spec.Ticks { return r.sim.Now() / r.design.grain }

// Latest returns a time after whose tick none has.
func (r *Run) Latest() spec.Ticks { return r.sim.Latest() / r.design.grain }

// State shares its memory with the run, so it must be saved before that goes on.
func (r *Run) State() State { return State{r.sim.State(), r.progress} }

// Effort returns what the kernel has done since New or Restore.
func (r *Run) Effort() pdes.Effort { return r.sim.Effort() }

// Placed returns the outcome of the scenario's placement, or nil before that.
func (r *Run) Placed() *placement.Result { return r.placed }

// LP returns how many events one has handled, and a hash of them.
func (r *Run) LP(id int) (events int64, hash uint64) {
	s, events := r.sim.LP(id)
	return events, s.hash
}

// Statistics is what a run knows of the mean of its samples, which are times.
type Statistics struct {
	// Quantity names what is sampled. It is empty for a relay.
	Quantity string
	batchmeans.Estimate
	// Sums are the batches that it comes from.
	Sums                    []batchmeans.Sum
	Confidence, Correlation float64
	// TooShort reports batches that are clearly correlated, so that the interval is too narrow.
	TooShort bool
	// Precise reports that the precision was reached, which has ended the run.
	Precise bool
}

// Statistics covers the batches that are complete.
func (r *Run) Statistics() Statistics {
	batches := r.series.Batches
	if r.grows && r.stats.Warmup == 0 && len(batches) > 0 {
		batches = batches[1:]
	}
	s := Statistics{Quantity: r.design.quantity, Confidence: r.stats.Confidence, Precise: r.precise}
	for _, b := range batches {
		s.Sums = append(s.Sums, batchmeans.Sum{Count: b.Count, Total: b.Total / float64(r.design.grain)})
	}
	s.Estimate, s.Correlation = batchmeans.Of(s.Sums, s.Confidence), batchmeans.Correlation(s.Sums, 1)
	// Independent means pass this test 39 times in 40.
	s.TooShort = s.Correlation > 1.96/math.Sqrt(float64(s.Batches))
	return s
}
