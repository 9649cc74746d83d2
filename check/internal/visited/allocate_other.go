//go:build !linux

package visited

// allocate returns zeroed entries, and how to free them.
func allocate(entries int) (table []uint32, release func()) {
	return make([]uint32, entries), func() {}
}
