package grid

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/spec/setups"
)

// State is a simulation between two steps, as data for package snapshot.
//
// It has each shard's oldest generation, and the borders that the shard has received since then.
// [Restore] computes the later generations from those again.
type State[A, S, M comparable] struct {
	// Checkpoints store these fields, and those of shardState, by their names.

	seed   uint64
	now    int
	shards []shardState[A, S, M]
}

type shardState[A, S, M comparable] struct {
	// entities are those of the oldest generation.
	entities []Entity[A, S, M]
	// links has the links of each past generation, from the oldest on.
	links  [][]link[A, S, M]
	effort Effort
}

// State returns the present state. The result does not change when the simulation goes on.
func (sim *Simulation[A, S, M]) State() State[A, S, M] {
	state := State[A, S, M]{seed: sim.seed, now: sim.now}
	for _, s := range sim.shards {
		state.shards = append(state.shards, s.save())
	}
	return state
}

func (s *shard[A, S, M]) save() shardState[A, S, M] {
	saved := shardState[A, S, M]{entities: s.history[0].entities, effort: s.effort}
	past := s.history[:len(s.history)-1]
	for i, g := range past {
		links := slices.Clone(g.links)
		for n, neighbour := range s.neighbours {
			l := &links[n]
			l.sent = nil
			l.current = l.received != nil && l.received == neighbour.borderFor(s, s.oldest+i)
		}
		saved.links = append(saved.links, links)
	}
	return saved
}

// borderFor returns the shard's latest border for a neighbour, or nil if it has dropped the generation.
func (s *shard[A, S, M]) borderFor(neighbour *shard[A, S, M], number int) *border[A, S, M] {
	l := s.linkTo(neighbour, number)
	if l == nil {
		return nil
	}
	return l.sent
}

// Restore returns a simulation that goes on from state. The set-up and the logic must be those of
// the simulation that it came from, except that History may be raised. Restore runs the logic for
// each past generation that a shard held.
func Restore[A, S, M comparable](
	setup *setups.Grid, state State[A, S, M], logic Logic[A, S, M], opts Options,
) (*Simulation[A, S, M], error) {
	sim, err := newSimulation(setup, state.seed, logic, opts)
	if err != nil {
		return nil, err
	}
	sim.now = state.now
	if !slices.EqualFunc(sim.shards, state.shards, (*shard[A, S, M]).fits) {
		return nil, errors.New("the state is of another set-up")
	}

	for i, s := range sim.shards {
		s.load(state.shards[i])
	}
	for number := sim.oldestHeld(); number < sim.now && sim.broken == nil; number++ {
		sim.broken = sim.replayRound(number)
	}
	return sim, sim.broken
}

// fits reports whether saved has the shape that this shard needs: a history that is not too long,
// entities in its view, and links that match its neighbours.
func (s *shard[A, S, M]) fits(saved shardState[A, S, M]) bool {
	if len(saved.links) > min(s.sim.now, s.sim.setup.History) {
		return false
	}
	for _, e := range saved.entities {
		if !e.At.In(s.view) {
			return false
		}
	}
	for _, links := range saved.links {
		if !slices.EqualFunc(links, s.neighbours, s.linkFits) {
			return false
		}
	}
	return true
}

func (s *shard[A, S, M]) linkFits(l link[A, S, M], neighbour *shard[A, S, M]) bool {
	if l.received == nil || l.received.isFinal() {
		return true
	}
	return len(l.received.marks) == countCells(neighbour.facing(s))
}

// load gives the shard its history. Each past generation gets its links, but only the oldest gets
// its entities.
func (s *shard[A, S, M]) load(saved shardState[A, S, M]) {
	s.oldest = s.sim.now - len(saved.links)
	s.effort = saved.effort

	g := s.addGeneration()
	g.entities = saved.entities
	for _, links := range saved.links {
		copy(g.links, links)
		g = s.addGeneration()
	}
}

// replayRound is a round in which nothing is sent: each shard applies the borders that it had saved.
func (sim *Simulation[A, S, M]) replayRound(number int) error {
	if err := sim.evaluate(number); err != nil {
		return err
	}
	for _, s := range sim.shards {
		s.shareCurrentBorders(number)
	}
	return sim.apply(number)
}

// shareCurrentBorders replaces each saved border that was its sender's latest with the equal one
// that the sender has just cut. A shard knows a border that comes again by its address. Without
// this it would take that one for news, and make corrections that the saved run would not have made.
func (s *shard[A, S, M]) shareCurrentBorders(number int) {
	g := s.at(number)
	if g == nil {
		return
	}
	for n, neighbour := range s.neighbours {
		latest := neighbour.borderFor(s, number)
		if g.links[n].current && latest != nil {
			g.links[n].received = latest
		}
	}
}
