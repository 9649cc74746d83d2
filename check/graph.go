package check

import (
	"context"

	"github.com/taktsim/takt/check/internal/fair"
	"github.com/taktsim/takt/check/internal/visited"
)

// numbering gives the stored states the numbers 0, 1, 2 and so on, shard after shard. It has the
// number of each shard's first state.
type numbering [visited.Shards]int32

func (n *numbering) of(id visited.ID) int32 { return n[id.Shard()] + int32(id.Index()) }

// buildGraph sets graph to the states and steps of a finished search. It reports false if the memory
// limit or the end of ctx prevents that.
//
// The search itself stores no steps, since they take far more memory than the states and most checks
// never need them. They are taken again here, in two passes. The first counts them, which shows
// whether they fit and gives each state its own place in one array. In the second, the workers can
// then fill that array in parallel.
func (s *search[S]) buildGraph(ctx context.Context) (bool, error) {
	if s.graph != nil {
		return true, nil
	}
	s.reportProgress(phaseCycles)
	if !s.graphFits(0) {
		return false, nil
	}

	for shard := 1; shard < visited.Shards; shard++ {
		s.numbers[shard] = s.numbers[shard-1] + int32(s.set.Len(shard-1))
	}
	g := &fair.Graph{Initial: s.numbers.of(s.initial), ActorOf: s.sys.ActorOf, Actors: len(s.sys.Actors)}

	if err := s.countEdges(ctx, g); err != nil {
		return false, err
	}
	edges := g.First[s.states]
	if s.noteInterruption(ctx) || !s.graphFits(edges) {
		return false, nil
	}

	g.Edges = make([]fair.Edge, edges)
	if err := s.fillEdges(ctx, g); err != nil {
		return false, err
	}
	if s.noteInterruption(ctx) {
		return false, nil
	}

	s.graph = g
	return true, nil
}

// graphFits reports whether a graph with this many edges is within the memory limit. If not, it
// gives that reason to leaveOpen.
func (s *search[S]) graphFits(edges int64) bool {
	if s.bytes()+fair.Bytes(s.states, edges) <= s.opts.Memory {
		return true
	}
	s.leaveOpen(s.memoryLimitReason() + " in the search for cycles")
	return false
}

// countEdges sets g.First, in which each state's entry is the number of edges before its own.
func (s *search[S]) countEdges(ctx context.Context, g *fair.Graph) error {
	g.First = make([]int64, s.states+1)
	err := s.eachState(ctx, func(w *worker[S], number int32) {
		g.First[number+1] = int64(len(w.moves))
	})
	if err != nil {
		return err
	}

	for number := range s.states {
		g.First[number+1] += g.First[number]
	}
	return nil
}

func (s *search[S]) fillEdges(ctx context.Context, g *fair.Graph) error {
	return s.eachState(ctx, func(w *worker[S], number int32) {
		for i, action := range w.moves {
			edge := fair.Edge{To: fair.Outside, Action: action}
			if w.step(action) {
				id, stored := s.set.Find(w.key)
				if !stored {
					// The search stored every successor, so this step had another outcome then.
					panic("an action is not deterministic")
				}
				edge.To = s.numbers.of(id)
			}
			g.Edges[g.First[number]+int64(i)] = edge
		}
	})
}

// eachState loads every stored state in some worker, and calls visit there with the state's number.
// The workers run in parallel. If ctx ends they stop early, which is not an error.
func (s *search[S]) eachState(ctx context.Context, visit func(w *worker[S], number int32)) error {
	const minStatesPerWorker = 1024
	s.startWorkers(int(s.states / minStatesPerWorker))

	return s.pool.Run(s.active, func(worker int) {
		w := s.workers[worker]
		for shard := worker; shard < visited.Shards; shard += s.active {
			for index := 0; index < s.set.Len(shard) && ctx.Err() == nil; index++ {
				id := visited.At(shard, index)
				w.load(id)
				visit(w, s.numbers.of(id))
			}
		}
	})
}
