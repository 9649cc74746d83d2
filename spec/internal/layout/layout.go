// Package layout flattens a plain Go value into integer fields. Reflection
// runs once; reading and writing a value afterwards allocates nothing.
package layout

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"unsafe"
)

// Field is one boolean or integer inside S. A 64-bit unsigned field is read as
// the signed number with the same bits.
type Field[S any] struct {
	Name     string
	Min, Max int64

	offset, size uintptr
	typ          reflect.Type
}

// Fields are all the fields of S, in memory order.
type Fields[S any] []Field[S]

// Of returns the fields of S, or names the first part of S that is not plain.
func Of[S any]() (Fields[S], error) {
	var fields Fields[S]
	err := fields.add(reflect.TypeFor[S](), "", 0)
	return fields, err
}

func (fs *Fields[S]) add(t reflect.Type, path string, offset uintptr) error {
	name := strings.TrimPrefix(path, ".")
	if name == "" || name[0] == '[' {
		name = "state" + name
	}
	f := Field[S]{Name: name, offset: offset, size: t.Size(), typ: t}
	switch t.Kind() {
	case reflect.Struct:
		for member := range t.Fields() {
			if member.Name != "_" {
				if err := fs.add(member.Type, path+"."+member.Name, offset+member.Offset); err != nil {
					return err
				}
			}
		}
		return nil
	case reflect.Array:
		for i := range t.Len() {
			if err := fs.add(t.Elem(), fmt.Sprintf("%s[%d]", path, i), offset+uintptr(i)*t.Elem().Size()); err != nil {
				return err
			}
		}
		return nil
	case reflect.Bool:
		f.Max = 1
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		f.Min, f.Max = math.MinInt64>>(64-t.Bits()), math.MaxInt64>>(64-t.Bits())
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		f.Min, f.Max = math.MinInt64, math.MaxInt64
		if t.Bits() < 64 {
			f.Min, f.Max = 0, 1<<t.Bits()-1
		}
	default:
		return fmt.Errorf("%s is of type %s", name, t)
	}
	*fs = append(*fs, f)
	return nil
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
		switch p := fs[i].in(s); fs[i].size {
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
	value := reflect.NewAt(f.typ, f.in(s)).Elem()
	if named, ok := reflect.TypeAssert[fmt.Stringer](value); ok {
		return named.String()
	}
	if value.Kind() == reflect.Bool {
		return value.Bool()
	}
	return f.get(s)
}

func (f *Field[S]) in(s *S) unsafe.Pointer { return unsafe.Add(unsafe.Pointer(s), f.offset) }

func (f *Field[S]) get(s *S) int64 {
	var v int64
	switch p := f.in(s); f.size {
	case 1:
		v = int64(*(*int8)(p))
	case 2:
		v = int64(*(*int16)(p))
	case 4:
		v = int64(*(*int32)(p))
	default:
		return *(*int64)(p)
	}
	if f.Min == 0 {
		return v & f.Max
	}
	return v
}
