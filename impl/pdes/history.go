package pdes

import "slices"

// history is what the optimistic kernel keeps of one LP, so that it can roll the LP back.
//
// To copy the state before every event would cost more than most events do. So it is saved only before
// every few, and a rollback restores the newest save that is early enough. From there the events up to
// the point of the rollback are executed again, which gives the same state because a handler depends
// on nothing but its arguments. What a copy does not cover is in the undo log (see undo.go).
//
// A history keeps true that it starts with a save, and has every event, send and undo entry since.
// A rollback may go to any uncommitted event, so a commit must keep the newest save before the first
// of them, with the committed events that lie between.
type history[S, P any] struct {
	saves []savedState[S]
	// done has the events that the LP has executed, in order.
	done []event[P]
	// sent has what they have sent, in order, which is all that an anti-message needs.
	sent []sending
	// committed is how many of done are committed, and kept only to be executed again.
	committed int
	// rollbacks counts those of the LP. It is the life of the events that the LP sends.
	rollbacks uint32
	// active is set while the LP is in its worker's list of that name.
	active bool
	undo   []func()
	// outputs has those of the uncommitted events, in order.
	outputs []output[P]
}

// savedState is a copy of an LP, with the lengths that its history's lists had at the time.
type savedState[S any] struct {
	process[S]
	done int
	undo int
}

// record notes an event that p is about to handle, and saves p if that is due. It returns the copy
// of the event that it keeps.
func (h *history[S, P]) record(e *event[P], p *process[S], saveEvery int) *event[P] {
	if len(h.saves) == 0 || len(h.done)-h.saves[len(h.saves)-1].done >= saveEvery {
		h.saves = append(h.saves, savedState[S]{process: *p, done: len(h.done), undo: len(h.undo)})
	}
	h.done = append(h.done, *e)
	return &h.done[len(h.done)-1]
}

// countBefore returns how many events of done are committed or come before a stamp. It searches from
// the end, where the answer usually is.
func (h *history[S, P]) countBefore(s *stamp) int {
	n := len(h.done)
	for n > h.committed && !h.done[n-1].before(s) {
		n--
	}
	return n
}

// countSent returns how many entries of sent the LP had made when it had these counters. The limit
// matters only for a model that sends more when its events are executed again.
func (h *history[S, P]) countSent(then *counters) int {
	return min(int(then.sent-h.saves[0].sent), len(h.sent))
}

// lastSave returns the index of the newest save that was made with at most this many events done.
func (h *history[S, P]) lastSave(done int) int {
	i := len(h.saves) - 1
	for h.saves[i].done > done {
		i--
	}
	return i
}

// restore forgets done[keep:], which are the events from a stamp on, and puts p back to a saved
// state. It returns the events that p has to handle again from there.
func (h *history[S, P]) restore(p *process[S], keep int, from *stamp) []event[P] {
	i := h.lastSave(keep)
	saved := &h.saves[i]
	h.undo = unwind(h.undo, saved.undo)
	*p = saved.process

	h.saves = slices.Delete(h.saves, i+1, len(h.saves))
	h.done = h.done[:keep]
	for len(h.outputs) > 0 && !h.outputs[len(h.outputs)-1].before(from) {
		h.outputs = h.outputs[:len(h.outputs)-1]
	}
	return h.done[saved.done:]
}

// moveOutputs takes the outputs before gvt out of the history, and appends them to dst.
func (h *history[S, P]) moveOutputs(dst []output[P], gvt *stamp) []output[P] {
	n, _ := slices.BinarySearchFunc(h.outputs, gvt, func(o output[P], gvt *stamp) int { return o.compare(gvt) })
	dst = append(dst, h.outputs[:n]...)
	h.outputs = withoutFirst(h.outputs, n)
	return dst
}

// commit notes that done[:certain] will never be rolled back, and drops what only they needed.
func (h *history[S, P]) commit(certain int) {
	if certain < len(h.done) {
		h.committed = certain
		if i := h.lastSave(certain); i > 0 {
			h.dropBeforeSave(i)
		}
		return
	}

	// The present state is the earliest that a rollback could want, and the next event will save it.
	// Saves and undo entries are cleared so that the garbage collector can free what they point to.
	clear(h.saves)
	clear(h.undo)
	h.saves = emptied(h.saves)
	h.done = emptied(h.done)
	h.sent = emptied(h.sent)
	h.undo = emptied(h.undo)
	h.committed = 0
	h.active = false
}

// dropBeforeSave makes the history start with saves[i].
func (h *history[S, P]) dropBeforeSave(i int) {
	done := h.saves[i].done
	undo := h.saves[i].undo
	sent := h.countSent(&h.saves[i].counters)

	h.saves = withoutFirst(h.saves, i)
	h.done = withoutFirst(h.done, done)
	h.sent = withoutFirst(h.sent, sent)
	h.undo = withoutFirst(h.undo, undo)

	for k := range h.saves {
		h.saves[k].done -= done
		h.saves[k].undo -= undo
	}
	h.committed -= done
}

// smallList is the capacity that a history's list may keep for good. If each kept the largest that it
// ever had, memory would grow with the number of LPs times the window.
const smallList = 64

// emptied returns an empty list, which uses the memory of the given one if that is small.
func emptied[T any](list []T) []T {
	if cap(list) > smallList {
		return nil
	}
	return list[:0]
}

// withoutFirst removes the first n items of a list. It lets go of the list's memory if most of that
// was unused.
func withoutFirst[T any](list []T, n int) []T {
	if cap(list) > 4*len(list)+smallList {
		return append([]T(nil), list[n:]...)
	}
	return slices.Delete(list, 0, n)
}
