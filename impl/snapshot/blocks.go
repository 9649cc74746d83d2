package snapshot

import (
	"cmp"
	"reflect"
	"slices"
	"sort"
	"unsafe"
)

// block is memory that is stored as a whole: count values of one type, side by side.
//
// References can overlap. Two slices may share part of an array, and a pointer may lead to one
// field of a struct that another pointer leads to. If the target of each were stored by itself, the
// restored values would be separate copies, and a write through one would no longer show through
// the other. So before anything is written, a survey finds the target of every reference, and
// merges those that overlap into disjoint blocks. Every pointer and slice then refers to a place in
// exactly one block. The place is stored as an index and a path of field names, and not as an
// offset in bytes, so it stays right in a program that lays out its structs differently.
type block struct {
	start unsafe.Pointer
	elem  reflect.Type
	count int
	// id numbers the blocks from 1, in the order in which they are first mentioned. It is 0 until
	// then.
	id int
	// allocated reports that the decoder has the block, or has been told to allocate it.
	allocated bool
}

func (b *block) address() uintptr { return uintptr(b.start) }
func (b *block) size() uintptr    { return uintptr(b.count) * b.elem.Size() }
func (b *block) end() uintptr     { return b.address() + b.size() }

// values returns the block as a slice.
func (b *block) values() reflect.Value { return reflect.SliceAt(b.elem, b.start, b.count) }

// targetOf returns the memory that a pointer or slice refers to, which may have size 0. A slice's
// spare capacity is no part of it.
func targetOf(v reflect.Value) block {
	target := block{start: v.UnsafePointer(), elem: v.Type().Elem(), count: 1}
	if v.Kind() == reflect.Slice {
		target.count = v.Len()
	}
	return target
}

// blocksOf returns the disjoint blocks that a root leads to, in the order of their addresses.
func blocksOf(root reflect.Value) []*block {
	return merge(targetsOf(root))
}

// blockAt returns the one of these blocks that holds an address.
func blockAt(blocks []*block, address uintptr) *block {
	i := sort.Search(len(blocks), func(i int) bool { return blocks[i].end() > address })
	return blocks[i]
}

// merge makes blocks of targets. It drops the targets that lie inside others, and joins slices of
// one type that overlap. A target that sticks out of a block of another type is dropped too, and the
// encoder refuses the reference that it belongs to.
func merge(targets []block) []*block {
	slices.SortFunc(targets, compareTargets)

	var blocks []*block
	var last *block
	for i := range targets {
		target := &targets[i]
		switch {
		case last == nil || target.address() >= last.end():
			blocks = append(blocks, target)
			last = target
		case target.end() > last.end() && target.elem == last.elem:
			last.count = int((target.end() - last.address()) / last.elem.Size())
		}
	}
	return blocks
}

// compareTargets orders targets by address. Of two that start together, the one with the enclosing
// type comes first, and so becomes the block. That is the larger type or, as with a struct and its
// only field, the one that is nested more deeply.
func compareTargets(a, b block) int {
	return cmp.Or(
		cmp.Compare(a.address(), b.address()),
		cmp.Compare(b.elem.Size(), a.elem.Size()),
		cmp.Compare(nesting(b.elem), nesting(a.elem)),
		cmp.Compare(b.count, a.count),
	)
}

// nesting counts the structs and arrays that start where a value of type t does.
func nesting(t reflect.Type) int {
	switch t.Kind() {
	case reflect.Array:
		return 1 + nesting(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if f.Type.Size() > 0 {
				return 1 + nesting(f.Type)
			}
		}
	}
	return 0
}
