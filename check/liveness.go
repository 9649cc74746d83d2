package check

import (
	"context"
	"slices"

	"github.com/taktsim/takt/check/internal/fair"
	"github.com/taktsim/takt/check/internal/visited"
	"github.com/taktsim/takt/spec"
)

// needsTrend reports whether workers should record how actions move slots.
func (s *search[S]) needsTrend() bool {
	const mostEntries = 1 << 16
	return !s.partialOrder && len(s.sys.Actions)*s.codec.Words() <= mostEntries &&
		slices.ContainsFunc(s.properties, func(p int) bool { return s.sys.Properties[p].Kind == spec.Progress })
}

// findLasso looks for a fair cycle that violates a liveness property, and
// records it. It reports whether it could look everywhere. The search must have
// finished, without reduction.
func (s *search[S]) findLasso(ctx context.Context, property int) (bool, error) {
	p := s.sys.Properties[property]
	var suspects []int
	if p.Kind == spec.Progress {
		if suspects = s.starvableActors(); len(suspects) == 0 {
			return true, nil
		}
	}
	if built, err := s.buildGraph(ctx); !built {
		return false, err
	}
	var filters []fair.Filter
	for _, actor := range suspects {
		filters = append(filters, s.without(actor))
	}
	if p.Kind == spec.AlwaysEventually {
		fulfilled := make([]bool, s.states)
		err := s.eachState(ctx, func(w *worker[S], v int32) { fulfilled[v] = p.Holds(&w.state) })
		if err != nil || s.wasInterrupted(ctx) {
			return false, err
		}
		filters = append(filters, func(from int32, _ fair.Edge) bool { return !fulfilled[from] })
	}
	for _, allow := range filters {
		s.report("cycles")
		if stem, loop, err := s.graph.Lasso(ctx, allow); err == nil && loop != nil {
			s.found(property, append(stem, loop...), len(loop), false)
			break
		}
	}
	return !s.wasInterrupted(ctx), nil
}

func (j *job[S]) wasInterrupted(ctx context.Context) bool {
	if ctx.Err() != nil {
		j.leaveOpen(context.Cause(ctx).Error())
	}
	return ctx.Err() != nil
}

func (s *search[S]) without(actor int) fair.Filter {
	return func(_ int32, e fair.Edge) bool { return s.sys.ActorOf[e.Action] != actor }
}

// starvableActors returns the actors without whom, as far as the trend can
// tell, the others might run for ever.
func (s *search[S]) starvableActors() []int {
	trend := s.workers[0].trend
	if trend != nil {
		for _, w := range s.workers[1:] {
			trend.Merge(w.trend)
		}
	}
	var suspects, others []int
	for actor := range s.sys.Actors {
		others = others[:0]
		for action, owner := range s.sys.ActorOf {
			if owner != actor {
				others = append(others, action)
			}
		}
		if trend == nil || !trend.Acyclic(others) {
			suspects = append(suspects, actor)
		}
	}
	return suspects
}

// numbering maps IDs to 0, 1, 2...: it has the number of each shard's first state.
type numbering [visited.Shards]int32

func (n *numbering) of(id visited.ID) int32 { return n[id.Shard()] + int32(id.Index()) }

// buildGraph takes every step again and stores it, if the limits allow.
func (s *search[S]) buildGraph(ctx context.Context) (bool, error) {
	if s.graph != nil {
		return true, nil
	}
	s.report("cycles")
	for shard := 1; shard < visited.Shards; shard++ {
		s.numbers[shard] = s.numbers[shard-1] + int32(s.set.Len(shard-1))
	}
	if !s.graphFits(0) {
		return false, nil
	}
	g := &fair.Graph{First: make([]int64, s.states+1), Initial: s.numbers.of(s.initial), ActorOf: s.sys.ActorOf, Actors: len(s.sys.Actors)}
	if err := s.eachState(ctx, func(w *worker[S], v int32) { g.First[v+1] = int64(len(w.moves)) }); err != nil {
		return false, err
	}
	for v := range s.states {
		g.First[v+1] += g.First[v]
	}
	if s.wasInterrupted(ctx) || !s.graphFits(g.First[s.states]) {
		return false, nil
	}
	g.Edges = make([]fair.Edge, g.First[s.states])
	err := s.eachState(ctx, func(w *worker[S], v int32) {
		for i, action := range w.moves {
			e := fair.Edge{To: fair.Outside, Action: action}
			if w.step(action) {
				id, stored := s.set.Find(w.key)
				if !stored {
					panic("an action is not deterministic")
				}
				e.To = s.numbers.of(id)
			}
			g.Edges[g.First[v]+int64(i)] = e
		}
	})
	if err != nil || s.wasInterrupted(ctx) {
		return false, err
	}
	s.graph = g
	return true, nil
}

func (s *search[S]) graphFits(edges int64) bool {
	fits := s.bytes()+fair.Bytes(s.states, edges) <= s.opts.Memory
	if !fits {
		s.leaveOpen(s.memoryLimit() + " in the search for cycles")
	}
	return fits
}

// eachState loads every stored state in some worker, in parallel. It ends early
// if ctx does.
func (s *search[S]) eachState(ctx context.Context, visit func(w *worker[S], number int32)) error {
	const leastStatesPerWorker = 1024
	s.hire(int(s.states / leastStatesPerWorker))
	return s.crew.Run(s.active, func(worker int) {
		w := s.workers[worker]
		for shard := worker; shard < visited.Shards; shard += s.active {
			for i := 0; i < s.set.Len(shard) && ctx.Err() == nil; i++ {
				id := visited.At(shard, i)
				w.load(id)
				visit(w, s.numbers.of(id))
			}
		}
	})
}
