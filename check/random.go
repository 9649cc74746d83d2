package check

import (
	"cmp"
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/spec"
)

// Random takes seeded walks, under a uniform, a starving and a bursty scheduler
// in turn, and shrinks the counterexamples that it meets. It needs no memory for
// states. It can refute a property, and witness a Sometimes; all else that
// depends on behaviour stays inconclusive.
func Random[S any](ctx context.Context, m spec.Model[S], opts Options) (*spec.Result, error) {
	return runEngine(ctx, "random", m, opts, func(j *job[S], ctx context.Context) error {
		var open []int
		for p := range j.sys.Properties {
			if j.isOpen(p) {
				open = append(open, p)
			}
		}
		catches, err := j.walkAll(ctx, open)
		if err != nil {
			return err
		}
		j.wasInterrupted(ctx)
		for i, p := range open {
			if catches[i] == nil {
				j.leaveOpen("random walks can refute a property, but never prove one")
				continue
			}
			c := j.shrink(ctx, p, *catches[i])
			j.found(p, c.actions, c.loop, false)
		}
		return nil
	})
}

// stepBudget is about how many steps of this model make a second or so of work.
func (j *job[S]) stepBudget() int {
	return max(60_000_000/(len(j.sys.Actions)+len(j.sys.Packing.Ranges)+8), 100)
}

func (j *job[S]) walkDepth() int {
	return cmp.Or(max(j.opts.Depth, 0), min(j.stepBudget()/len(schedulers), 100_000))
}

// walkAll returns the shortest catch for each property, the earliest walk's if
// several are as short.
func (j *job[S]) walkAll(ctx context.Context, properties []int) ([]*catch, error) {
	depth := j.walkDepth()
	walks := cmp.Or(max(j.opts.Walks, 0), min(max(j.stepBudget()/depth, len(schedulers)), 3000))
	best, bestWalk := make([]*catch, len(properties)), make([]int, len(properties))
	var next atomic.Int64
	var mu sync.Mutex
	record := func(w *walker[S], walk int) {
		mu.Lock()
		defer mu.Unlock()
		for i, c := range w.catches {
			if c != nil && (best[i] == nil || cmp.Or(len(c.actions)-len(best[i].actions), walk-bestWalk[i]) < 0) {
				best[i], bestWalk[i] = c, walk
			}
		}
		for i, value := range w.maxima {
			j.result.Readings[i].Value = max(j.result.Readings[i].Value, value)
		}
		j.result.Walks++
		j.result.Transitions += int64(len(w.actions))
		j.result.Depth = max(j.result.Depth, int64(len(w.actions)))
		j.report("walks")
	}
	return best, j.crew.Run(min(j.crew.Size(), walks), func(int) {
		w := newWalker(j, properties)
		for walk := int(next.Add(1) - 1); walk < walks && ctx.Err() == nil; walk = int(next.Add(1) - 1) {
			rng := rand.New(rand.NewPCG(j.opts.Seed, uint64(walk)))
			choose, uniform := schedulers[walk%len(schedulers)](rng, j.sys.ActorOf, len(j.sys.Actors)), rng.Float64
			w.walk(ctx, depth, func(enabled []int32) int32 { return choose(j.sys.NarrowByChance(enabled, uniform)) })
			record(w, walk)
		}
	})
}
