package pdes

import "slices"

// past is what an optimistic LP keeps for rollbacks, from its oldest saved state on.
type past[S, P any] struct {
	saves []save[S]
	done  []event[P]
	sent  []sending
	// committed counts those of done that are kept only to be executed again.
	committed int
	life      uint32
	// listed is set while it is among its worker's active ones.
	listed  bool
	undo    []func()
	outputs []output[P]
}

// save is an LP as it was when done and undo had these lengths.
type save[S any] struct {
	process[S]
	done, undo int
}

// record notes an event that p is about to handle, and returns the copy that it keeps.
func (h *past[S, P]) record(e *event[P], p *process[S], saveEvery int) *event[P] {
	if len(h.saves) == 0 || len(h.done)-h.saves[len(h.saves)-1].done >= saveEvery {
		h.saves = append(h.saves, save[S]{*p, len(h.done), len(h.undo)})
	}
	h.done = append(h.done, *e)
	return &h.done[len(h.done)-1]
}

func (h *past[S, P]) countBefore(s *stamp) int {
	n := len(h.done)
	for n > h.committed && !h.done[n-1].before(s) {
		n--
	}
	return n
}

// lastSave returns the index of the newest save from which done[keep] can be reached.
func (h *past[S, P]) lastSave(keep int) int {
	i := len(h.saves) - 1
	for h.saves[i].done > keep {
		i--
	}
	return i
}

// restore forgets done[keep:], which are the events from a stamp on, and puts p back to
// a saved state. It returns the events that p has to handle again from there.
func (h *past[S, P]) restore(p *process[S], keep int, from *stamp) []event[P] {
	i := h.lastSave(keep)
	h.undo = unwind(h.undo, h.saves[i].undo)
	*p = h.saves[i].process
	h.saves, h.done = slices.Delete(h.saves, i+1, len(h.saves)), h.done[:keep]
	for len(h.outputs) > 0 && !h.outputs[len(h.outputs)-1].before(from) {
		h.outputs = h.outputs[:len(h.outputs)-1]
	}
	return h.done[h.saves[i].done:]
}

// collect is fossil collection: done[:certain], the events before gvt, are committed.
// It appends their outputs to dst.
func (h *past[S, P]) collect(certain int, gvt *stamp, dst []output[P]) []output[P] {
	if len(h.outputs) > 0 {
		n, _ := slices.BinarySearchFunc(h.outputs, gvt, func(o output[P], gvt *stamp) int { return o.compare(gvt) })
		dst = append(dst, h.outputs[:n]...)
		h.outputs = dropFirst(h.outputs, n)
	}
	if certain == len(h.done) {
		// The present state is the only one that a rollback could want.
		clear(h.saves)
		clear(h.undo)
		h.saves, h.done, h.sent, h.undo, h.committed, h.listed = emptied(h.saves), emptied(h.done), emptied(h.sent), emptied(h.undo), 0, false
		return dst
	}
	h.committed = certain
	if i := h.lastSave(certain); i > 0 {
		done, undo, sent := h.saves[i].done, h.saves[i].undo, min(int(h.saves[i].sent-h.saves[0].sent), len(h.sent))
		h.saves, h.done, h.sent, h.undo = dropFirst(h.saves, i), dropFirst(h.done, done), dropFirst(h.sent, sent), dropFirst(h.undo, undo)
		for k := range h.saves {
			h.saves[k].done, h.saves[k].undo = h.saves[k].done-done, h.saves[k].undo-undo
		}
		h.committed -= done
	}
	return dst
}

// smallList is the capacity that an LP may keep for good. If each kept its largest,
// memory would grow with the number of LPs times the window.
const smallList = 64

func emptied[T any](list []T) []T {
	if cap(list) > smallList {
		return nil
	}
	return list[:0]
}

func dropFirst[T any](list []T, n int) []T {
	if cap(list) > 4*len(list)+smallList {
		return append([]T(nil), list[n:]...)
	}
	return slices.Delete(list, 0, n)
}
