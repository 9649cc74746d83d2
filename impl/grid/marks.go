package grid

// Marks keep this true: a cell without a mark has exactly the entities that it would have in a run
// without faults, and they see the same neighbours. The converse does not hold, and most marked
// cells are right as well.
//
// A cell is as wide as the influence radius, so what is in it depends only on the nine cells around
// it, itself included, one generation earlier. It is therefore marked if one of those was marked, or
// belongs to a neighbour whose border is missing. Borders carry marks for the same reason: without
// them, a shard would take a neighbour's guess for the truth, and never correct it.
//
// No mark is ever taken off. A correction computes a generation's marks anew from the one before,
// and they are gone when their causes are.

import "image"

// spreadMarks returns the marks of the generation after g, or nil if it has none.
func (s *shard[A, S, M]) spreadMarks(g *generation[A, S, M]) []uint16 {
	next := marker{cells: s.cells, before: g.marks}
	next.markAroundMarked(s.cells, g.marks)
	for n, l := range g.links {
		theirs := s.neighbours[n].facing(s)
		if l.received == nil {
			next.markAroundAll(theirs)
		} else {
			next.markAroundMarked(theirs, l.received.marks)
		}
	}
	return next.marks
}

// marksWithin returns the marks of some of the shard's cells, row by row, or nil if they have none.
func (s *shard[A, S, M]) marksWithin(g *generation[A, S, M], cells image.Rectangle) []uint16 {
	if g.marks == nil {
		return nil
	}
	var marks []uint16
	for i, cell := range cellsIn(cells) {
		age := g.marks[indexIn(s.cells, cell)]
		if age == 0 {
			continue
		}
		if marks == nil {
			marks = make([]uint16, countCells(cells))
		}
		marks[i] = age
	}
	return marks
}

// marker collects the marks of one generation of a shard.
type marker struct {
	cells image.Rectangle
	// before has the marks of the generation before, from which the ages go on.
	before []uint16
	// marks stays nil until there is one.
	marks []uint16
}

// markAround marks those of the shard's cells that are the source, or touch it.
func (m *marker) markAround(source image.Point) {
	if m.marks == nil {
		m.marks = make([]uint16, countCells(m.cells))
	}
	for _, cell := range cellsIn(around(source, 1).Intersect(m.cells)) {
		i := indexIn(m.cells, cell)
		m.marks[i] = 1
		if m.before != nil {
			m.marks[i] += m.before[i]
		}
	}
}

func (m *marker) markAroundAll(sources image.Rectangle) {
	for _, source := range cellsIn(sources) {
		m.markAround(source)
	}
}

// markAroundMarked takes as sources those cells whose age is not 0.
func (m *marker) markAroundMarked(cells image.Rectangle, ages []uint16) {
	for i, age := range ages {
		if age > 0 {
			m.markAround(cellAt(cells, i))
		}
	}
}
