package snapshot

// This file writes pointers and slices, as places in blocks.

import (
	"fmt"
	"reflect"
	"strconv"
)

// writeReference writes a pointer or a slice.
func (e *encoder) writeReference(v reflect.Value) error {
	if v.IsNil() {
		e.writeNumber(formNil)
		return nil
	}

	target := targetOf(v)
	isSlice := v.Kind() == reflect.Slice
	if target.size() == 0 {
		e.writeNumber(formEmpty)
	} else {
		b := blockAt(e.blocks, target.address())
		e.writeBlockID(b, target.elem)
		room, err := e.writePlace(b, target)
		if err != nil {
			return err
		}
		if isSlice && target.count > room {
			return fmt.Errorf(": it overlaps a %s that is of another shape", b.elem)
		}
	}

	if isSlice {
		e.writeNumber(target.count)
	}
	return nil
}

// writeBlockID writes the form and the block of a reference to values of type elem. The decoder
// learns a block's type from the reference that allocates it. So that is the first reference to
// whole values of the block, and never one to a part of a value.
func (e *encoder) writeBlockID(b *block, elem reflect.Type) {
	e.mention(b)
	if b.allocated || b.elem != elem {
		e.writeNumber(formRefers)
		e.writeNumber(b.id)
		return
	}

	e.writeNumber(formAllocates)
	e.writeNumber(b.id)
	e.writeNumber(b.count)
	e.charge(b.elem, b.count)
	e.queueBlock(b)
}

// mention gives a block an id, unless it has one.
func (e *encoder) mention(b *block) {
	if b.id == 0 {
		e.mentioned = append(e.mentioned, b)
		b.id = len(e.mentioned)
	}
}

func (e *encoder) queueBlock(b *block) {
	b.allocated = true
	e.queue = append(e.queue, b.values())
}

// writePlace writes where in b the target starts: the index of a value, and the path from that value
// down to one of the target's type. It returns the length of the longest slice that the decoder can
// make there. That is 0 if the path ends at a field, since only blocks and arrays can be sliced.
func (e *encoder) writePlace(b *block, target block) (int, error) {
	offset := target.address() - b.address()
	e.writeNumber(int(offset / b.elem.Size()))
	room := int((b.end() - target.address()) / b.elem.Size())

	// The target is offset bytes into a value of the type enclosing. Each step goes one level down.
	enclosing := b.elem
	offset %= b.elem.Size()
	for enclosing != target.elem || offset != 0 {
		var step string
		switch enclosing.Kind() {
		case reflect.Array:
			index := int(offset / enclosing.Elem().Size())
			step = strconv.Itoa(index)
			room = enclosing.Len() - index
			enclosing = enclosing.Elem()
			offset %= enclosing.Size()

		case reflect.Struct:
			f, found := keptFieldAt(enclosing, offset)
			if !found {
				return 0, fmt.Errorf(": it points into a part of a %s that is left out", b.elem)
			}
			step = f.Name
			room = 0
			enclosing = f.Type
			offset -= f.Offset

		default:
			return 0, fmt.Errorf(": it points into a %s as a %s", b.elem, target.elem)
		}
		e.writeNumber(pathStep)
		e.writeText(step)
	}

	e.writeNumber(pathEnd)
	return room, nil
}

// keptFieldAt returns the field that covers an offset into a struct, if that field is stored.
func keptFieldAt(t reflect.Type, offset uintptr) (reflect.StructField, bool) {
	for f := range t.Fields() {
		if f.Offset <= offset && offset < f.Offset+f.Type.Size() {
			return f, isKept(f)
		}
	}
	return reflect.StructField{}, false
}
