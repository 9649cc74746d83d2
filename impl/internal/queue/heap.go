package queue

// Heap is a binary heap that knows where each id is. It holds only the active
// entries, and a small change to the first one stays near the root.
type Heap struct {
	entries []entry
	// position has each id's index in entries plus one, and 0 while it is inactive.
	position []int32
}

// Set implements [Queue].
func (h *Heap) Set(id int, key int64) {
	if id >= len(h.position) {
		h.position = append(h.position, make([]int32, id+1-len(h.position))...)
	}
	at, e := int(h.position[id])-1, entry{key, int32(id)}
	switch {
	case at < 0 && key == Inactive:
		return
	case at < 0:
		at, h.entries = len(h.entries), append(h.entries, e)
	case key == Inactive:
		last := len(h.entries) - 1
		h.position[id], e, h.entries = 0, h.entries[last], h.entries[:last]
		if at == last {
			return
		}
	}
	h.settle(at, e)
}

// settle moves the hole at an index up or down to where e belongs.
func (h *Heap) settle(at int, e entry) {
	entries := h.entries
	move := func(from int) {
		entries[at] = entries[from]
		h.position[entries[at].id], at = int32(at+1), from
	}
	for at > 0 && e.precedes(entries[(at-1)/2]) {
		move((at - 1) / 2)
	}
	for child := 2*at + 1; child < len(entries); child = 2*at + 1 {
		if child+1 < len(entries) && entries[child+1].precedes(entries[child]) {
			child++
		}
		if !entries[child].precedes(e) {
			break
		}
		move(child)
	}
	entries[at], h.position[e.id] = e, int32(at+1)
}

// Min implements [Queue].
func (h *Heap) Min() (id int, key int64) {
	if len(h.entries) == 0 {
		return 0, Inactive
	}
	return int(h.entries[0].id), h.entries[0].key
}
