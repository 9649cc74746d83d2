package snapshot

// This file reads pointers and slices, and links them to their places in blocks.

import (
	"math"
	"reflect"
	"strconv"
)

// place is where a reference points.
type place struct {
	// block is the id of a block.
	block uint64
	// index is that of a value in the block.
	index uint64
	// length is that of a slice.
	length uint64
	// path has the field names and array indices that lead from that value to the target.
	path []string
}

// readReference reads into a pointer or a slice.
func (d *decoder) readReference(v reflect.Value) {
	v.SetZero()
	switch d.readNumber() {
	case formNil:
	case formEmpty:
		d.readEmptyReference(v)
	case formAllocates:
		id := d.readNumber()
		count := d.readNumber()
		if d.allocateBlock(id, v.Type().Elem(), count) {
			d.readPlace(v, id)
		}
	case formRefers:
		id := d.readNumber()
		d.readPlace(v, id)
	default:
		d.require(false, "an unknown form of reference")
	}
}

// readEmptyReference reads a pointer or slice that is not nil, but refers to no memory.
func (d *decoder) readEmptyReference(v reflect.Value) {
	elem := v.Type().Elem()
	if v.Kind() == reflect.Pointer {
		if d.require(elem.Size() == 0, "no value for a %s", v.Type()) {
			v.Set(reflect.New(elem))
		}
		return
	}

	length := d.readNumber()
	needsNoMemory := length == 0 || (elem.Size() == 0 && length <= math.MaxInt32)
	if d.require(needsNoMemory, "no values for a %s", v.Type()) {
		v.Set(reflect.MakeSlice(v.Type(), int(length), int(length)))
	}
}

// allocateBlock makes and queues a block of count values, and reports whether it could.
func (d *decoder) allocateBlock(id uint64, elem reflect.Type, count uint64) bool {
	_, exists := d.blocks[id]
	if !d.require(!exists && elem.Size() > 0, "a block twice") || !d.charge(elem, count) {
		return false
	}
	d.queueBlock(id, reflect.MakeSlice(reflect.SliceOf(elem), int(count), int(count)))
	return true
}

func (d *decoder) queueBlock(id uint64, values reflect.Value) {
	d.blocks[id] = values
	d.queue = append(d.queue, values)
}

// readPlace reads a place in the block with this id, and links v to it: at once if the block
// exists, and otherwise when all has been read.
func (d *decoder) readPlace(v reflect.Value, id uint64) {
	p := place{block: id, index: d.readNumber()}
	for d.readNumber() != pathEnd {
		p.path = append(p.path, d.readText())
	}
	if v.Kind() == reflect.Slice {
		p.length = d.readNumber()
	}

	if _, exists := d.blocks[id]; exists {
		d.link(v, p)
		return
	}
	// The place has to be kept until then, and that takes memory too.
	if d.charge(reflect.TypeFor[place](), uint64(1+len(p.path))) {
		d.links = append(d.links, func() { d.link(v, p) })
	}
}

// link makes the pointer or slice v refer to a place.
func (d *decoder) link(v reflect.Value, p place) {
	at := d.locate(p)
	if d.err != nil || !d.require(at.value.Type() == v.Type().Elem(), "a reference to a value of another type") {
		return
	}
	if v.Kind() == reflect.Pointer {
		v.Set(at.value.Addr())
		return
	}

	fits := at.list.IsValid() && p.length <= uint64(at.list.Len()-at.index)
	if d.require(fits, "a slice that is too long") {
		end := at.index + int(p.length)
		v.Set(at.list.Slice3(at.index, end, end))
	}
}

// location is a place in the restored memory.
type location struct {
	value reflect.Value
	// list is the block or array that has the value at index. It is the zero Value for a struct's
	// field.
	list  reflect.Value
	index int
}

// locate follows a place to the value there, or fails the decoder.
func (d *decoder) locate(p place) location {
	values, exists := d.blocks[p.block]
	if !d.require(exists && p.index < uint64(values.Len()), "a reference to nothing") {
		return location{}
	}

	at := elementOf(values, int(p.index))
	for _, step := range p.path {
		at = d.descend(at.value, step)
		if d.err != nil {
			break
		}
	}
	return at
}

// descend returns the field or element of v that one step of a path names, or fails the decoder.
func (d *decoder) descend(v reflect.Value, step string) location {
	if v.Kind() == reflect.Struct {
		i := d.fieldNamed(v.Type(), step)
		if d.err != nil {
			return location{}
		}
		return location{value: field(v, i)}
	}

	const indexBits = 31 // An index must fit an int on every machine.
	i, err := strconv.ParseUint(step, 10, indexBits)
	exists := err == nil && v.Kind() == reflect.Array && i < uint64(v.Len())
	if !d.require(exists, "a reference to nothing") {
		return location{}
	}
	return elementOf(v, int(i))
}

func elementOf(list reflect.Value, index int) location {
	return location{value: list.Index(index), list: list, index: index}
}
