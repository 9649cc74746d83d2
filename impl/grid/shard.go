package grid

import (
	"cmp"
	"image"
	"iter"
	"slices"
)

// shard owns the entities in its area, and has copies of the others in its view.
type shard[A, S, M comparable] struct {
	sim        *Simulation[A, S, M]
	cells      image.Rectangle
	area, view image.Rectangle
	neighbours []*shard[A, S, M]
	number     int
	// history starts at the generation oldest, which is consistent, and ends at the present.
	oldest  int
	history []*generation[A, S, M]
	effort  Effort
}

type generation[A, S, M comparable] struct {
	// entities, by ID, are after the instructions of the step before. Records are before those of the next.
	entities []Entity[A, S, M]
	records  []record[A, S, M]
	// marks has the age of each cell's inconsistency, row by row, and is nil if there is none.
	marks []uint16
	// links follow the shard's neighbours.
	links []link[A, S, M]
	// evaluated says that records fit entities, and applied that the next generation fits them and the links.
	evaluated, applied bool
}

// link is what a generation has of one neighbour. It is a stored format.
type link[A, S, M comparable] struct {
	sent *border[A, S, M] `snapshot:"-"`
	// received is nil while it is missing.
	received *border[A, S, M]
	// acknowledged says that the neighbour has a final border.
	acknowledged bool
	// current says, in a State, that received is what the neighbour would send now.
	current bool
}

// border is what one shard tells another of a generation. It does not change once it is sent.
type border[A, S, M comparable] struct {
	records []record[A, S, M]
	// marks has those of the sender's cells that touch the receiver. Without any, the border is final.
	marks []uint16
}

func (b *border[A, S, M]) isFinal() bool { return b != nil && b.marks == nil }

// at returns a generation, or nil if it has been dropped.
func (s *shard[A, S, M]) at(number int) *generation[A, S, M] {
	if number < s.oldest {
		return nil
	}
	return s.history[number-s.oldest]
}

func (s *shard[A, S, M]) present() *generation[A, S, M] { return s.history[len(s.history)-1] }

func (s *shard[A, S, M]) add() *generation[A, S, M] {
	s.history = append(s.history, &generation[A, S, M]{links: make([]link[A, S, M], len(s.neighbours))})
	return s.present()
}

// facing returns the shard's cells that touch another.
func (s *shard[A, S, M]) facing(other *shard[A, S, M]) image.Rectangle {
	return s.cells.Intersect(other.cells.Inset(-1))
}

// cellsIn yields cells row by row, with their indices.
func cellsIn(r image.Rectangle) iter.Seq2[int, image.Point] {
	return func(yield func(int, image.Point) bool) {
		for i := 0; i < r.Dx()*r.Dy() && yield(i, cellAt(r, i)); {
			i++
		}
	}
}

func cellAt(r image.Rectangle, index int) image.Point {
	return r.Min.Add(image.Pt(index%r.Dx(), index/r.Dx()))
}

func indexIn(r image.Rectangle, cell image.Point) int {
	return (cell.Y-r.Min.Y)*r.Dx() + cell.X - r.Min.X
}

// cutBorders makes the borders of a generation that has been evaluated. One that is as it
// was stays the same object, by which its receiver knows that there is nothing to correct.
func (s *shard[A, S, M]) cutBorders(g *generation[A, S, M]) {
	// A record matters to those whom it may pass into the view of, or whose entities its messages may reach.
	margin := 2 * s.sim.setup.Reach()
	var outer []*record[A, S, M]
	for i, inner := 0, s.area.Inset(margin); i < len(g.records); i++ {
		if !g.records[i].from.In(inner) {
			outer = append(outer, &g.records[i])
		}
	}
	for n, neighbour := range s.neighbours {
		b, cells := &border[A, S, M]{}, s.facing(neighbour)
		for _, r := range outer {
			if r.from.In(neighbour.area.Inset(-margin)) {
				b.records = append(b.records, *r)
			}
		}
		for i, cell := range cellsIn(cells) {
			if g.marks != nil && g.marks[indexIn(s.cells, cell)] > 0 {
				if b.marks == nil {
					b.marks = make([]uint16, cells.Dx()*cells.Dy())
				}
				b.marks[i] = g.marks[indexIn(s.cells, cell)]
			}
		}
		sameInput := func(a, b record[A, S, M]) bool { return a.input == b.input && a.input != 0 }
		if old := g.links[n].sent; old == nil || !slices.Equal(old.marks, b.marks) || !slices.EqualFunc(old.records, b.records, sameInput) {
			g.links[n].sent = b
		}
	}
}

