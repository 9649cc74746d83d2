package pdes

import "slices"

// A copy of an LP's state does not cover what lies behind its pointers, slices and maps, and to
// copy all of that would be too slow. So each change there logs a function that takes it back
// (chapter 4 of the thesis). A saved state remembers how long the log was, and a rollback to it
// runs the later entries, newest first.

// Undo registers how to take back a change that the handler makes. A rollback calls such functions
// newest first. Kernels that never roll back drop them.
func (lp *LP[P]) Undo(undo func()) {
	if lp.undo != nil {
		*lp.undo = append(*lp.undo, undo)
	}
}

// Set assigns a value in a way that rolls back.
func Set[P, T any](lp *LP[P], target *T, value T) {
	if lp.undo != nil {
		old := *target
		lp.Undo(func() { *target = old })
	}
	*target = value
}

// Keep saves a part of a slice that is about to be overwritten, and returns it.
func Keep[P, T any](lp *LP[P], part []T) []T {
	if lp.undo != nil {
		old := slices.Clone(part)
		lp.Undo(func() { copy(part, old) })
	}
	return part
}

// Put sets an entry of a map in a way that rolls back.
func Put[P any, K comparable, V any](lp *LP[P], m map[K]V, key K, value V) {
	keepEntry(lp, m, key)
	m[key] = value
}

// Delete removes an entry of a map in a way that rolls back.
func Delete[P any, K comparable, V any](lp *LP[P], m map[K]V, key K) {
	keepEntry(lp, m, key)
	delete(m, key)
}

// keepEntry logs how to bring back a map's entry, or its absence.
func keepEntry[P any, K comparable, V any](lp *LP[P], m map[K]V, key K) {
	if lp.undo == nil {
		return
	}
	if old, had := m[key]; had {
		lp.Undo(func() { m[key] = old })
	} else {
		lp.Undo(func() { delete(m, key) })
	}
}

// unwind takes back the changes of log[keep:], newest first, and returns the log without them.
func unwind(log []func(), keep int) []func() {
	for _, undo := range slices.Backward(log[keep:]) {
		undo()
	}
	return slices.Delete(log, keep, len(log))
}
