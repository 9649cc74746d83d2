package grid

import (
	"image"
	"slices"
)

// cellsOf lists the cells of r, row by row.
func cellsOf(r image.Rectangle) []image.Point {
	var cells []image.Point
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			cells = append(cells, image.Pt(x, y))
		}
	}
	return cells
}

// distance is the greater of the distances along the two axes.
func distance(a, b image.Point) int { return max(a.X-b.X, b.X-a.X, a.Y-b.Y, b.Y-a.Y) }

// clamp returns the number from lo to hi that is nearest to n.
func clamp(n, lo, hi int) int { return min(max(n, lo), hi) }

// within returns a new list of the entities that are in an area.
func within(entities []Entity, area image.Rectangle) []Entity {
	return slices.DeleteFunc(slices.Clone(entities), func(e Entity) bool { return !e.At.In(area) })
}
