package check

const (
	// memoBits is the logarithm of the number of entries in a memo.
	memoBits = 13
	// A model with longer keys or more actions than these gets no memo, as it would not pay.
	maxMemoKeyWords = 8
	maxMemoActions  = 1 << 11
)

// memo is one worker's cache of what the effects of actions do to keys.
//
// Taking a step by the model means unpacking a state, calling the effect, packing the outcome and
// encoding it. But if the model gives an action a footprint, the change that the action makes
// depends only on the slots of the footprint, and touches only them. So from any two keys that agree
// on those slots, it flips the same bits. The memo remembers those bits, and the step becomes an XOR.
//
// An entry has the action and the footprint's bits in full. A collision of hashes therefore only
// replaces an entry, and never yields a wrong successor. Steps that leave the ranges are not stored.
//
// A footprint that is too small would yield wrong successors, and perhaps a false proof. So every
// step that the model takes is compared with the footprint and with the entry for it, if there is
// one, and every 256th lookup fails on purpose so that known steps are compared too. This is a
// sample, and may miss a footprint that is only rarely wrong.
type memo struct {
	// words is the length of a key.
	words int
	// masks has, for each action, a key with the bits of its footprint. It is nil if there is none.
	masks [][]uint64
	// entries is a hash table without probing. Each entry has three parts: the tag of an action, the
	// inputs (a key under the action's mask), and the flips (the bits of the key that the step changed).
	entries []uint64
	// lookups counts the calls of recall, and wraps around to 0 at each that is to fail.
	lookups uint8
}

// newMemo returns nil if the search cannot use a memo, or if one would not pay.
func newMemo[S any](s *search[S]) *memo {
	// With symmetries, a successor is made canonical, which can move slots outside any footprint.
	footprint := s.sys.Packing.Footprint
	if footprint == nil || len(s.symmetries) > 0 {
		return nil
	}
	if s.codec.Words() > maxMemoKeyWords || len(s.sys.Actions) > maxMemoActions {
		return nil
	}

	m := &memo{words: s.codec.Words(), masks: make([][]uint64, len(s.sys.Actions))}
	m.entries = make([]uint64, (1+2*m.words)<<memoBits)
	for action := range m.masks {
		if slots := footprint(action); slots != nil {
			m.masks[action] = s.codec.Mask(slots)
		}
	}
	return m
}

// memoTag returns the first word of an action's entries. It is never 0, which marks an empty entry.
func memoTag(action int32) uint64 { return uint64(action + 1) }

// memoHash adds a word to a hash. The top bits of the result are the well mixed ones.
func memoHash(h, word uint64) uint64 { return (h>>32 + word) * goldenRatio }

// goldenRatio is 2^64 divided by the golden ratio, the usual multiplier for hashing.
const goldenRatio = 0x9e3779b97f4a7c15

// entry returns the one entry in which a step can be. It may hold another step, or none.
func (m *memo) entry(action int32, from, mask []uint64) []uint64 {
	h := memoHash(0, uint64(action))
	for w, word := range from {
		h = memoHash(h, word&mask[w])
	}
	size := 1 + 2*m.words
	return m.entries[int(h>>(64-memoBits))*size:][:size]
}

// recall reports whether the outcome of a step is known, and if so puts its key in to. If not, it
// may still overwrite to.
func (m *memo) recall(action int32, from, to []uint64) bool {
	mask := m.masks[action]
	if mask == nil {
		return false
	}
	m.lookups++

	if len(from) == 1 {
		// This is the rest of the function, unrolled for the commonest length.
		const size = 3
		inputs := from[0] & mask[0]
		h := memoHash(memoHash(0, uint64(action)), inputs)
		entry := m.entries[(h>>(64-memoBits))*size:][:size]
		to[0] = from[0] ^ entry[2]
		return entry[0] == memoTag(action) && entry[1] == inputs && m.lookups != 0
	}

	// The loop compares and applies the entry in one pass, and gathers any mismatch without a branch.
	entry := m.entry(action, from, mask)
	mismatch := entry[0] ^ memoTag(action)
	for w, word := range from {
		inputs, flips := entry[1+w], entry[1+m.words+w]
		mismatch |= inputs ^ (word & mask[w])
		to[w] = word ^ flips
	}
	return mismatch == 0 && m.lookups != 0
}

// learn records a step that the model took. It reports false if the step contradicts the footprint:
// it changed a slot outside, or it did something else than before with the same inputs.
func (m *memo) learn(action int32, from, to []uint64) bool {
	mask := m.masks[action]
	if mask == nil {
		return true
	}

	entry := m.entry(action, from, mask)
	sameInputs := entry[0] == memoTag(action)
	sameFlips := true
	for w, word := range from {
		inputs := word & mask[w]
		flips := word ^ to[w]
		if flips&^mask[w] != 0 {
			return false
		}

		sameInputs = sameInputs && entry[1+w] == inputs
		sameFlips = sameFlips && entry[1+m.words+w] == flips
		entry[1+w] = inputs
		entry[1+m.words+w] = flips
	}
	entry[0] = memoTag(action)
	return sameFlips || !sameInputs
}
