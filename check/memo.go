package check

// memo remembers what actions did to the slots of their footprints. A step that meets the
// same values there again is then a change of the key, without a call to the model.
type memo struct {
	words int
	// masks has the bits of each action's footprint, or nil.
	masks [][]uint64
	// An entry is the action plus one, the key under its mask, and the bits that the step flipped.
	entries []uint64
	hits    uint8
}

const memoBits = 13

// newMemo returns nil if it would not pay.
func newMemo[S any](s *search[S]) *memo {
	const longestKey, mostActions = 8, 1 << 11
	footprint, words := s.sys.Packing.Footprint, s.codec.Words()
	if footprint == nil || len(s.symmetries) > 0 || words > longestKey || len(s.sys.Actions) > mostActions {
		return nil
	}
	m := &memo{words: words, masks: make([][]uint64, len(s.sys.Actions)), entries: make([]uint64, (1+2*words)<<memoBits)}
	for action := range m.masks {
		if slots := footprint(action); slots != nil {
			m.masks[action] = s.codec.Mask(slots)
		}
	}
	return m
}

func memoHash(h, word uint64) uint64 { return (h>>32 + word) * 0x9e3779b97f4a7c15 }

func (m *memo) entry(action int32, from, mask []uint64) []uint64 {
	h := memoHash(0, uint64(action))
	for w, word := range from {
		h = memoHash(h, word&mask[w])
	}
	size := 1 + 2*m.words
	return m.entries[int(h>>(64-memoBits))*size:][:size]
}

// recall fills to with the outcome of a step, if that is known. Now and then it denies
// knowing, so that learn can hold the footprint to the model.
func (m *memo) recall(action int32, from, to []uint64) bool {
	mask := m.masks[action]
	if mask == nil {
		return false
	}
	m.hits++
	if len(from) == 1 {
		entry := m.entries[3*(memoHash(memoHash(0, uint64(action)), from[0]&mask[0])>>(64-memoBits)):][:3]
		to[0] = from[0] ^ entry[2]
		return entry[0] == uint64(action+1) && entry[1] == from[0]&mask[0] && m.hits != 0
	}
	entry := m.entry(action, from, mask)
	difference := entry[0] ^ uint64(action+1)
	for w, word := range from {
		difference |= entry[1+w] ^ word&mask[w]
		to[w] = word ^ entry[1+m.words+w]
	}
	return difference == 0 && m.hits != 0
}

// learn records a step that the model took. It reports false if that contradicts the footprint.
func (m *memo) learn(action int32, from, to []uint64) bool {
	mask := m.masks[action]
	if mask == nil {
		return true
	}
	entry := m.entry(action, from, mask)
	known, agrees := entry[0] == uint64(action+1), true
	for w, word := range from {
		if flipped := word ^ to[w]; flipped&^mask[w] != 0 {
			return false
		}
		known, agrees = known && entry[1+w] == word&mask[w], agrees && entry[1+m.words+w] == word^to[w]
		entry[1+w], entry[1+m.words+w] = word&mask[w], word^to[w]
	}
	entry[0] = uint64(action + 1)
	return agrees || !known
}
