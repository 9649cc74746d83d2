// Package flat packs states that have lists. One function walks a state, and serves
// both to write it and to read it.
package flat

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// Cursor is a place in the slots of a state.
type Cursor struct {
	slots   []int64
	at      int
	reading bool
}

// Packing has this many slots, each from 0 to largest. A state that needs more is outside
// its ranges, so a search that meets one is inconclusive.
func Packing[S any](capacity int, largest int64, walk func(*Cursor, *S)) *spec.Packing[S] {
	return &spec.Packing[S]{
		Ranges: slices.Repeat([]spec.Range{{Max: largest}}, capacity),
		Pack: func(s *S, slots []int64) {
			c := Cursor{slots: slots}
			if walk(&c, s); c.at > len(slots) {
				slots[0] = -1
			} else {
				clear(slots[c.at:])
			}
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
		bit := 0
		if *v {
			bit = 1
		}
		Number(c, &bit)
		*v = bit == 1
	}
}

// List takes a slot for the length, and then walks the items. Reading reuses the
// list's memory, so no two lists of a state may share any.
func List[T any](c *Cursor, list *[]T, walk func(*T, *Cursor)) {
	length := len(*list)
	if Number(c, &length); c.reading {
		*list = slices.Grow((*list)[:0], length)[:length]
	}
	for i := range *list {
		walk(&(*list)[i], c)
	}
}
