package bitpack

import (
	"math"
	"slices"
)

// Trend records which way each action moves each slot, over all the steps of a
// search. That often rules out cycles without a look at the state graph: a step
// that always raises a slot is on no cycle unless some step can lower it.
// Each bit counts as a slot of its own too, which shows a flag or a tag within a slot.
type Trend struct {
	// tops has two entries for each word of a key: one for its slots, and one for its bits.
	tops []uint64
	// moves has an entry for each word of each action.
	moves []move
}

// move has, in each mask, the top bit of the fields that ever did so.
type move struct{ rose, fell, didNotRise, didNotFall uint64 }

// NewTrend returns an empty record for keys of this codec.
func (c *Codec) NewTrend(actions int) *Trend {
	const cacheLine = 4 // entries; keeps two workers' records apart
	t, n := &Trend{}, 2*actions*len(c.tops)
	for _, tops := range c.tops {
		t.tops = append(t.tops, tops, math.MaxUint64)
	}
	t.moves = make([]move, n, n+cacheLine)
	return t
}

// Record notes that action led from one key to another.
func (t *Trend) Record(action int, from, to []uint64) {
	moves := t.moves[action*len(t.tops):]
	for w, tops := range t.tops {
		didNotRise, didNotFall := atLeast(from[w/2], to[w/2], tops), atLeast(to[w/2], from[w/2], tops)
		m := &moves[w]
		m.rose |= tops &^ didNotRise
		m.fell |= tops &^ didNotFall
		m.didNotRise |= didNotRise
		m.didNotFall |= didNotFall
	}
}

// atLeast compares all fields at once, and returns the top bit of those where
// x >= y. Setting x's top bits and clearing y's keeps each borrow in its field.
func atLeast(x, y, tops uint64) uint64 {
	lowAtLeast := (x | tops) - (y &^ tops)
	return (x&^y | lowAtLeast&^(x^y)) & tops
}

// Merge adds the record of another worker.
func (t *Trend) Merge(other *Trend) {
	for i, o := range other.moves {
		m := &t.moves[i]
		*m = move{m.rose | o.rose, m.fell | o.fell, m.didNotRise | o.didNotRise, m.didNotFall | o.didNotFall}
	}
}

// Acyclic reports true only if the recorded steps of these actions form no
// cycle. False means that it cannot tell. It overwrites actions.
func (t *Trend) Acyclic(actions []int) bool {
	words := len(t.tops)
	for before := -1; len(actions) != before; {
		before = len(actions)
		for w, tops := range t.tops {
			var rises, falls uint64
			for _, a := range actions {
				rises |= t.moves[a*words+w].rose
				falls |= t.moves[a*words+w].fell
			}
			actions = slices.DeleteFunc(actions, func(a int) bool {
				m := t.moves[a*words+w]
				alwaysRises, alwaysFalls := tops&^m.didNotRise, tops&^m.didNotFall
				return alwaysRises&^falls != 0 || alwaysFalls&^rises != 0
			})
		}
	}
	return len(actions) == 0
}
