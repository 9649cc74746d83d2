package snapshot

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unsafe"
)

// Numbers are varints, floats their bits, and strings a length and bytes. The
// first value of each type is preceded by its kind and, for a struct, the names of
// its fields. The contents of blocks and maps follow the root, in the order in
// which they were allocated. Last come the [schema]'s sum, and as a string any padding
// that the reader's budget needs. A pointer or slice starts with one of these.
const (
	isNil = iota
	// isEmpty refers to no memory. A slice's length follows.
	isEmpty
	// allocates is followed by a block's id and count, and then as for refers.
	allocates
	// refers is followed by a block's id, the index of a value in it, the path of
	// field names and array indices from there, and a slice's length.
	refers
)

// maxDepth bounds values that hold values without a pointer, which only
// interfaces allow without end.
const maxDepth = 1000

type encoder struct {
	out    []byte
	types  map[string]reflect.Type
	blocks []*block
	// mentioned has the blocks by id, and mapIDs numbers the maps from 1.
	mentioned []*block
	mapIDs    map[unsafe.Pointer]int
	// pending has the blocks, as slices, and the maps whose contents are yet to come.
	pending []reflect.Value
	schema  schema
	depth   int
	// cost is what a reader will allocate.
	cost int
}

func encode(out []byte, root reflect.Value, types map[string]reflect.Type) ([]byte, error) {
	e := encoder{out: out, types: types, blocks: blocksOf(root), mapIDs: map[unsafe.Pointer]int{}}
	if own := target(root); own.end() > own.address() {
		b := blockAt(e.blocks, own.address())
		if b.elem != own.elem || b.count != 1 {
			return nil, fmt.Errorf("cannot save a root that lies inside a %s, which it also leads to", b.elem)
		}
		b.stored, e.pending = true, append(e.pending, b.values())
		e.mention(b)
	}
	for ; len(e.pending) > 0; e.pending = e.pending[1:] {
		next, contents := e.pending[0], e.all
		if next.Kind() == reflect.Map {
			contents = e.entries
		}
		if err := contents(next); err != nil {
			return nil, fmt.Errorf("cannot save %s%w", next.Type().Elem(), err)
		}
	}
	for _, b := range e.mentioned {
		if !b.stored {
			return nil, fmt.Errorf("cannot save a %s that is reached only through a pointer to one of its parts", b.elem)
		}
	}
	e.out = binary.AppendUvarint(e.out, e.schema.sum)
	e.text(strings.Repeat("\x00", max(e.cost/(bytesPerByte/2)-len(e.out)+len(out), 0)))
	return e.out, nil
}

func (e *encoder) number(n int) { e.out = binary.AppendUvarint(e.out, uint64(n)) }

func (e *encoder) text(s string) {
	e.number(len(s))
	e.out = append(e.out, s...)
}

func (e *encoder) float(f float64) { e.out = binary.BigEndian.AppendUint64(e.out, math.Float64bits(f)) }

func (e *encoder) spend(t reflect.Type, count int) { e.cost += count*int(t.Size()) + bookkeeping }

func (e *encoder) mention(b *block) {
	if b.id == 0 {
		e.mentioned = append(e.mentioned, b)
		b.id = len(e.mentioned)
	}
}

// describe writes what the decoder checks of a type, the first time.
func (e *encoder) describe(t reflect.Type) []int {
	kept, known := e.schema.meet(t)
	if known {
		return kept
	}
	e.number(int(t.Kind()))
	if t.Kind() == reflect.Array {
		e.number(t.Len())
	} else if t.Kind() == reflect.Struct {
		for i := 0; t != timeType && i < t.NumField(); i++ {
			if isKept(t.Field(i)) {
				kept = append(kept, i)
			}
		}
		e.number(len(kept))
		for _, i := range kept {
			e.text(t.Field(i).Name)
		}
	}
	e.schema.add(t, kept)
	return kept
}

