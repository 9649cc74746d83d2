package snapshot

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"
)

// decoder reads values as format.go describes them. Its methods mirror those of the encoder.
//
// It trusts nothing in its input: every index is checked, and every block, map and interface is
// charged to a budget before it is allocated. It keeps its first error, and reads only zeros and
// empty texts after that. So its methods need not check each read, but only before they act on what
// they have read.
//
// Some work has to wait until all is read. A reference may come before the one that allocates its
// block, so it can be linked only later. A value is copied when it is put into an interface or a
// map, so that must wait for the links inside it. Maps come last, because their keys and values may
// hold interfaces.
type decoder struct {
	// in is what is left to read.
	in  []byte
	err error
	// types has the types that an interface may hold, by name.
	types map[string]reflect.Type
	// budget is how many more bytes may be allocated.
	budget uint64

	// blocks has the allocated blocks, as slices, by id.
	blocks map[uint64]reflect.Value
	// maps has the map with id i at index i-1.
	maps []reflect.Value
	// queue has the blocks and maps whose contents are yet to be read.
	queue  []reflect.Value
	schema schema
	// zones caches time zones by name. It has nil for one that this machine does not know.
	zones map[string]*time.Location
	// depth counts the interfaces around the value at hand.
	depth int

	// links set the references that came before their blocks.
	links []func()
	// boxes put values into interfaces, the innermost first.
	boxes []func()
	// inserts put entries into maps.
	inserts []func()
}

// maxZones bounds how many time zones one snapshot can have the decoder look up on the disk.
const maxZones = 1000

// decode restores the values of a snapshot into what the pointer root points to.
func decode(in []byte, root reflect.Value, types map[string]reflect.Type) error {
	d := &decoder{
		in:     in,
		types:  types,
		budget: budgetPerByte*uint64(len(in)) + baseBudget,
		blocks: map[uint64]reflect.Value{},
		zones:  map[string]*time.Location{},
	}
	if target := targetOf(root); target.size() > 0 {
		d.queueBlock(rootBlock, target.values())
	}
	d.readQueued()

	sum := d.readNumber()
	d.require(sum == d.schema.sum, "values of other types than the program reads")
	padding := d.readNumber()
	d.readBytes(padding)
	d.require(len(d.in) == 0, "more values than the program reads")

	for _, finish := range slices.Concat(d.links, d.boxes, d.inserts) {
		if d.err != nil {
			break
		}
		finish()
	}
	return d.err
}

// readQueued reads the contents of the queued blocks and maps, and of those that they add in turn.
func (d *decoder) readQueued() {
	for len(d.queue) > 0 && d.err == nil {
		next := d.queue[0]
		d.queue = d.queue[1:]

		if next.Kind() == reflect.Map {
			d.readEntries(next)
		} else {
			d.readElements(next)
		}
	}
}

// require fails the decoder unless ok holds, and reports whether all is well so far. The format and
// its arguments say what the snapshot has that it should not.
//
// The error is always an ErrMismatch. The checksum was right, so the snapshot is as it was written,
// and whatever is wrong comes from reading it into other types.
func (d *decoder) require(ok bool, format string, args ...any) bool {
	if !ok && d.err == nil {
		d.err = fmt.Errorf("%w: it has %s", ErrMismatch, fmt.Sprintf(format, args...))
		d.in = nil
	}
	return d.err == nil
}

// charge takes count values of a type from the budget, and reports whether they may be allocated.
func (d *decoder) charge(t reflect.Type, count uint64) bool {
	size := max(uint64(t.Size()), 1)
	// This divides, because count times size could overflow.
	if d.budget < allocationOverhead || count > (d.budget-allocationOverhead)/size {
		return d.require(false, "too few bytes for %d values of %s", count, t)
	}
	d.budget -= count*size + allocationOverhead
	return d.err == nil
}

func (d *decoder) readNumber() uint64 {
	n, size := binary.Uvarint(d.in)
	if !d.require(size > 0, "fewer values than the program reads") {
		return 0
	}
	d.in = d.in[size:]
	return n
}

