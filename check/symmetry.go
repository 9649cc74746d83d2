package check

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// canonicalizer maps all the states that differ by an exchange of parts to one,
// by sorting the parts. Inner symmetries come first, so nested parts are
// already canonical when they are compared.
type canonicalizer struct {
	symmetries []spec.Symmetry
	values     []int64
	rows       [][]int64
}

func newCanonicalizer(symmetries []spec.Symmetry) *canonicalizer {
	if len(symmetries) == 0 {
		return nil
	}
	return &canonicalizer{symmetries: symmetries}
}

func (c *canonicalizer) apply(slots []int64) {
	for _, parts := range c.symmetries {
		c.values, c.rows = c.values[:0], c.rows[:0]
		for _, part := range parts {
			start := len(c.values)
			for _, slot := range part.Slots {
				c.values = append(c.values, slots[slot])
			}
			c.rows = append(c.rows, c.values[start:])
		}
		slices.SortFunc(c.rows, slices.Compare)
		for i, part := range parts {
			for k, slot := range part.Slots {
				slots[slot] = c.rows[i][k]
			}
		}
	}
}

// fixing returns the symmetries that leave these actors where they are.
func fixing(symmetries []spec.Symmetry, actors []int) []spec.Symmetry {
	isPinned := func(part spec.Part) bool {
		return len(part.Actors) == 0 || slices.ContainsFunc(actors, func(actor int) bool { return slices.Contains(part.Actors, actor) })
	}
	var kept []spec.Symmetry
	for _, parts := range symmetries {
		if parts = slices.DeleteFunc(slices.Clone(parts), isPinned); len(parts) > 1 {
			kept = append(kept, parts)
		}
	}
	return kept
}

// fixingInitial returns the symmetries that leave the initial state as it is. Only
// under these does a search around one actor speak for its mirror images.
func fixingInitial[S any](sys *spec.System[S]) []spec.Symmetry {
	slots := make([]int64, len(sys.Packing.Ranges))
	sys.Packing.Pack(new(sys.Init()), slots)
	return slices.DeleteFunc(slices.Clone(sys.Packing.Symmetries), func(parts spec.Symmetry) bool {
		return slices.ContainsFunc(parts, func(part spec.Part) bool {
			return !slices.EqualFunc(part.Slots, parts[0].Slots, func(a, b int) bool { return slots[a] == slots[b] })
		})
	})
}

// orbits finds one representative for sets of actors that are images of each other.
type orbits struct {
	symmetries []spec.Symmetry
	// places has, for each actor, where it stands in the symmetries, in their order.
	places [][]place
}

type place struct{ symmetry, part, position int }

func newOrbits(symmetries []spec.Symmetry, actors int) orbits {
	o := orbits{symmetries: symmetries, places: make([][]place, actors)}
	for i, parts := range symmetries {
		for k, part := range parts {
			for position, actor := range part.Actors {
				o.places[actor] = append(o.places[actor], place{i, k, position})
			}
		}
	}
	return o
}

// representative returns the image of actors under exchanges that bring the
// parts that hold them to the front, from the outermost symmetry inwards.
func (o orbits) representative(actors []int) []int {
	image := slices.Clone(actors)
	for symmetry := o.outermost(image, len(o.symmetries)); symmetry >= 0; symmetry = o.outermost(image, symmetry) {
		var front []int
		for i, actor := range image {
			for _, p := range o.places[actor] {
				if p.symmetry != symmetry {
					continue
				}
				if !slices.Contains(front, p.part) {
					front = append(front, p.part)
				}
				image[i] = o.symmetries[symmetry][slices.Index(front, p.part)].Actors[p.position]
			}
		}
	}
	slices.Sort(image)
	return image
}

// outermost returns the last symmetry before limit that moves one of actors, or -1.
func (o orbits) outermost(actors []int, limit int) int {
	last := -1
	for _, actor := range actors {
		for _, p := range o.places[actor] {
			if p.symmetry < limit {
				last = max(last, p.symmetry)
			}
		}
	}
	return last
}