func (e *encoder) all(list reflect.Value) error {
	if list.Type().Elem().Kind() == reflect.Uint8 {
		e.describe(list.Type().Elem())
		e.out = append(e.out, list.Bytes()...)
		return nil
	}
	for i := 0; i < list.Len() && list.Type().Elem().Size() > 0; i++ {
		if err := e.value(list.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

// value writes an addressable value. Its errors continue a path.
func (e *encoder) value(v reflect.Value) error {
	kept := e.describe(v.Type())
	switch kind := v.Kind(); {
	case kind == reflect.Bool && v.Bool():
		e.number(1)
	case kind == reflect.Bool:
		e.number(0)
	case v.CanInt():
		e.out = binary.AppendVarint(e.out, v.Int())
	case v.CanUint():
		e.out = binary.AppendUvarint(e.out, v.Uint())
	case v.CanFloat():
		e.float(v.Float())
	case v.CanComplex():
		e.float(real(v.Complex()))
		e.float(imag(v.Complex()))
	case kind == reflect.String:
		e.text(v.String())
	case kind == reflect.Array:
		return e.all(v)
	case v.Type() == timeType:
		t, _ := reflect.TypeAssert[time.Time](v)
		data, err := t.MarshalBinary()
		if err != nil {
			return fmt.Errorf(": %w", err)
		}
		e.text(string(data))
		e.text(t.Location().String())
	case kind == reflect.Struct:
		for _, i := range kept {
			if err := e.value(field(v, i)); err != nil {
				return fmt.Errorf(".%s%w", v.Type().Field(i).Name, err)
			}
		}
	case v.IsNil():
		e.number(isNil)
	case kind == reflect.Pointer || kind == reflect.Slice:
		return e.reference(v)
	case kind == reflect.Map:
		e.mapReference(v)
	case kind == reflect.Interface:
		return e.dynamic(v.Elem())
	default:
		return fmt.Errorf(": a %s has no stored form; tag its field `snapshot:\"-\"`", v.Type())
	}
	return nil
}

func (e *encoder) dynamic(v reflect.Value) error {
	name := storedName(v.Type())
	if e.types[name] != v.Type() {
		return fmt.Errorf(": an interface holds a %s, which is not among the examples", name)
	}
	if e.depth++; e.depth > maxDepth {
		return fmt.Errorf(": interfaces nest deeper than the limit of %d", maxDepth)
	}
	defer func() { e.depth-- }()
	e.text(name)
	e.spend(v.Type(), 2)
	return e.value(addressable(v))
}

func (e *encoder) reference(v reflect.Value) error {
	t := target(v)
	if t.end() == t.address() {
		e.number(isEmpty)
	} else if err := e.place(t, v.Kind() == reflect.Slice); err != nil {
		return err
	}
	if v.Kind() == reflect.Slice {
		e.number(t.count)
	}
	return nil
}

// place writes where t is. Only a reference of a block's own type can have it allocated.
func (e *encoder) place(t block, isSlice bool) error {
	b := blockAt(e.blocks, t.address())
	e.mention(b)
	if b.stored || b.elem != t.elem {
		e.number(refers)
		e.number(b.id)
	} else {
		e.number(allocates)
		e.number(b.id)
		e.number(b.count)
		e.spend(b.elem, b.count)
		b.stored, e.pending = true, append(e.pending, b.values())
	}
	offset := t.address() - b.address()
	e.number(int(offset / b.elem.Size()))
	offset %= b.elem.Size()
	room, inArray := int((b.end()-t.address())/b.elem.Size()), true
	// Each step of the path is written as 1 and then a name or an index, as text. A 0 ends it.
	for inside := b.elem; inside != t.elem || offset != 0; {
		e.number(1)
		switch inArray = inside.Kind() == reflect.Array; inside.Kind() {
		case reflect.Array:
			index := int(offset / inside.Elem().Size())
			e.text(strconv.Itoa(index))
			inside, offset, room = inside.Elem(), offset%inside.Elem().Size(), inside.Len()-index
		case reflect.Struct:
			f, found := fieldAt(inside, offset)
			if !found {
				return fmt.Errorf(": it points into a part of a %s that is left out", b.elem)
			}
			e.text(f.Name)
			inside, offset = f.Type, offset-f.Offset
		default:
			return fmt.Errorf(": it points into a %s as a %s", b.elem, t.elem)
		}
	}
	if e.number(0); isSlice && (!inArray || t.count > room) {
		return fmt.Errorf(": it overlaps a %s that is of another shape", b.elem)
	}
	return nil
}

func fieldAt(t reflect.Type, offset uintptr) (reflect.StructField, bool) {
	for f := range t.Fields() {
		if f.Offset <= offset && offset < f.Offset+f.Type.Size() {
			return f, isKept(f)
		}
	}
	return reflect.StructField{}, false
}

func (e *encoder) mapReference(v reflect.Value) {
	if e.mapIDs[v.UnsafePointer()] == 0 {
		e.mapIDs[v.UnsafePointer()], e.pending = len(e.mapIDs)+1, append(e.pending, v)
	}
	e.number(e.mapIDs[v.UnsafePointer()])
}

func (e *encoder) entries(m reflect.Value) error {
	var entries [][2]reflect.Value
	for key, value := range m.Seq2() {
		entries = append(entries, [2]reflect.Value{addressable(key), addressable(value)})
	}
	slices.SortFunc(entries, func(a, b [2]reflect.Value) int { return compareKeys(a[0], b[0]) })
	e.number(len(entries))
	for _, entry := range entries {
		e.spend(m.Type().Key(), 2)
		e.spend(m.Type().Elem(), 2)
		if err := cmp.Or(e.value(entry[0]), e.value(entry[1])); err != nil {
			return err
		}
	}
	return nil
}

// compareKeys makes equal states give equal bytes, unless keys hold pointers or interfaces.
func compareKeys(a, b reflect.Value) (order int) {
	switch {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.Kind() == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case a.Kind() == reflect.Bool && a.Bool() != b.Bool():
		return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b))
	}
	for i := 0; a.Kind() == reflect.Struct && order == 0 && i < a.NumField(); i++ {
		order = compareKeys(a.Field(i), b.Field(i))
	}
	for i := 0; a.Kind() == reflect.Array && order == 0 && i < a.Len(); i++ {
		order = compareKeys(a.Index(i), b.Index(i))
	}
	return order
}
