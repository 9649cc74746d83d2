// Package layout flattens a plain Go value into integer fields. A value is plain if it is made of
// booleans, integers, arrays and structs.
//
// Reflection runs once, to find the offset and size of each field. Packing and unpacking then go
// straight to the memory, which allocates nothing and reaches unexported fields too.
package layout

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"unsafe"
)

// Field is one boolean or integer inside S.
type Field[S any] struct {
	// Name is the field as Go would select it, such as "Queue[2].Length".
	Name string
	// Min and Max are the range of the field's type. A 64-bit unsigned field is read as the signed
	// number with the same bits, so it has the range of an int64.
	Min, Max int64

	// offset is the field's distance from the start of S, in bytes.
	offset uintptr
	// size is 1, 2, 4 or 8 bytes.
	size uintptr
	typ  reflect.Type
}

// Fields are all the fields of S, in memory order.
type Fields[S any] []Field[S]

// Of returns the fields of S, or an error that names the first part of S that is not plain.
func Of[S any]() (Fields[S], error) {
	var fields Fields[S]
	err := fields.add(reflect.TypeFor[S](), "", 0)
	return fields, err
}

// add appends the fields of one part of S. The part has type t and starts at offset, and path
// selects it, as ".Queue[2]" does.
func (fs *Fields[S]) add(t reflect.Type, path string, offset uintptr) error {
	switch t.Kind() {
	case reflect.Struct:
		return fs.addMembers(t, path, offset)
	case reflect.Array:
		return fs.addElements(t, path, offset)
	}

	name := nameOf(path)
	lowest, highest, ok := rangeOf(t)
	if !ok {
		return fmt.Errorf("%s is of type %s", name, t)
	}
	*fs = append(*fs, Field[S]{Name: name, Min: lowest, Max: highest, offset: offset, size: t.Size(), typ: t})
	return nil
}

func (fs *Fields[S]) addMembers(t reflect.Type, path string, offset uintptr) error {
	for member := range t.Fields() {
		if member.Name == "_" {
			continue
		}
		if err := fs.add(member.Type, path+"."+member.Name, offset+member.Offset); err != nil {
			return err
		}
	}
	return nil
}

func (fs *Fields[S]) addElements(t reflect.Type, path string, offset uintptr) error {
	for i := range t.Len() {
		elementPath := fmt.Sprintf("%s[%d]", path, i)
		elementOffset := offset + uintptr(i)*t.Elem().Size()
		if err := fs.add(t.Elem(), elementPath, elementOffset); err != nil {
			return err
		}
	}
	return nil
}

// nameOf turns a path into a name. If S is not a struct, no member lends its name to the path, so
// the whole is called "state".
func nameOf(path string) string {
	if name, inStruct := strings.CutPrefix(path, "."); inStruct {
		return name
	}
	return "state" + path
}

// rangeOf returns the range of a boolean or integer type. For any other type, ok is false.
func rangeOf(t reflect.Type) (lowest, highest int64, ok bool) {
	switch t.Kind() {
	case reflect.Bool:
		return 0, 1, true
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		unusedBits := 64 - t.Bits()
		return math.MinInt64 >> unusedBits, math.MaxInt64 >> unusedBits, true
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		if t.Bits() == 64 {
			return math.MinInt64, math.MaxInt64, true
		}
		return 0, 1<<t.Bits() - 1, true
	default:
		return 0, 0, false
	}
}

// Pack copies the fields of s to slots.
func (fs Fields[S]) Pack(s *S, slots []int64) {
	for i := range fs {
		slots[i] = fs[i].get(s)
	}
}

// Unpack copies slots to the fields of s.
func (fs Fields[S]) Unpack(slots []int64, s *S) {
	for i := range fs {
		p := fs[i].address(s)
		switch fs[i].size {
		case 1:
			*(*int8)(p) = int8(slots[i])
		case 2:
			*(*int16)(p) = int16(slots[i])
		case 4:
			*(*int32)(p) = int32(slots[i])
		default:
			*(*int64)(p) = slots[i]
		}
	}
}

// Show returns the field's value in s: its String if it has one, else a bool or an int64.
func (f *Field[S]) Show(s *S) any {
	value := reflect.NewAt(f.typ, f.address(s)).Elem()
	if named, ok := reflect.TypeAssert[fmt.Stringer](value); ok {
		return named.String()
	}
	if value.Kind() == reflect.Bool {
		return value.Bool()
	}
	return f.get(s)
}

func (f *Field[S]) address(s *S) unsafe.Pointer {
	return unsafe.Add(unsafe.Pointer(s), f.offset)
}

func (f *Field[S]) get(s *S) int64 {
	var value int64
	p := f.address(s)
	switch f.size {
	case 1:
		value = int64(*(*int8)(p))
	case 2:
		value = int64(*(*int16)(p))
	case 4:
		value = int64(*(*int32)(p))
	default:
		return *(*int64)(p)
	}

	if f.Min == 0 {
		// The field is unsigned, but was read as signed. Max has just the field's own bits, so this
		// undoes the extension of the sign.
		return value & f.Max
	}
	return value
}
