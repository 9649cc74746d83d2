package snapshot

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"
)

// decoder mirrors the encoder. It keeps its first error, and reads zeros after it.
type decoder struct {
	in    []byte
	err   error
	types map[string]reflect.Type
	// budget is how many more bytes may be allocated.
	budget uint64

	blocks  map[uint64]reflect.Value
	maps    []reflect.Value
	pending []reflect.Value
	schema  schema
	zones   map[string]*time.Location
	depth   int
	// A reference may come before its block does, so all are linked at the end.
	// Only then can values be copied into interfaces, and after that into maps.
	links, boxes, inserts []func()
}

// What a reader may allocate for each byte and besides, and what each allocation counts on top.
const bytesPerByte, spare, bookkeeping = 256, 1 << 20, 64

func decode(in []byte, root reflect.Value, types map[string]reflect.Type) error {
	d := &decoder{in: in, types: types, budget: bytesPerByte*uint64(len(in)) + spare, blocks: map[uint64]reflect.Value{}, zones: map[string]*time.Location{}}
	if own := target(root); own.elem.Size() > 0 {
		d.blocks[1], d.pending = own.values(), []reflect.Value{own.values()}
	}
	for ; len(d.pending) > 0 && d.err == nil; d.pending = d.pending[1:] {
		if next := d.pending[0]; next.Kind() == reflect.Map {
			d.entries(next)
		} else {
			d.all(next)
		}
	}
	d.require(d.number() == d.schema.sum, "values of other types than the program reads")
	d.bytes(d.number())
	d.require(len(d.in) == 0, "more values than the program reads")
	for _, finish := range slices.Concat(d.links, d.boxes, d.inserts) {
		if d.err == nil {
			finish()
		}
	}
	return d.err
}

// require reports whether all is well so far. With a right checksum, whatever is
// wrong comes from other types than those that were saved.
func (d *decoder) require(ok bool, format string, args ...any) bool {
	if !ok && d.err == nil {
		d.err, d.in = fmt.Errorf("%w: it has %s", ErrMismatch, fmt.Sprintf(format, args...)), nil
	}
	return d.err == nil
}

func (d *decoder) number() uint64 {
	n, size := binary.Uvarint(d.in)
	if d.require(size > 0, "fewer values than the program reads") {
		d.in = d.in[size:]
	}
	return n
}

func (d *decoder) bytes(n uint64) (data []byte) {
	if d.require(n <= uint64(len(d.in)), "fewer values than the program reads") {
		data, d.in = d.in[:n], d.in[n:]
	}
	return data
}

func (d *decoder) text() string { return string(d.bytes(d.number())) }

func (d *decoder) float() float64 {
	if data := d.bytes(8); d.err == nil {
		return math.Float64frombits(binary.BigEndian.Uint64(data))
	}
	return 0
}

// spend accounts for count values of a type before they are allocated.
func (d *decoder) spend(t reflect.Type, count uint64) bool {
	size := max(uint64(t.Size()), 1)
	if d.budget >= bookkeeping && count <= (d.budget-bookkeeping)/size {
		d.budget -= count*size + bookkeeping
		return d.err == nil
	}
	return d.require(false, "too few bytes for %d values of %s", count, t)
}

// describe checks a type against its description, and returns a struct's stored fields.
func (d *decoder) describe(t reflect.Type) []int {
	stored, known := d.schema.meet(t)
	if known {
		return stored
	}
	kind := d.number()
	d.require(kind == uint64(t.Kind()), "a %v where the program has %s", reflect.Kind(kind), t)
	if t.Kind() == reflect.Array {
		length := d.number()
		d.require(length == uint64(t.Len()), "an array of %d where the program has %s", length, t)
	} else if t.Kind() == reflect.Struct {
		for n := d.number(); n > 0 && d.err == nil; n-- {
			i := d.fieldNamed(t, d.text())
			d.require(!slices.Contains(stored, i), "a field of %s twice", t)
			stored = append(stored, i)
		}
	}
	d.schema.add(t, stored)
	return stored
}

func (d *decoder) fieldNamed(t reflect.Type, name string) int {
	f, found := t.FieldByName(name)
	if !d.require(found && len(f.Index) == 1 && isKept(f) && t != timeType, "a field %.40q, which %s lacks", name, t) {
		return 0
	}
	return f.Index[0]
}

func (d *decoder) all(list reflect.Value) {
	if list.Type().Elem().Kind() == reflect.Uint8 {
		d.describe(list.Type().Elem())
		copy(list.Bytes(), d.bytes(uint64(list.Len())))
		return
	}
	for i := 0; i < list.Len() && list.Type().Elem().Size() > 0 && d.err == nil; i++ {
		d.value(list.Index(i))
	}
}

func (d *decoder) value(v reflect.Value) {
	stored := d.describe(v.Type())
	switch kind := v.Kind(); {
	case d.err != nil:
	case kind == reflect.Bool:
		v.SetBool(d.number() != 0)
	case v.CanInt():
		zigzag := d.number()
		n := int64(zigzag>>1) ^ -int64(zigzag&1)
		v.SetInt(n)
		d.require(v.Int() == n, "a number that is too large")
	case v.CanUint():
		n := d.number()
		v.SetUint(n)
		d.require(v.Uint() == n, "a number that is too large")
	case v.CanFloat():
		v.SetFloat(d.float())
	case v.CanComplex():
		v.SetComplex(complex(d.float(), d.float()))
	case kind == reflect.String:
		v.SetString(d.text())
	case kind == reflect.Array:
		d.all(v)
	case v.Type() == timeType:
		v.Set(reflect.ValueOf(d.time()))
	case kind == reflect.Struct:
		for _, i := range stored {
			d.value(field(v, i))
		}
	case kind == reflect.Pointer || kind == reflect.Slice:
		d.reference(v)
	case kind == reflect.Map:
		d.mapReference(v)
	case kind == reflect.Interface:
		d.dynamic(v)
	default:
		d.require(d.number() == isNil, "a value for a %s", v.Type())
	}
}

