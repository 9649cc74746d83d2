package spec

// Packing maps states to short vectors of bounded integers, called slots. A search stores the
// slots, and not the states.
//
// A packing may forget detail, such as the absolute time, and so make an infinite state space
// finite. States with the same slots count as one. They must therefore agree on every guard,
// property and measure, and each action must take them to states with the same slots again.
type Packing[S any] struct {
	// Ranges has one entry for each slot. A search does not go on from a state that leaves them,
	// and then cannot prove anything.
	Ranges []Range
	// Pack fills every slot.
	Pack func(s *S, slots []int64)
	// Unpack overwrites s, which came from Init, with a state that has these slots. They are within
	// Ranges.
	Unpack func(slots []int64, s *S)
	// Footprint, if set, returns the slots that an action's Effect may change, together with those
	// that the change depends on. What only the Guard reads does not count. A nil result means that
	// any slot may be involved.
	//
	// A search can then reuse the outcome of the effect for other states that agree on those slots.
	// It still runs the effect for a sample of such steps, and ends with an error if one of them
	// contradicts the footprint.
	Footprint func(action int) []int
	// Symmetries lists interchangeable parts. A symmetry that lies inside a part of another is
	// listed before that other, and once for each of its parts.
	Symmetries []Symmetry
}

// Normalize fills slots and, if they are within Ranges, replaces s with the state that they stand
// for. It reports whether they are.
//
// Deprecated: Only takt's own engines need this. A model just sets Pack and Unpack.
func (p *Packing[S]) Normalize(s *S, slots []int64) bool {
	p.Pack(s, slots)
	for i, r := range p.Ranges {
		if r.excludes(slots[i]) {
			return false
		}
	}
	p.Unpack(slots, s)
	return true
}

// Range is the values Min, Min+Stride, ... up to Max.
type Range struct {
	Min, Max int64
	// Stride is the distance between two values. 0 means 1.
	Stride int64
}

func (r Range) excludes(value int64) bool {
	if value < r.Min || value > r.Max {
		return true
	}
	// The distance from Min can exceed the largest int64, but always fits a uint64.
	return r.Stride > 1 && uint64(value-r.Min)%uint64(r.Stride) != 0
}

// Symmetry is a set of parts of a model such that exchanging any two, slot for slot and actor for
// actor, changes no behaviour, property or measure. The parts may start in different states.
type Symmetry []Part

// Part is one of the interchangeable pieces of a [Symmetry]. All the parts of a symmetry list
// their slots, and their actors, in corresponding order.
type Part struct {
	// Slots are indices into Packing.Ranges.
	Slots []int
	// Actors are numbered as [Action] describes.
	Actors []int
}
