package check

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/check/internal/visited"
)

var errNotDeterministic = errors.New("invalid model: it is not deterministic, or its Packing or Symmetries are wrong")

// noAction stands where there is no action.
const noAction = -1

// pathTo returns the actions that lead from the initial state to a hit of target t.
//
// The search stores no actions, so the path is found again in two passes. The first goes backwards,
// and finds the chain of stored states. The second goes forwards from the real initial state, and at
// each step picks an action whose outcome is stored as the next state of the chain. The actions
// between the stored states themselves would not do: a state is stored in its canonical form, in
// which symmetric parts may have changed places, so those actions might belong to the wrong actors.
func (s *search[S]) pathTo(h hit, t *target[S]) ([]int32, error) {
	chain, err := s.chainBackFrom(h)
	if err != nil {
		return nil, err
	}

	w := s.workers[0]
	w.state = s.sys.Init()
	wanted := make([]uint64, s.codec.Words())
	isWanted := func() bool { return w.encode() && slices.Equal(w.key, wanted) }

	path := make([]int32, 0, h.depth)
	for _, id := range slices.Backward(chain) {
		s.set.Key(id, wanted)
		path = append(path, w.advance(isWanted))
	}
	if h.outOfRange {
		meetsTarget := func() bool { return t.isMet(&w.state, false) }
		path = append(path, w.advance(meetsTarget))
	}

	if slices.Contains(path, noAction) {
		return nil, errNotDeterministic
	}
	return path, nil
}

// chainBackFrom returns the stored state of a hit, its parent, and so on, without the initial state.
func (s *search[S]) chainBackFrom(h hit) ([]visited.ID, error) {
	depth := h.depth
	if h.outOfRange {
		// The stored state is one step before the one that met the target.
		depth--
	}

	var chain []visited.ID
	for id := h.state; id != s.initial; depth-- {
		parent, found := s.parentOf(id, depth)
		if !found {
			return nil, errNotDeterministic
		}
		chain = append(chain, id)
		id = parent
	}
	return chain, nil
}

// parentOf returns the state from which id, which is at this depth, was first reached.
//
// The set keeps only the parent's shard, so that shard's part of the level before is expanded again.
// For a whole path, that comes to about a 64th of the search at most.
func (s *search[S]) parentOf(id visited.ID, depth int64) (visited.ID, bool) {
	wanted := make([]uint64, s.codec.Words())
	s.set.Key(id, wanted)
	shard := s.set.ParentShard(id)
	candidates := s.spanOf(depth-1, shard)

	w := s.workers[0]
	for index := candidates.from; index < candidates.to; index++ {
		parent := visited.At(shard, int(index))
		w.load(parent)
		for _, action := range w.moves {
			if w.step(action) && slices.Equal(w.key, wanted) {
				return parent, true
			}
		}
	}
	return 0, false
}

// spanOf returns the states that a shard has at one depth. It must have some.
func (s *search[S]) spanOf(depth int64, shard int) span {
	spans := s.levels[s.levelStarts[depth]:]
	i := slices.IndexFunc(spans, func(sp span) bool { return int(sp.shard) == shard })
	return spans[i]
}

// advance moves state on by the first action after which arrived is true, and returns that action.
// If there is none it returns noAction.
func (w *worker[S]) advance(arrived func() bool) int32 {
	sys := w.search.sys
	sys.Packing.Pack(&w.state, w.loadedSlots)
	w.listMoves()
	if action := w.tryMoves(arrived); action != noAction {
		return action
	}

	// The search chose its persistent set for the canonical form of this state. With its parts in
	// other places the state can get another set, which need not have the step that is wanted.
	sys.Packing.Unpack(w.loadedSlots, &w.state)
	w.moves = sys.AllEnabled(&w.state, w.moves[:0])
	return w.tryMoves(arrived)
}

// tryMoves takes each of moves from loadedSlots, until arrived is true. It returns that move, or
// noAction.
func (w *worker[S]) tryMoves(arrived func() bool) int32 {
	sys := w.search.sys
	for _, action := range w.moves {
		sys.Packing.Unpack(w.loadedSlots, &w.state)
		sys.Actions[action].Effect(&w.state)
		if arrived() {
			return action
		}
	}
	return noAction
}
