package grid

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/spec/scenario"
)

// State is a simulation between two steps, as data for package snapshot. It has each shard's
// oldest generation, and what came from outside since. The rest is computed again.
type State[A, S, M comparable] struct {
	seed   uint64
	now    int
	shards []shardState[A, S, M]
}

type shardState[A, S, M comparable] struct {
	entities []Entity[A, S, M]
	// links has those of each past generation.
	links  [][]link[A, S, M]
	effort Effort
}

// State does not change when the simulation goes on.
func (sim *Simulation[A, S, M]) State() State[A, S, M] {
	state := State[A, S, M]{seed: sim.seed, now: sim.now}
	for _, s := range sim.shards {
		stored := shardState[A, S, M]{entities: s.history[0].entities, effort: s.effort}
		for i, g := range s.history[:len(s.history)-1] {
			links := slices.Clone(g.links)
			for n := range links {
				links[n].sent, links[n].current = nil, links[n].received != nil && links[n].received == s.offered(s.oldest+i, n)
			}
			stored.links = append(stored.links, links)
		}
		state.shards = append(state.shards, stored)
	}
	return state
}

// Restore returns a simulation that goes on from state.
func Restore[A, S, M comparable](setup *scenario.Grid, state State[A, S, M], logic Logic[A, S, M], opts Options) (*Simulation[A, S, M], error) {
	sim, err := newSimulation(setup, state.seed, logic, opts)
	if err != nil {
		return nil, err
	}
	if !slices.EqualFunc(sim.shards, state.shards, func(s *shard[A, S, M], stored shardState[A, S, M]) bool { return s.fits(stored, state.now) }) {
		return nil, errors.New("the state is of another set-up")
	}
	sim.now = state.now
	oldest := sim.now
	for i, s := range sim.shards {
		stored := state.shards[i]
		s.oldest, s.effort = sim.now-len(stored.links), stored.effort
		s.add().entities, oldest = stored.entities, min(oldest, s.oldest)
		for _, links := range stored.links {
			copy(s.present().links, links)
			s.add()
		}
	}
	for number := oldest; number < sim.now && sim.broken == nil; number++ {
		sim.evaluate(number)
		for _, s := range sim.shards {
			for n, g := 0, s.at(number); g != nil && n < len(g.links); n++ {
				if offered := s.offered(number, n); g.links[n].current && offered != nil {
					g.links[n].received = offered
				}
			}
		}
		sim.apply(number)
	}
	return sim, sim.broken
}

// offered returns the border that a neighbour has for this shard, if it holds that generation.
func (s *shard[A, S, M]) offered(number, neighbour int) *border[A, S, M] {
	if g := s.neighbours[neighbour].at(number); g != nil {
		return g.links[slices.Index(s.neighbours[neighbour].neighbours, s)].sent
	}
	return nil
}

func (s *shard[A, S, M]) fits(stored shardState[A, S, M], now int) bool {
	linkFits := func(l link[A, S, M], neighbour *shard[A, S, M]) bool {
		cells := neighbour.facing(s)
		return l.received == nil || l.received.isFinal() || len(l.received.marks) == cells.Dx()*cells.Dy()
	}
	return len(stored.links) <= min(now, s.sim.setup.History) &&
		!slices.ContainsFunc(stored.entities, func(e Entity[A, S, M]) bool { return !e.At.In(s.view) }) &&
		!slices.ContainsFunc(stored.links, func(links []link[A, S, M]) bool { return !slices.EqualFunc(links, s.neighbours, linkFits) })
}
