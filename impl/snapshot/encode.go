package snapshot

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"
	"unsafe"
)

// encoder writes values as format.go describes them.
//
// The errors of its methods that write a value are the ends of sentences. They start with ": ", each
// struct on the way up puts ".Field" in front, and writeQueued adds the start. The result reads like
// "cannot save main.world.Robot.Done: a chan int has no stored form".
type encoder struct {
	out []byte
	// types has the types that an interface may hold, by name.
	types map[string]reflect.Type
	// blocks has all blocks, in the order of their addresses.
	blocks []*block
	// mentioned has the blocks that have an id, in the order of their ids.
	mentioned []*block
	// mapIDs numbers the maps from 1.
	mapIDs map[unsafe.Pointer]int
	// queue has the blocks, as slices, and the maps whose contents are yet to be written.
	queue  []reflect.Value
	schema schema
	// depth counts the interfaces around the value at hand.
	depth int
	// cost is how many bytes the decoder will allocate for what has been written.
	cost int
}

// encode appends all that the pointer root leads to.
func encode(out []byte, root reflect.Value, types map[string]reflect.Type) ([]byte, error) {
	e := encoder{out: out, types: types, blocks: blocksOf(root), mapIDs: map[unsafe.Pointer]int{}}
	if err := e.queueRoot(root); err != nil {
		return nil, err
	}
	if err := e.writeQueued(); err != nil {
		return nil, err
	}
	if err := e.checkAllocated(); err != nil {
		return nil, err
	}

	e.out = binary.AppendUvarint(e.out, e.schema.sum)
	e.writePadding(len(e.out) - len(out))
	return e.out, nil
}

// queueRoot makes the root's value the first block. The decoder restores it into a variable of the
// caller's, so it has to be a block by itself.
func (e *encoder) queueRoot(root reflect.Value) error {
	target := targetOf(root)
	if target.size() == 0 {
		return nil
	}

	b := blockAt(e.blocks, target.address())
	if b.elem != target.elem || b.count != 1 {
		return fmt.Errorf("cannot save a root that lies inside a %s, which it also leads to", b.elem)
	}
	e.mention(b)
	e.queueBlock(b)
	return nil
}

// writeQueued writes the contents of the queued blocks and maps, and of those that they add in turn.
func (e *encoder) writeQueued() error {
	for len(e.queue) > 0 {
		next := e.queue[0]
		e.queue = e.queue[1:]

		var err error
		if next.Kind() == reflect.Map {
			err = e.writeEntries(next)
		} else {
			err = e.writeElements(next)
		}
		if err != nil {
			return fmt.Errorf("cannot save %s%w", next.Type().Elem(), err)
		}
	}
	return nil
}

// checkAllocated refuses a snapshot that refers to a block which nothing in it allocates.
func (e *encoder) checkAllocated() error {
	for _, b := range e.mentioned {
		if !b.allocated {
			return fmt.Errorf("cannot save a %s that is reached only through a pointer to one of its parts", b.elem)
		}
	}
	return nil
}

// writePadding lengthens values of this size until the decoder's budget is twice their cost. The
// other half is for what the encoder does not count, and for structs that grow in a later program.
func (e *encoder) writePadding(size int) {
	needed := e.cost / (budgetPerByte / 2)
	missing := max(needed-size, 0)
	e.writeText(strings.Repeat("\x00", missing))
}

// charge notes that the decoder will allocate count values of a type.
func (e *encoder) charge(t reflect.Type, count int) {
	e.cost += count*int(t.Size()) + allocationOverhead
}

func (e *encoder) writeNumber(n int) {
	e.out = binary.AppendUvarint(e.out, uint64(n))
}

func (e *encoder) writeBool(b bool) {
	if b {
		e.writeNumber(1)
	} else {
		e.writeNumber(0)
	}
}

func (e *encoder) writeFloat(f float64) {
	e.out = binary.BigEndian.AppendUint64(e.out, math.Float64bits(f))
}

func (e *encoder) writeText(s string) {
	e.writeNumber(len(s))
	e.out = append(e.out, s...)
}

// describe accounts for one value of type t in the schema, and writes the description of t if this
// is the first. It returns the stored fields of a struct.
func (e *encoder) describe(t reflect.Type) []int {
	fields, known := e.schema.meet(t)
	if known {
		return fields
	}

	e.writeNumber(int(t.Kind()))
	switch t.Kind() {
	case reflect.Array:
		e.writeNumber(t.Len())
	case reflect.Struct:
		fields = keptFields(t)
		e.writeNumber(len(fields))
		for _, i := range fields {
			e.writeText(t.Field(i).Name)
		}
	}
	e.schema.add(t, fields)
	return fields
}

