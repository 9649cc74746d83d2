package visited

import (
	"syscall"
	"unsafe"
)

// allocate returns zeroed entries, and a function that frees them.
//
// A large table is mapped outside the Go heap. It can then go back to the system as soon as it is
// freed, and it can use huge pages, which spare most of the page faults and TLB misses of random
// access.
func allocate(entries int) (table []uint32, release func()) {
	const (
		entryBytes    = 4
		hugePageBytes = 2 << 20

		noFile     = -1
		protection = syscall.PROT_READ | syscall.PROT_WRITE
		flags      = syscall.MAP_ANON | syscall.MAP_PRIVATE
	)
	size := entryBytes * entries
	if size < hugePageBytes {
		return allocateOnHeap(entries)
	}
	memory, err := syscall.Mmap(noFile, 0, size, protection, flags)
	if err != nil {
		return allocateOnHeap(entries)
	}

	// If the kernel refuses huge pages, the table is only slower.
	_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE)
	table = unsafe.Slice((*uint32)(unsafe.Pointer(&memory[0])), entries)
	return table, func() { _ = syscall.Munmap(memory) }
}

func allocateOnHeap(entries int) (table []uint32, release func()) {
	return make([]uint32, entries), func() {}
}
