package queue

// Tournament is a complete binary tree with an entry at each leaf and the winner
// at each inner node. A change replays the matches on one path, from the leaf up,
// with one comparison each, and stops where nothing changes.
type Tournament struct {
	// nodes has the root at 1, and the leaves in its second half.
	nodes []entry
}

// Set implements [Queue].
func (t *Tournament) Set(id int, key int64) {
	if id >= len(t.nodes)/2 {
		t.grow(id)
	}
	nodes := t.nodes
	at, winner := len(nodes)/2+id, int32(id)
	for nodes[at].key != key || nodes[at].id != winner {
		if nodes[at] = (entry{key, winner}); at == 1 {
			return
		}
		// A rival on the left has the lower id, and so wins a tie. The selection is
		// done with a mask, since its outcome is too even to predict.
		rival := nodes[at^1]
		var loses int64
		if rival.key-int64(at&1) < key {
			loses = -1
		}
		key ^= (key ^ rival.key) & loses
		winner ^= (winner ^ rival.id) & int32(loses)
		at /= 2
	}
}

// Min implements [Queue].
func (t *Tournament) Min() (id int, key int64) {
	if len(t.nodes) == 0 {
		return 0, Inactive
	}
	return int(t.nodes[1].id), t.nodes[1].key
}

func (t *Tournament) grow(id int) {
	leaves := max(len(t.nodes), 1)
	for leaves <= id {
		leaves *= 2
	}
	nodes := make([]entry, 2*leaves)
	for i := copy(nodes[leaves:], t.nodes[len(t.nodes)/2:]); i < leaves; i++ {
		nodes[leaves+i] = entry{Inactive, int32(i)}
	}
	for at := leaves - 1; at > 0; at-- {
		if nodes[at] = nodes[2*at]; nodes[2*at+1].precedes(nodes[at]) {
			nodes[at] = nodes[2*at+1]
		}
	}
	t.nodes = nodes
}
