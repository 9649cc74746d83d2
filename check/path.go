package check

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/check/internal/visited"
)

var errNotDeterministic = errors.New("invalid model: it is not deterministic, or its Packing or Symmetries are wrong")

// pathTo returns the actions that lead to h. It takes them forwards from the
// initial state, since stored states may have had their parts exchanged.
func (s *search[S]) pathTo(h hit, t *target[S]) ([]int32, error) {
	depth := h.depth
	if h.beyond {
		depth--
	}
	var chain []visited.ID
	for id := h.state; id != s.initial; depth-- {
		parent, found := s.parentOf(id, depth)
		if !found {
			return nil, errNotDeterministic
		}
		chain, id = append(chain, id), parent
	}
	w, wanted := s.workers[0], make([]uint64, s.codec.Words())
	w.state = s.sys.Init()
	path := make([]int32, 0, h.depth)
	for _, id := range slices.Backward(chain) {
		s.set.Key(id, wanted)
		path = append(path, w.advance(func() bool { return w.encode() && slices.Equal(w.key, wanted) }))
	}
	if h.beyond {
		path = append(path, w.advance(func() bool { return t.isMet(&w.state, false) }))
	}
	if slices.Contains(path, -1) {
		return nil, errNotDeterministic
	}
	return path, nil
}

// parentOf returns the state from which one at this depth was first reached. The set keeps only
// its shard, so that part of the level before is expanded again: a 64th of the search in all.
func (s *search[S]) parentOf(id visited.ID, depth int64) (visited.ID, bool) {
	w, wanted, shard := s.workers[0], make([]uint64, s.codec.Words()), s.set.ParentShard(id)
	s.set.Key(id, wanted)
	level := s.levels[s.starts[depth-1]:]
	sp := level[slices.IndexFunc(level, func(sp span) bool { return int(sp.shard) == shard })]
	for index := sp.from; index < sp.to; index++ {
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