// time restores a time in its named zone, if this machine agrees on the offset there.
func (d *decoder) time() (t time.Time) {
	d.require(t.UnmarshalBinary(d.bytes(d.number())) == nil, "no valid time")
	name := d.text()
	const mostZones = 1000
	if _, known := d.zones[name]; !known && name != "" && len(d.zones) < mostZones {
		d.zones[name], _ = time.LoadLocation(name)
	}
	_, offset := t.Zone()
	if zone := d.zones[name]; zone != nil {
		if _, there := t.In(zone).Zone(); there == offset {
			return t.In(zone)
		}
	}
	return t.In(time.FixedZone(name, offset))
}

func (d *decoder) dynamic(v reflect.Value) {
	name := d.text()
	if v.SetZero(); name == "" {
		return
	}
	t := d.types[name]
	if d.require(t != nil && t.AssignableTo(v.Type()), "a %.80q in an interface, which is not among the examples that fit", name) &&
		d.require(d.depth < maxDepth, "interfaces that nest too deeply") && d.spend(t, 2) {
		held := reflect.New(t).Elem()
		d.depth++
		d.value(held)
		d.depth--
		d.boxes = append(d.boxes, func() { v.Set(held) })
	}
}

func (d *decoder) reference(v reflect.Value) {
	elem, form := v.Type().Elem(), d.number()
	if v.SetZero(); form == isNil || !d.require(form <= refers, "an unknown form of reference") {
		return
	}
	if form == isEmpty {
		d.emptyReference(v)
		return
	}
	id := d.number()
	if form == allocates {
		count := d.number()
		if !d.require(!d.blocks[id].IsValid() && elem.Size() > 0, "a block twice") || !d.spend(elem, count) {
			return
		}
		d.blocks[id] = reflect.MakeSlice(reflect.SliceOf(elem), int(count), int(count))
		d.pending = append(d.pending, d.blocks[id])
	}
	place := place{block: id, index: d.number()}
	for d.number() != 0 {
		place.path = append(place.path, d.text())
	}
	if v.Kind() == reflect.Slice {
		place.length = d.number()
	}
	if d.blocks[id].IsValid() {
		d.link(v, place)
	} else if d.spend(reflect.TypeOf(place), uint64(1+len(place.path))) {
		d.links = append(d.links, func() { d.link(v, place) })
	}
}

func (d *decoder) emptyReference(v reflect.Value) {
	elem := v.Type().Elem()
	if v.Kind() == reflect.Pointer {
		if d.require(elem.Size() == 0, "no value for a %s", v.Type()) {
			v.Set(reflect.New(elem))
		}
	} else if length := d.number(); d.require(length == 0 || (elem.Size() == 0 && length <= math.MaxInt32), "no values for a %s", v.Type()) {
		v.Set(reflect.MakeSlice(v.Type(), int(length), int(length)))
	}
}

// place is where a reference points.
type place struct {
	block, index, length uint64
	path                 []string
}

func (d *decoder) link(v reflect.Value, p place) {
	list, index := d.blocks[p.block], p.index
	if !d.require(list.IsValid() && index < uint64(list.Len()), "a reference to nothing") {
		return
	}
	at := list.Index(int(index))
	for _, step := range p.path {
		if at.Kind() == reflect.Struct {
			if i := d.fieldNamed(at.Type(), step); d.err == nil {
				at, list = field(at, i), reflect.Value{}
			}
			continue
		}
		i, err := strconv.ParseUint(step, 10, 31)
		if !d.require(err == nil && at.Kind() == reflect.Array && i < uint64(at.Len()), "a reference to nothing") {
			return
		}
		list, index, at = at, i, at.Index(int(i))
	}
	switch {
	case !d.require(at.Type() == v.Type().Elem(), "a reference to a value of another type"):
	case v.Kind() == reflect.Pointer:
		v.Set(at.Addr())
	case d.require(list.IsValid() && p.length <= uint64(list.Len())-index, "a slice that is too long"):
		v.Set(list.Slice3(int(index), int(index+p.length), int(index+p.length)))
	}
}

func (d *decoder) mapReference(v reflect.Value) {
	id := d.number()
	if id == uint64(len(d.maps))+1 && d.spend(v.Type(), 1) {
		d.maps = append(d.maps, reflect.MakeMap(v.Type()))
		d.pending = append(d.pending, d.maps[id-1])
	}
	if v.SetZero(); id != isNil && d.require(id <= uint64(len(d.maps)) && d.maps[id-1].CanConvert(v.Type()), "a reference to no map of its type") {
		v.Set(d.maps[id-1].Convert(v.Type()))
	}
}

func (d *decoder) entries(m reflect.Value) {
	for n := d.number(); n > 0 && d.spend(m.Type().Key(), 2) && d.spend(m.Type().Elem(), 2); n-- {
		key, value := reflect.New(m.Type().Key()).Elem(), reflect.New(m.Type().Elem()).Elem()
		d.value(key)
		d.value(value)
		d.inserts = append(d.inserts, func() {
			if d.require(key.Comparable(), "a map key that cannot be compared") {
				m.SetMapIndex(key, value)
			}
		})
	}
}