// readSigned reads what [binary.AppendVarint] wrote: a number whose lowest bit is the sign.
func (d *decoder) readSigned() int64 {
	zigzag := d.readNumber()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// readBytes returns the next n bytes, without copying them.
func (d *decoder) readBytes(n uint64) []byte {
	if !d.require(n <= uint64(len(d.in)), "fewer values than the program reads") {
		return nil
	}
	data := d.in[:n]
	d.in = d.in[n:]
	return data
}

func (d *decoder) readText() string {
	length := d.readNumber()
	return string(d.readBytes(length))
}

func (d *decoder) readFloat() float64 {
	data := d.readBytes(floatSize)
	if d.err != nil {
		return 0
	}
	return math.Float64frombits(binary.BigEndian.Uint64(data))
}

// describe accounts for one value of type t in the schema. If this is the first, it reads a
// description and checks t against it. It returns the fields of a struct that the snapshot has, in
// their order there.
func (d *decoder) describe(t reflect.Type) []int {
	fields, known := d.schema.meet(t)
	if known {
		return fields
	}

	kind := d.readNumber()
	d.require(kind == uint64(t.Kind()), "a %v where the program has %s", reflect.Kind(kind), t)
	switch t.Kind() {
	case reflect.Array:
		length := d.readNumber()
		d.require(length == uint64(t.Len()), "an array of %d where the program has %s", length, t)
	case reflect.Struct:
		fields = d.readFieldNames(t)
	}
	d.schema.add(t, fields)
	return fields
}

// readFieldNames reads the names in the description of a struct, and returns their indices in t.
func (d *decoder) readFieldNames(t reflect.Type) []int {
	var fields []int
	for left := d.readNumber(); left > 0 && d.err == nil; left-- {
		i := d.fieldNamed(t, d.readText())
		d.require(!slices.Contains(fields, i), "a field of %s twice", t)
		fields = append(fields, i)
	}
	return fields
}

// fieldNamed returns the index of the stored field of t that has this name, or fails the decoder. A
// field that is promoted from an embedded struct does not count.
func (d *decoder) fieldNamed(t reflect.Type, name string) int {
	f, found := t.FieldByName(name)
	isStored := found && len(f.Index) == 1 && isKept(f) && t != timeType
	if !d.require(isStored, "a field %.40q, which %s lacks", name, t) {
		return 0
	}
	return f.Index[0]
}

// readValue reads into an addressable value.
func (d *decoder) readValue(v reflect.Value) {
	fields := d.describe(v.Type())
	if d.err != nil {
		return
	}

	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		v.SetBool(d.readNumber() != 0)
	case v.CanInt():
		n := d.readSigned()
		v.SetInt(n)
		d.require(v.Int() == n, "a number that is too large")
	case v.CanUint():
		n := d.readNumber()
		v.SetUint(n)
		d.require(v.Uint() == n, "a number that is too large")
	case v.CanFloat():
		v.SetFloat(d.readFloat())
	case v.CanComplex():
		realPart := d.readFloat()
		imaginaryPart := d.readFloat()
		v.SetComplex(complex(realPart, imaginaryPart))
	case kind == reflect.String:
		v.SetString(d.readText())
	case kind == reflect.Array:
		d.readElements(v)
	case v.Type() == timeType:
		v.Set(reflect.ValueOf(d.readTime()))
	case kind == reflect.Struct:
		for _, i := range fields {
			d.readValue(field(v, i))
		}
	case kind == reflect.Pointer || kind == reflect.Slice:
		d.readReference(v)
	case kind == reflect.Map:
		d.readMapReference(v)
	case kind == reflect.Interface:
		d.readInterface(v)
	default:
		d.require(d.readNumber() == nilValue, "a value for a %s", v.Type())
	}
}

// readElements reads the contents of an array or a block.
func (d *decoder) readElements(list reflect.Value) {
	elem := list.Type().Elem()
	if elem.Kind() == reflect.Uint8 {
		d.describe(elem)
		copy(list.Bytes(), d.readBytes(uint64(list.Len())))
		return
	}
	if elem.Size() == 0 {
		return
	}

	for i := 0; i < list.Len() && d.err == nil; i++ {
		d.readValue(list.Index(i))
	}
}

// readTime returns a time in its named zone, if this machine knows that zone and agrees on the
// offset there. Otherwise the time gets a fixed zone with the stored name and offset.
func (d *decoder) readTime() time.Time {
	var t time.Time
	length := d.readNumber()
	err := t.UnmarshalBinary(d.readBytes(length))
	d.require(err == nil, "no valid time")
	zoneName := d.readText()

	_, storedOffset := t.Zone()
	if zone := d.zoneNamed(zoneName); zone != nil {
		inZone := t.In(zone)
		if _, offset := inZone.Zone(); offset == storedOffset {
			return inZone
		}
	}
	return t.In(time.FixedZone(zoneName, storedOffset))
}

// zoneNamed returns this machine's time zone of that name, or nil.
func (d *decoder) zoneNamed(name string) *time.Location {
	zone, cached := d.zones[name]
	if !cached && name != "" && len(d.zones) < maxZones {
		zone, _ = time.LoadLocation(name)
		d.zones[name] = zone
	}
	return zone
}

func (d *decoder) readInterface(v reflect.Value) {
	v.SetZero()
	name := d.readText()
	if name == "" {
		return
	}

	t := d.types[name]
	fits := t != nil && t.AssignableTo(v.Type())
	d.require(fits, "a %.80q in an interface, which is not among the examples that fit", name)
	d.require(d.depth < maxDepth, "interfaces that nest too deeply")
	if d.err != nil || !d.charge(t, copiesWhenBoxed) {
		return
	}

	held := reflect.New(t).Elem()
	d.depth++
	d.readValue(held)
	d.depth--
	d.boxes = append(d.boxes, func() { v.Set(held) })
}

// readMapReference reads the id of a map. The next unused id makes a new map, and queues it.
func (d *decoder) readMapReference(v reflect.Value) {
	v.SetZero()
	id := d.readNumber()
	if id == nilValue {
		return
	}

	isNew := id == uint64(len(d.maps))+1
	if isNew && d.charge(v.Type(), 1) {
		m := reflect.MakeMap(v.Type())
		d.maps = append(d.maps, m)
		d.queue = append(d.queue, m)
	}

	// Variables of different named types can share one map, so it may need a conversion.
	fits := id <= uint64(len(d.maps)) && d.maps[id-1].CanConvert(v.Type())
	if d.require(fits, "a reference to no map of its type") {
		v.Set(d.maps[id-1].Convert(v.Type()))
	}
}

// readEntries reads the contents of a map.
func (d *decoder) readEntries(m reflect.Value) {
	keyType, valueType := m.Type().Key(), m.Type().Elem()
	for left := d.readNumber(); left > 0; left-- {
		if !d.charge(keyType, copiesWhenBoxed) || !d.charge(valueType, copiesWhenBoxed) {
			return
		}

		key := reflect.New(keyType).Elem()
		d.readValue(key)
		value := reflect.New(valueType).Elem()
		d.readValue(value)

		d.inserts = append(d.inserts, func() {
			// An interface in a key could hold a slice, on which SetMapIndex would panic.
			if d.require(key.Comparable(), "a map key that cannot be compared") {
				m.SetMapIndex(key, value)
			}
		})
	}
}
