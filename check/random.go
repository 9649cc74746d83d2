package check

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/spec"
)

// Random takes seeded walks, under a uniform, a starving and a bursty scheduler in turn, and shrinks
// the counterexamples that it meets. It needs no memory for states. It can refute a property, and
// witness a Sometimes; all else that depends on behaviour stays inconclusive.
func Random[S any](ctx context.Context, m spec.Model[S], opts Options) (*spec.Result, error) {
	return runEngine(ctx, "random", m, opts, decideByWalks[S])
}

func decideByWalks[S any](ctx context.Context, j *job[S]) error {
	walks := newRandomWalks(j)
	if err := walks.run(ctx); err != nil {
		return err
	}
	j.noteInterruption(ctx)

	for i, property := range walks.properties {
		trace := walks.best[i].trace
		if trace == nil {
			j.leaveOpen("random walks can refute a property, but never prove one")
			continue
		}
		j.recordTrace(property, j.shrink(ctx, property, *trace))
	}
	return nil
}

// The defaults are counted in steps and not in time, so that a seed gives the same walks on every
// machine.
const (
	// workBudget is a second or so of work. A unit of work is about one guard, or one slot to pack.
	workBudget = 60_000_000
	// workPerStep is what a step costs apart from its guards and slots.
	workPerStep   = 8
	minStepBudget = 100

	maxDefaultDepth = 100_000
	maxDefaultWalks = 3000
)

// stepBudget returns how many steps of this model fit into workBudget.
func (j *job[S]) stepBudget() int {
	work := len(j.sys.Actions) + len(j.sys.Packing.Ranges) + workPerStep
	return max(workBudget/work, minStepBudget)
}

// walkDepth returns the most steps in a walk. By default, the budget allows a walk of that depth
// under each scheduler.
func (j *job[S]) walkDepth() int {
	if j.opts.Depth > 0 {
		return j.opts.Depth
	}
	return min(j.stepBudget()/len(schedulers), maxDefaultDepth)
}

// walkCount returns the number of walks. By default they use up the budget, and there is at least one
// under each scheduler.
func (j *job[S]) walkCount() int {
	if j.opts.Walks > 0 {
		return j.opts.Walks
	}
	affordable := j.stepBudget() / j.walkDepth()
	return min(max(affordable, len(schedulers)), maxDefaultWalks)
}

// randomWalks shares numbered walks out among the workers.
//
// A walk depends only on the seed and its number, and of two traces of one length the one from the
// lower number is kept. So it does not matter which worker takes a walk, or in what order they end.
type randomWalks[S any] struct {
	*job[S]
	// properties are those for which the walks seek traces.
	properties []int
	// count is the number of walks.
	count int
	// depth is the most steps in one.
	depth int
	// started counts the walks that workers have claimed.
	started atomic.Int64

	// mu guards best and the job's result.
	mu sync.Mutex
	// best has the best trace so far for each of properties.
	best []walkTrace
}

// walkTrace is a trace, with the number of the walk that found it.
type walkTrace struct {
	trace *rawTrace
	walk  int
}

func (t walkTrace) isBetterThan(other walkTrace) bool {
	switch {
	case t.trace == nil:
		return false
	case other.trace == nil:
		return true
	case len(t.trace.actions) != len(other.trace.actions):
		return len(t.trace.actions) < len(other.trace.actions)
	default:
		return t.walk < other.walk
	}
}

func newRandomWalks[S any](j *job[S]) *randomWalks[S] {
	properties := j.openProperties()
	return &randomWalks[S]{
		job:        j,
		properties: properties,
		count:      j.walkCount(),
		depth:      j.walkDepth(),
		best:       make([]walkTrace, len(properties)),
	}
}

func (r *randomWalks[S]) run(ctx context.Context) error {
	workers := min(r.pool.Size(), r.count)
	return r.pool.Run(workers, func(int) { r.takeWalks(ctx) })
}

// takeWalks has one worker take walks until none is left, or ctx ends.
func (r *randomWalks[S]) takeWalks(ctx context.Context) {
	w := newWalker(r.job, r.properties)
	for ctx.Err() == nil {
		walk := int(r.started.Add(1) - 1)
		if walk >= r.count {
			return
		}
		w.walk(ctx, r.depth, r.schedulerFor(walk))
		r.record(w, walk)
	}
}

// schedulerFor returns the scheduler of the walk with this number. At each step it first lets the
// actions that have a Chance come up, and then chooses among what is left.
func (r *randomWalks[S]) schedulerFor(walk int) scheduler {
	sys := r.sys
	rng := rand.New(rand.NewPCG(r.opts.Seed, uint64(walk)))
	newScheduler := schedulers[walk%len(schedulers)]
	choose := newScheduler(rng, sys.ActorOf, len(sys.Actors))
	draw := rng.Float64
	return func(enabled []int32) int32 {
		return choose(sys.NarrowByChance(enabled, draw))
	}
}

// record adds the walk that w has just taken to the result.
func (r *randomWalks[S]) record(w *walker[S], walk int) {
	r.mu.Lock()
	defer r.mu.Unlock()

	for i, trace := range w.traces {
		if found := (walkTrace{trace: trace, walk: walk}); found.isBetterThan(r.best[i]) {
			r.best[i] = found
		}
	}
	for measure, value := range w.maxima {
		r.recordReading(measure, value)
	}

	steps := int64(len(w.actions))
	r.result.Walks++
	r.result.Transitions += steps
	r.result.Depth = max(r.result.Depth, steps)
	r.reportProgress(phaseWalks)
}
