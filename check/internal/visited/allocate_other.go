//go:build !linux

package visited

// allocate returns zeroed entries, and a function that frees them.
func allocate(entries int) (table []uint32, release func()) {
	return make([]uint32, entries), func() {}
}
