package grid

import (
	"image"
	"slices"
)

// shard owns the entities in its area. It also has copies of the entities that those can see.
type shard[A, S, M comparable] struct {
	sim *Simulation[A, S, M]
	// cells is the shard's part of the field, counted in cells.
	cells image.Rectangle
	// area is the same part, counted in points.
	area image.Rectangle
	// view is the area, widened by the reach.
	view       image.Rectangle
	neighbours []*shard[A, S, M]
	// number is the shard's index in the simulation.
	number int
	// oldest is the number of the first generation in history, which never has a mark.
	oldest int
	// history has each generation from the oldest to the present.
	history []*generation[A, S, M]
	effort  Effort
}

// generation is what a shard has of the field after some number of steps.
type generation[A, S, M comparable] struct {
	// entities are those in the shard's view, ordered by ID.
	entities []Entity[A, S, M]
	// records are what the logic made of the entities in the shard's area, in the same order. The
	// slice is nil until the generation is first evaluated.
	records []record[A, S, M]
	// marks has, row by row, the number of steps for which each of the shard's cells has been
	// marked. It is nil if no cell is.
	marks []uint16
	// links has one entry for each of the shard's neighbours.
	links []link[A, S, M]
	// evaluated says that the records, and the borders cut from them, are up to date.
	evaluated bool
	// applied says that the next generation was made from these records and the borders at hand.
	applied bool
}

// at returns the generation with this number, or nil if the shard has dropped it.
func (s *shard[A, S, M]) at(number int) *generation[A, S, M] {
	if number < s.oldest {
		return nil
	}
	return s.history[number-s.oldest]
}

func (s *shard[A, S, M]) present() *generation[A, S, M] { return s.history[len(s.history)-1] }

// addGeneration appends an empty generation to the history, and returns it.
func (s *shard[A, S, M]) addGeneration() *generation[A, S, M] {
	g := &generation[A, S, M]{links: make([]link[A, S, M], len(s.neighbours))}
	s.history = append(s.history, g)
	return g
}

// dropSettled drops the generations that nobody can need again. The shard itself needs a
// generation for as long as the next one has marks, since it will have to make that one anew. A
// neighbour may need it until it has acknowledged the generation's border.
func (s *shard[A, S, M]) dropSettled() {
	settled := 0
	for settled < len(s.history)-1 {
		g, next := s.history[settled], s.history[settled+1]
		if next.marks != nil || g.firstUnacknowledged() >= 0 {
			break
		}
		settled++
	}
	s.oldest += settled
	s.history = slices.Delete(s.history, 0, settled)
}

// firstUnacknowledged returns the index of the first link that is not acknowledged, or -1.
func (g *generation[A, S, M]) firstUnacknowledged() int {
	return slices.IndexFunc(g.links, func(l link[A, S, M]) bool { return !l.acknowledged })
}

// linkTo returns what a generation has of a neighbour, or nil if the shard has dropped it.
func (s *shard[A, S, M]) linkTo(neighbour *shard[A, S, M], number int) *link[A, S, M] {
	g := s.at(number)
	if g == nil {
		return nil
	}
	return &g.links[slices.Index(s.neighbours, neighbour)]
}

// facing returns the shard's cells that touch a neighbour, at a side or a corner.
func (s *shard[A, S, M]) facing(neighbour *shard[A, S, M]) image.Rectangle {
	return s.cells.Intersect(neighbour.cells.Inset(-1))
}
