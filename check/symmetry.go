package check

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// canonicalizer maps all the states that differ only by an exchange of symmetric parts to one of
// them, their canonical form.
//
// Such states have the same futures, up to the exchange, and agree on every property and measure. So
// a search needs only one of each family, and with n parts it stores up to n! times fewer states. Any
// two parts of a symmetry may change places, so there is no need to try permutations: the canonical
// form is the one whose parts are sorted by the values of their slots.
//
// Symmetries may be nested, as when equal hubs each have equal members. The model lists the inner
// ones first, so a part is canonical within before it is compared with others. In the opposite order,
// two states of one family could get different forms. Both would be stored, and pathTo, which knows
// a state by its form, could lose its way.
type canonicalizer struct {
	symmetries []spec.Symmetry
	// values has a copy of the slots of the symmetry that is being sorted.
	values []int64
	// rows has the piece of values that belongs to each part.
	rows [][]int64
}

// newCanonicalizer returns nil if there are no symmetries.
func newCanonicalizer(symmetries []spec.Symmetry) *canonicalizer {
	if len(symmetries) == 0 {
		return nil
	}
	return &canonicalizer{symmetries: symmetries}
}

// apply replaces slots with their canonical form.
func (c *canonicalizer) apply(slots []int64) {
	for _, parts := range c.symmetries {
		c.values = c.values[:0]
		c.rows = c.rows[:0]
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

// symmetriesFixing returns what is left of symmetries when the actors of a focus must stay where they
// are. A search around those actors treats them differently from their mirror images, so it must not
// exchange a part that holds one. A part that lists no actors stays in place too, since nothing says
// whom it concerns.
func symmetriesFixing(symmetries []spec.Symmetry, focus []int) []spec.Symmetry {
	isPinned := func(part spec.Part) bool {
		for _, actor := range focus {
			if slices.Contains(part.Actors, actor) {
				return true
			}
		}
		return len(part.Actors) == 0
	}

	var kept []spec.Symmetry
	for _, parts := range symmetries {
		movable := slices.DeleteFunc(slices.Clone(parts), isPinned)
		if len(movable) > 1 {
			kept = append(kept, movable)
		}
	}
	return kept
}

// symmetriesOfInitial returns the symmetries whose parts all start in the same state. Only under
// these does a search around one actor speak for its mirror images. A part that starts elsewhere
// obeys the same rules, but may reach other states.
func symmetriesOfInitial[S any](sys *spec.System[S]) []spec.Symmetry {
	initial := sys.Init()
	slots := make([]int64, len(sys.Packing.Ranges))
	sys.Packing.Pack(&initial, slots)

	var kept []spec.Symmetry
	for _, parts := range sys.Packing.Symmetries {
		if partsAreEqual(parts, slots) {
			kept = append(kept, parts)
		}
	}
	return kept
}

func partsAreEqual(parts spec.Symmetry, slots []int64) bool {
	sameValue := func(a, b int) bool { return slots[a] == slots[b] }
	for _, part := range parts {
		if !slices.EqualFunc(part.Slots, parts[0].Slots, sameValue) {
			return false
		}
	}
	return true
}

// orbits finds a representative for sets of actors that are mirror images of each other, so that a
// reduced check searches around only that one. With a thousand equal members, one search then stands
// for a thousand.
type orbits struct {
	symmetries []spec.Symmetry
	// places has, for each actor, where it stands in each symmetry that lists it.
	places [][]place
}

// place says that an actor is symmetries[symmetry][part].Actors[position].
type place struct {
	symmetry int
	part     int
	position int
}

// noSymmetry stands where there is no symmetry.
const noSymmetry = -1

func newOrbits(symmetries []spec.Symmetry, actors int) orbits {
	o := orbits{symmetries: symmetries, places: make([][]place, actors)}
	for i, parts := range symmetries {
		for k, part := range parts {
			for position, actor := range part.Actors {
				o.places[actor] = append(o.places[actor], place{symmetry: i, part: k, position: position})
			}
		}
	}
	return o
}

// representative returns a mirror image of actors, sorted: the one in which the parts that hold them
// are the first of their symmetries. It works from the outermost symmetry inwards, since moving an
// outer part takes its actors into other inner symmetries.
//
// Two images of one set can get different representatives, if they list their actors in different
// orders. That costs a search, but loses nothing.
func (o orbits) representative(actors []int) []int {
	image := slices.Clone(actors)
	symmetry := o.lastSymmetryBefore(len(o.symmetries), image)
	for symmetry != noSymmetry {
		o.moveToFront(symmetry, image)
		symmetry = o.lastSymmetryBefore(symmetry, image)
	}
	slices.Sort(image)
	return image
}

// moveToFront replaces actors with their images under an exchange that makes the parts that hold
// them the first parts of one symmetry, in the order in which actors mentions them.
func (o orbits) moveToFront(symmetry int, actors []int) {
	parts := o.symmetries[symmetry]

	// The part movedParts[k] takes the place of part k.
	var movedParts []int
	for i, actor := range actors {
		for _, at := range o.places[actor] {
			if at.symmetry != symmetry {
				continue
			}
			if !slices.Contains(movedParts, at.part) {
				movedParts = append(movedParts, at.part)
			}
			destination := slices.Index(movedParts, at.part)
			actors[i] = parts[destination].Actors[at.position]
		}
	}
}

// lastSymmetryBefore returns the last symmetry before limit that lists one of actors, or noSymmetry.
// Outer symmetries come after inner ones, so that is the outermost.
func (o orbits) lastSymmetryBefore(limit int, actors []int) int {
	last := noSymmetry
	for _, actor := range actors {
		for _, at := range o.places[actor] {
			if at.symmetry < limit {
				last = max(last, at.symmetry)
			}
		}
	}
	return last
}
