// Package flat makes the [spec.Packing] of a state that has lists.
//
// The model gives one function that walks a state, and passes each of its parts to [Number], [Flags]
// or [List]. Depending on the [Cursor], those copy the part to the slots or from them. Packing and
// unpacking are thus the same code, and cannot disagree on the layout.
package flat

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// Cursor is a place in the slots of a state, and the direction in which values are copied.
type Cursor struct {
	slots []int64
	// at is the next slot. When a state does not fit, it goes on counting past the end.
	at int
	// reading says that values go from the slots to the state.
	reading bool
}

// outOfRange is a value that no slot may have.
const outOfRange = -1

// Packing returns a packing with capacity slots, each from 0 to largest. A state that needs more
// slots is packed as one outside those ranges, so a search that meets it is inconclusive.
func Packing[S any](capacity int, largest int64, walk func(*Cursor, *S)) *spec.Packing[S] {
	return &spec.Packing[S]{
		Ranges: slices.Repeat([]spec.Range{{Max: largest}}, capacity),
		Pack: func(s *S, slots []int64) {
			c := Cursor{slots: slots}
			walk(&c, s)
			if c.at > len(slots) {
				slots[0] = outOfRange
				return
			}
			// Equal states must have equal slots, the unused ones included.
			clear(slots[c.at:])
		},
		Unpack: func(slots []int64, s *S) { walk(&Cursor{slots: slots, reading: true}, s) },
	}
}

// Number takes one slot for each value.
func Number[T ~int | ~int64](c *Cursor, values ...*T) {
	for _, v := range values {
		if c.reading {
			*v = T(c.slots[c.at])
		} else if c.at < len(c.slots) {
			c.slots[c.at] = int64(*v)
		}
		c.at++
	}
}

// Flags takes one slot for each value.
func Flags(c *Cursor, values ...*bool) {
	for _, v := range values {
		// The bit makes the round trip, so this copies in whichever direction the cursor does.
		bit := 0
		if *v {
			bit = 1
		}
		Number(c, &bit)
		*v = bit == 1
	}
}

// List takes a slot for the length, and then walks the items. Reading reuses the list's memory, so
// no two lists of a state may share any, and walk must cover every field of an item.
func List[T any](c *Cursor, list *[]T, walk func(*T, *Cursor)) {
	length := len(*list)
	Number(c, &length)
	if c.reading {
		*list = slices.Grow((*list)[:0], length)[:length]
	}
	for i := range *list {
		walk(&(*list)[i], c)
	}
}
