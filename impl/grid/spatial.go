package grid

import (
	"image"
	"slices"
)

// spatialIndex finds an entity's neighbours without looking at every other entity.
//
// It cuts a shard's view into square buckets whose side is the reach, so all neighbours of an entity
// are in the three by three buckets around it. Buckets are numbered row by row, and the entities are
// sorted by that number. Each row of three buckets is then one stretch of the sorted list.
type spatialIndex[A comparable] struct {
	// sorted has the entities of one generation, ordered by bucket.
	sorted []indexEntry[A]
	// starts says where each bucket is: bucket b is sorted[starts[b]:starts[b+1]].
	starts []int32
	// origin is the corner of bucket 0.
	origin image.Point
	// columns is the number of buckets in a row.
	columns int
	reach   int
	// found is scratch memory for appendNeighbours.
	found []int32
}

type indexEntry[A comparable] struct {
	Neighbour[A]
	// rank is the entity's index in its generation, which is ordered by ID.
	rank int32
}

func (x *spatialIndex[A]) bucketOf(p image.Point) int {
	p = p.Sub(x.origin).Div(x.reach)
	return p.Y*x.columns + p.X
}

// fillIndex replaces the contents of x with these entities, all of which are in view.
//
// It is a counting sort that needs no second table. The size of bucket b is counted in starts[b+2].
// Summing up then leaves the start of b in starts[b+1], which serves as the place for b's next
// entity. When all are placed it has advanced to the end of b, which is the start of b+1.
func fillIndex[A, S, M comparable](x *spatialIndex[A], entities []Entity[A, S, M], view image.Rectangle) {
	x.origin = view.Min
	x.columns = view.Dx()/x.reach + 1
	rows := view.Dy()/x.reach + 1
	x.starts = resize(x.starts, x.columns*rows+2)
	x.sorted = resize(x.sorted, len(entities))

	clear(x.starts)
	for i := range entities {
		x.starts[x.bucketOf(entities[i].At)+2]++
	}
	for b := 2; b < len(x.starts); b++ {
		x.starts[b] += x.starts[b-1]
	}
	for i := range entities {
		entity := &entities[i]
		place := &x.starts[x.bucketOf(entity.At)+1]
		x.sorted[*place] = indexEntry[A]{
			Neighbour: Neighbour[A]{ID: entity.ID, At: entity.At, Attributes: entity.Attributes},
			rank:      int32(i),
		}
		*place++
	}
}

// resize returns a list of this length with arbitrary contents, in list's memory if it has room.
func resize[T any](list []T, length int) []T { return slices.Grow(list[:0], length)[:length] }

// appendNeighbours appends the entities within reach of the one whose rank is self, ordered by ID.
// That one must be in the shard's area, and not just in its view, so that it has buckets all round.
func (x *spatialIndex[A]) appendNeighbours(neighbours []Neighbour[A], self int, at image.Point) []Neighbour[A] {
	x.found = x.found[:0]
	centre := x.bucketOf(at)
	for row := -1; row <= 1; row++ {
		middle := centre + row*x.columns
		left, right := middle-1, middle+1
		for k := x.starts[left]; k < x.starts[right+1]; k++ {
			other := &x.sorted[k]
			offset := other.At.Sub(at)
			if offset.X*offset.X+offset.Y*offset.Y <= x.reach*x.reach && int(other.rank) != self {
				x.found = append(x.found, k)
			}
		}
	}

	slices.SortFunc(x.found, func(a, b int32) int { return int(x.sorted[a].rank - x.sorted[b].rank) })
	for _, k := range x.found {
		neighbours = append(neighbours, x.sorted[k].Neighbour)
	}
	return neighbours
}
