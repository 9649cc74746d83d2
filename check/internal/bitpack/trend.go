package bitpack

import (
	"math"
	"slices"
)

// Trend records which way each action moves each field of a key, over all the steps of a search.
// That often rules out cycles without the state graph, which takes several times the memory of the
// states.
//
// A cycle brings every field back to where it was. So an action that raises some field at each of
// its steps is on no cycle, unless some action of that cycle can lower the field; and likewise the
// other way round. Once such an action is ruled out, it can no longer undo the moves of others,
// which may rule those out in turn. If no action is left, there is no cycle. The converse is false,
// so a Trend can prove that there is no cycle but never that there is one.
//
// The argument is true of any way to cut a word into fields. A Trend uses two views of each word:
// its slots, and its single bits. The second sees a flag or a tag that a model keeps inside a slot.
type Trend struct {
	// views has viewsPerWord entries for each word of a key. Each has the top bit of every field in
	// that view.
	views []uint64
	// moves has, for one action after another, an entry for each view.
	moves []move
}

const viewsPerWord = 2

// move is what the steps of one action did to the fields of one view. Each mask has the top bit of
// the fields for which at least one step did so.
type move struct {
	rose, fell             uint64
	didNotRise, didNotFall uint64
}

// NewTrend returns an empty record for keys of this codec.
func (c *Codec) NewTrend(actions int) *Trend {
	t := &Trend{}
	for _, slotTops := range c.topBits {
		t.views = append(t.views, slotTops, math.MaxUint64)
	}

	// The spare capacity keeps the records of two workers out of each other's cache lines.
	const spareMoves = 4
	n := actions * len(t.views)
	t.moves = make([]move, n, n+spareMoves)
	return t
}

// Record notes that action led from one key to another.
func (t *Trend) Record(action int, from, to []uint64) {
	moves := t.moves[action*len(t.views):]
	for view, tops := range t.views {
		before, after := from[view/viewsPerWord], to[view/viewsPerWord]
		didNotRise := atLeast(before, after, tops)
		didNotFall := atLeast(after, before, tops)

		m := &moves[view]
		m.rose |= tops &^ didNotRise
		m.fell |= tops &^ didNotFall
		m.didNotRise |= didNotRise
		m.didNotFall |= didNotFall
	}
}

// atLeast compares all the fields of two words at once, and returns the top bit of those in which
// x >= y. Tops has the top bit of every field.
func atLeast(x, y, tops uint64) uint64 {
	// With x's top bits set and y's cleared, no borrow leaves its field. A top bit then survives the
	// subtraction exactly when the bits below it are at least as large in x as in y.
	restAtLeast := (x | tops) - (y &^ tops)
	topGreater := x &^ y
	topDiffers := x ^ y
	return (topGreater | restAtLeast&^topDiffers) & tops
}

// Merge adds the record of another worker.
func (t *Trend) Merge(other *Trend) {
	for i, theirs := range other.moves {
		m := &t.moves[i]
		m.rose |= theirs.rose
		m.fell |= theirs.fell
		m.didNotRise |= theirs.didNotRise
		m.didNotFall |= theirs.didNotFall
	}
}

// Acyclic reports true only if the recorded steps of these actions form no cycle. False means that
// it cannot tell. It overwrites actions.
func (t *Trend) Acyclic(actions []int) bool {
	for len(actions) > 0 {
		before := len(actions)
		for view := range t.views {
			actions = t.dropIrreversible(actions, view)
		}
		if len(actions) == before {
			return false
		}
	}
	return true
}

// dropIrreversible deletes each action that always moves some field of a view in a direction that
// none of the actions ever reverses.
func (t *Trend) dropIrreversible(actions []int, view int) []int {
	var canRise, canFall uint64
	for _, action := range actions {
		m := t.moveOf(action, view)
		canRise |= m.rose
		canFall |= m.fell
	}

	tops := t.views[view]
	return slices.DeleteFunc(actions, func(action int) bool {
		m := t.moveOf(action, view)
		alwaysRises := tops &^ m.didNotRise
		alwaysFalls := tops &^ m.didNotFall
		return alwaysRises&^canFall != 0 || alwaysFalls&^canRise != 0
	})
}

func (t *Trend) moveOf(action, view int) *move {
	return &t.moves[action*len(t.views)+view]
}
