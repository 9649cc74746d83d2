package snapshot

import (
	"cmp"
	"reflect"
	"slices"
	"sort"
	"time"
	"unsafe"
)

// block is memory that is stored as a whole: count values of one type. Every
// pointer and slice refers to a place in just one block.
type block struct {
	start unsafe.Pointer
	elem  reflect.Type
	count int
	// id numbers the blocks from 1, in the order in which they are first mentioned.
	id int
	// stored reports that the decoder has been told to allocate the block.
	stored bool
}

func (b *block) address() uintptr { return uintptr(b.start) }
func (b *block) end() uintptr     { return b.address() + uintptr(b.count)*b.elem.Size() }

// values returns the block as a slice.
func (b *block) values() reflect.Value { return reflect.SliceAt(b.elem, b.start, b.count) }

// target returns the memory that a pointer or slice refers to. It is empty for one
// that refers to none.
func target(v reflect.Value) block {
	b := block{start: v.UnsafePointer(), elem: v.Type().Elem(), count: 1}
	if v.Kind() == reflect.Slice {
		b.count = v.Len()
	}
	return b
}

var timeType = reflect.TypeFor[time.Time]()

// isKept reports whether a struct's field is part of a snapshot.
func isKept(f reflect.StructField) bool { return f.Name != "_" && f.Tag.Get("snapshot") != "-" }

// field returns a field of an addressable struct, even an unexported one.
func field(v reflect.Value, i int) reflect.Value {
	return reflect.NewAt(v.Field(i).Type(), v.Field(i).Addr().UnsafePointer()).Elem()
}

// addressable returns a copy of a map's key or value, or of an interface's.
func addressable(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}

// survey finds the blocks that a root leads to.
type survey struct {
	targets []block
	seen    map[block]bool
	// maps has those that are yet to be looked into.
	maps     []reflect.Value
	seenMaps map[unsafe.Pointer]bool
	// kept caches the fields of each struct that matter here.
	kept  map[reflect.Type][]int
	depth int
}

// blocksOf returns disjoint blocks, in the order of their addresses. Like the
// encoder and decoder it works from a queue, so that a long list is no deep recursion.
func blocksOf(root reflect.Value) []*block {
	s := survey{seen: map[block]bool{}, seenMaps: map[unsafe.Pointer]bool{}, kept: map[reflect.Type][]int{}}
	s.visit(root)
	for next := 0; next < len(s.targets) || len(s.maps) > 0; {
		if next < len(s.targets) {
			s.visitAll(s.targets[next].values())
			next++
			continue
		}
		m := s.maps[0]
		s.maps = s.maps[1:]
		for key, value := range m.Seq2() {
			s.visit(addressable(key))
			s.visit(addressable(value))
		}
	}
	return merge(s.targets)
}

func (s *survey) visitAll(list reflect.Value) {
	if kind := list.Type().Elem().Kind(); kind > reflect.Complex128 && kind != reflect.String {
		for i := range list.Len() {
			s.visit(list.Index(i))
		}
	}
}

func (s *survey) visit(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice:
		if b := target(v); !v.IsNil() && b.end() > b.address() && !s.seen[b] {
			s.seen[b], s.targets = true, append(s.targets, b)
		}
	case reflect.Map:
		if !v.IsNil() && !s.seenMaps[v.UnsafePointer()] {
			s.seenMaps[v.UnsafePointer()], s.maps = true, append(s.maps, v)
		}
	case reflect.Interface:
		// The encoder refuses what nests deeper.
		if s.depth++; !v.IsNil() && s.depth <= maxDepth {
			s.visit(addressable(v.Elem()))
		}
		s.depth--
	case reflect.Array:
		s.visitAll(v)
	case reflect.Struct:
		kept, known := s.kept[v.Type()]
		for i := 0; !known && v.Type() != timeType && i < v.NumField(); i++ {
			if f := v.Type().Field(i); isKept(f) && f.Type.Kind() > reflect.Complex128 {
				kept = append(kept, i)
			}
		}
		if !known {
			s.kept[v.Type()] = kept
		}
		for _, i := range kept {
			s.visit(field(v, i))
		}
	default:
	}
}

// merge drops the targets that lie inside others, and joins slices that overlap.
func merge(targets []block) (blocks []*block) {
	slices.SortFunc(targets, func(a, b block) int {
		// Of two that start together, the one with the enclosing type must come first.
		return cmp.Or(cmp.Compare(a.address(), b.address()), cmp.Compare(b.elem.Size(), a.elem.Size()),
			cmp.Compare(nesting(b.elem), nesting(a.elem)), cmp.Compare(b.count, a.count))
	})
	for i := range targets {
		t := &targets[i]
		if len(blocks) == 0 || t.address() >= blocks[len(blocks)-1].end() {
			blocks = append(blocks, t)
		} else if last := blocks[len(blocks)-1]; t.end() > last.end() && t.elem == last.elem {
			last.count = int((t.end() - last.address()) / last.elem.Size())
		}
	}
	return blocks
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
	default:
	}
	return 0
}

// blockAt returns the block that holds an address.
func blockAt(blocks []*block, address uintptr) *block {
	return blocks[sort.Search(len(blocks), func(i int) bool { return blocks[i].end() > address })]
}
