package grid

import (
	"image"
	"iter"
)

// clamp returns the point of r that is nearest to p.
func clamp(p image.Point, r image.Rectangle) image.Point {
	return image.Point{
		X: min(max(p.X, r.Min.X), r.Max.X-1),
		Y: min(max(p.Y, r.Min.Y), r.Max.Y-1),
	}
}

// around returns the points that are at most this far from p along each axis.
func around(p image.Point, distance int) image.Rectangle {
	return image.Rectangle{Min: p, Max: p.Add(image.Pt(1, 1))}.Inset(-distance)
}

func countCells(r image.Rectangle) int { return r.Dx() * r.Dy() }

// cellsIn yields the cells of r row by row, each with its index in that order.
func cellsIn(r image.Rectangle) iter.Seq2[int, image.Point] {
	return func(yield func(int, image.Point) bool) {
		for i := range countCells(r) {
			if !yield(i, cellAt(r, i)) {
				return
			}
		}
	}
}

// cellAt returns the cell of r that has this index, counted row by row.
func cellAt(r image.Rectangle, index int) image.Point {
	return r.Min.Add(image.Pt(index%r.Dx(), index/r.Dx()))
}

// indexIn is the inverse of cellAt.
func indexIn(r image.Rectangle, cell image.Point) int {
	return (cell.Y-r.Min.Y)*r.Dx() + cell.X - r.Min.X
}