// apply makes the next generation from a generation's own records and the borders that it has.
func (s *shard[A, S, M]) apply(g, next *generation[A, S, M]) {
	var foreign []*record[A, S, M]
	for _, l := range g.links {
		for i := 0; l.received != nil && i < len(l.received.records); i++ {
			foreign = append(foreign, &l.received.records[i])
		}
	}
	// An entity that is there twice goes first as the shard's own, and then by neighbour.
	slices.SortStableFunc(foreign, func(a, b *record[A, S, M]) int { return cmp.Compare(a.id, b.id) })
	entities := make([]Entity[A, S, M], 0, len(g.records)+len(foreign))
	var senders []*record[A, S, M]
	for own := g.records; len(own)+len(foreign) > 0; {
		var r *record[A, S, M]
		if len(foreign) == 0 || (len(own) > 0 && own[0].id <= foreign[0].id) {
			r, own = &own[0], own[1:]
		} else {
			r, foreign = foreign[0], foreign[1:]
		}
		if r.to.In(s.view) {
			entities = append(entities, Entity[A, S, M]{ID: r.id, At: r.to, Attributes: r.attributes, State: r.state})
		}
		if len(r.sent) > 0 {
			senders = append(senders, r)
		}
	}
	s.deliver(senders, entities)
	next.entities, next.marks, next.evaluated, g.applied = entities, s.spread(g), false, true
}

func (s *shard[A, S, M]) deliver(senders []*record[A, S, M], entities []Entity[A, S, M]) {
	ids := make([]int, len(entities))
	for i := range entities {
		ids[i] = entities[i].ID
	}
	for _, r := range senders {
		// A receiver is always this near, unless it is a double. That could be anywhere, even outside the marks.
		near := around(r.from, 2*s.sim.setup.Reach()).Intersect(s.area)
		for _, l := range r.sent {
			for i, _ := slices.BinarySearch(ids, l.to); i < len(ids) && ids[i] == l.to; i++ {
				if e := &entities[i]; e.At.In(near) {
					e.Inbox = append(e.Inbox, Message[M]{r.id, l.payload})
				}
			}
		}
	}
}

// spread returns the next generation's marks: one cell further, and one step older where they were.
// The cells of a missing border count as inconsistent.
func (s *shard[A, S, M]) spread(g *generation[A, S, M]) (marks []uint16) {
	mark := func(source image.Point) {
		if marks == nil {
			marks = make([]uint16, s.cells.Dx()*s.cells.Dy())
		}
		for _, cell := range cellsIn(around(source, 1).Intersect(s.cells)) {
			i := indexIn(s.cells, cell)
			if marks[i] = 1; g.marks != nil {
				marks[i] += g.marks[i]
			}
		}
	}
	markAll := func(cells image.Rectangle, ages []uint16) {
		for i, age := range ages {
			if age > 0 {
				mark(cellAt(cells, i))
			}
		}
	}
	markAll(s.cells, g.marks)
	for n, l := range g.links {
		cells := s.neighbours[n].facing(s)
		if l.received != nil {
			markAll(cells, l.received.marks)
			continue
		}
		for _, cell := range cellsIn(cells) {
			mark(cell)
		}
	}
	return marks
}

// forget drops the generations that neither a correction nor a neighbour can need.
func (s *shard[A, S, M]) forget() {
	settled := 0
	for settled < len(s.history)-1 && s.history[settled+1].marks == nil &&
		!slices.ContainsFunc(s.history[settled].links, func(l link[A, S, M]) bool { return !l.acknowledged }) {
		settled++
	}
	s.oldest, s.history = s.oldest+settled, slices.Delete(s.history, 0, settled)
}
