package snapshot

// This file has the small uses of reflection that the survey, the encoder and the decoder share.

import (
	"reflect"
	"time"
)

// timeType is the one struct that is not stored field by field, since it points to a zone that
// belongs to the process.
var timeType = reflect.TypeFor[time.Time]()

// isKept reports whether a struct's field is part of a snapshot.
func isKept(f reflect.StructField) bool {
	return f.Name != "_" && f.Tag.Get("snapshot") != "-"
}

// keptFields returns the indices of the fields of a struct that are part of a snapshot.
func keptFields(t reflect.Type) []int {
	if t == timeType {
		return nil
	}
	var kept []int
	for i := range t.NumField() {
		if isKept(t.Field(i)) {
			kept = append(kept, i)
		}
	}
	return kept
}

// field returns a field of an addressable struct. The result can be read and set even if the field
// is unexported, because it is made anew from the field's address.
func field(v reflect.Value, i int) reflect.Value {
	f := v.Field(i)
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem()
}

// addressable returns a copy of a map's key or value, or of an interface's value. These have no
// address of their own, and [field] needs one.
func addressable(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}
