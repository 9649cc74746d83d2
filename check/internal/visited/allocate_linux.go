package visited

import (
	"syscall"
	"unsafe"
)

// allocate returns zeroed entries, and how to free them. A large table is mapped outside the
// Go heap: it can then go back to the system at once, and use huge pages, which spare most
// of the page faults and TLB misses of random access.
func allocate(entries int) (table []uint32, release func()) {
	const hugePage = 2 << 20
	if 4*entries >= hugePage {
		if memory, err := syscall.Mmap(-1, 0, 4*entries, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE); err == nil {
			_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE)
			return unsafe.Slice((*uint32)(unsafe.Pointer(&memory[0])), entries), func() { _ = syscall.Munmap(memory) }
		}
	}
	return make([]uint32, entries), func() {}
}
