package queue

// Heap is a [Queue] that is a binary heap, and knows where each id is. Unlike a [Tournament] it
// holds only the active entries, and a small change to the first one stays near the root.
type Heap struct {
	// entries has the first entry at index 0, and the children of entry i at 2i+1 and 2i+2.
	entries []entry
	// position has each id's index in entries plus one, and 0 while it is inactive.
	position []int32
}

// Set implements [Queue].
func (h *Heap) Set(id int, key int64) {
	if id >= len(h.position) {
		missing := id + 1 - len(h.position)
		h.position = append(h.position, make([]int32, missing)...)
	}

	at := int(h.position[id]) - 1
	e := entry{key, int32(id)}
	switch {
	case at < 0 && key == Inactive:
		// It is out already.
	case at < 0:
		h.entries = append(h.entries, e)
		h.settle(len(h.entries)-1, e)
	case key == Inactive:
		h.remove(at)
	default:
		h.settle(at, e)
	}
}

// Min implements [Queue].
func (h *Heap) Min() (id int, key int64) {
	if len(h.entries) == 0 {
		return 0, Inactive
	}
	return int(h.entries[0].id), h.entries[0].key
}

// remove takes out the entry at an index, and fills the hole with the last entry.
func (h *Heap) remove(at int) {
	h.position[h.entries[at].id] = 0

	last := len(h.entries) - 1
	filler := h.entries[last]
	h.entries = h.entries[:last]
	if at != last {
		h.settle(at, filler)
	}
}

// settle moves a hole up or down to where e belongs, and puts e there.
func (h *Heap) settle(hole int, e entry) {
	entries := h.entries
	put := func(at int, e entry) {
		entries[at] = e
		h.position[e.id] = int32(at + 1)
	}

	for hole > 0 {
		parent := (hole - 1) / 2
		if !e.precedes(entries[parent]) {
			break
		}
		put(hole, entries[parent])
		hole = parent
	}

	for child := 2*hole + 1; child < len(entries); child = 2*hole + 1 {
		if child+1 < len(entries) && entries[child+1].precedes(entries[child]) {
			child++
		}
		if !entries[child].precedes(e) {
			break
		}
		put(hole, entries[child])
		hole = child
	}

	put(hole, e)
}