// writeValue writes an addressable value.
func (e *encoder) writeValue(v reflect.Value) error {
	fields := e.describe(v.Type())
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		e.writeBool(v.Bool())
	case v.CanInt():
		e.out = binary.AppendVarint(e.out, v.Int())
	case v.CanUint():
		e.out = binary.AppendUvarint(e.out, v.Uint())
	case v.CanFloat():
		e.writeFloat(v.Float())
	case v.CanComplex():
		e.writeFloat(real(v.Complex()))
		e.writeFloat(imag(v.Complex()))
	case kind == reflect.String:
		e.writeText(v.String())
	case kind == reflect.Array:
		return e.writeElements(v)
	case v.Type() == timeType:
		return e.writeTime(v)
	case kind == reflect.Struct:
		return e.writeFields(v, fields)
	case kind == reflect.Pointer || kind == reflect.Slice:
		return e.writeReference(v)
	case v.IsNil():
		e.writeNumber(nilValue)
	case kind == reflect.Map:
		e.writeMapReference(v)
	case kind == reflect.Interface:
		return e.writeInterface(v)
	default:
		return fmt.Errorf(": a %s has no stored form; tag its field `snapshot:\"-\"`", v.Type())
	}
	return nil
}

// writeElements writes the contents of an array or a block.
func (e *encoder) writeElements(list reflect.Value) error {
	elem := list.Type().Elem()
	if elem.Kind() == reflect.Uint8 {
		e.describe(elem)
		e.out = append(e.out, list.Bytes()...)
		return nil
	}
	if elem.Size() == 0 {
		return nil
	}

	for i := range list.Len() {
		if err := e.writeValue(list.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) writeFields(v reflect.Value, fields []int) error {
	for _, i := range fields {
		if err := e.writeValue(field(v, i)); err != nil {
			return fmt.Errorf(".%s%w", v.Type().Field(i).Name, err)
		}
	}
	return nil
}

func (e *encoder) writeTime(v reflect.Value) error {
	t, _ := reflect.TypeAssert[time.Time](v)
	data, err := t.MarshalBinary()
	if err != nil {
		return fmt.Errorf(": %w", err)
	}
	e.writeText(string(data))
	e.writeText(t.Location().String())
	return nil
}

// writeInterface writes an interface that is not nil.
func (e *encoder) writeInterface(v reflect.Value) error {
	held := v.Elem()
	name := storedName(held.Type())
	if e.types[name] != held.Type() {
		return fmt.Errorf(": an interface holds a %s, which is not among the examples", name)
	}
	if e.depth >= maxDepth {
		return fmt.Errorf(": interfaces nest deeper than the limit of %d", maxDepth)
	}

	e.writeText(name)
	e.charge(held.Type(), copiesWhenBoxed)
	e.depth++
	err := e.writeValue(addressable(held))
	e.depth--
	return err
}

// writeMapReference writes the id of a map that is not nil, and queues the map if it is new.
func (e *encoder) writeMapReference(m reflect.Value) {
	id, known := e.mapIDs[m.UnsafePointer()]
	if !known {
		id = len(e.mapIDs) + 1
		e.mapIDs[m.UnsafePointer()] = id
		e.queue = append(e.queue, m)
	}
	e.writeNumber(id)
}

// writeEntries writes the contents of a map. It sorts them, so that equal states give equal bytes.
func (e *encoder) writeEntries(m reflect.Value) error {
	type entry struct{ key, value reflect.Value }
	var entries []entry
	for key, value := range m.Seq2() {
		entries = append(entries, entry{addressable(key), addressable(value)})
	}
	slices.SortFunc(entries, func(a, b entry) int { return compareKeys(a.key, b.key) })

	e.writeNumber(len(entries))
	for _, entry := range entries {
		e.charge(m.Type().Key(), copiesWhenBoxed)
		e.charge(m.Type().Elem(), copiesWhenBoxed)
		if err := e.writeValue(entry.key); err != nil {
			return err
		}
		if err := e.writeValue(entry.value); err != nil {
			return err
		}
	}
	return nil
}

// compareKeys orders two keys of one map. It takes all pointers, interfaces and complex numbers as
// equal, so keys that differ only in those are written in no fixed order.
func compareKeys(a, b reflect.Value) int {
	switch kind := a.Kind(); {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case kind == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case kind == reflect.Bool && a.Bool() != b.Bool():
		// Booleans go by how they print, which puts false before true.
		return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b))
	case kind == reflect.Struct:
		for i := range a.NumField() {
			if order := compareKeys(a.Field(i), b.Field(i)); order != 0 {
				return order
			}
		}
	case kind == reflect.Array:
		for i := range a.Len() {
			if order := compareKeys(a.Index(i), b.Index(i)); order != 0 {
				return order
			}
		}
	}
	return 0
}
