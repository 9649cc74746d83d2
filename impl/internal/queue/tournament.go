package queue

// Tournament is a [Queue] laid out like a knock-out tournament: a complete binary tree with one leaf
// for each id, in the order of the ids.
//
// Every inner node holds a copy of the winner of the match between its two children, which is the
// entry that comes first. So the root holds the first entry of all. A new key can change only the
// matches on the way from its leaf to the root. Set replays those, with one comparison each, and
// stops at the first node that keeps its value, since nothing above that node can change either.
// A heap needs two comparisons for each level that an entry sinks, and must track where each id has
// moved. Here an id never leaves its leaf, and an inactive entry is just one that loses to all
// active ones.
type Tournament struct {
	// nodes has the root at index 1, and the children of node i at 2i and 2i+1. The leaves are its
	// second half. Its length is 0 or a power of two.
	nodes []entry
}

// root is the index of a tournament's top node.
const root = 1

// Set implements [Queue].
func (t *Tournament) Set(id int, key int64) {
	if id >= len(t.nodes)/2 {
		t.grow(id)
	}

	// As the loop climbs, key and winner are the entry that belongs in the node at hand.
	nodes := t.nodes
	at := len(nodes)/2 + id
	winner := int32(id)
	for nodes[at].key != key || nodes[at].id != winner {
		nodes[at] = entry{key, winner}
		if at == root {
			return
		}

		// The rival is the node's sibling. If at is odd, the rival is on the left, has the lower id,
		// and must win a tie. Taking 1 from its key settles that in the same comparison.
		rival := nodes[at^1]
		tieBreak := int64(at & 1)

		// Who wins is too even for the processor to predict, so a mask selects the winner in place
		// of a branch. The compiler turns this if into a conditional move.
		var rivalWins int64
		if rival.key-tieBreak < key {
			rivalWins = -1 // All bits are set.
		}
		key ^= (key ^ rival.key) & rivalWins
		winner ^= (winner ^ rival.id) & int32(rivalWins)

		at /= 2
	}
}

// Min implements [Queue].
func (t *Tournament) Min() (id int, key int64) {
	if len(t.nodes) == 0 {
		return 0, Inactive
	}
	return int(t.nodes[root].id), t.nodes[root].key
}

// grow doubles the tree until it has a leaf for id, and plays all matches again.
func (t *Tournament) grow(id int) {
	oldLeaves := t.nodes[len(t.nodes)/2:]
	leaves := max(2*len(oldLeaves), 1)
	for leaves <= id {
		leaves *= 2
	}

	nodes := make([]entry, 2*leaves)
	copy(nodes[leaves:], oldLeaves)
	for i := len(oldLeaves); i < leaves; i++ {
		nodes[leaves+i] = entry{Inactive, int32(i)}
	}

	for at := leaves - 1; at >= root; at-- {
		left, right := nodes[2*at], nodes[2*at+1]
		if right.precedes(left) {
			nodes[at] = right
		} else {
			nodes[at] = left
		}
	}
	t.nodes = nodes
}
