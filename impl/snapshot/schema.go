package snapshot

import "reflect"

// schema has the types that a snapshot has described so far.
//
// A type is described once, just before its first value: by its kind and, for an array, its length
// or, for a struct, the names of its stored fields. No mark says that a description comes. The
// decoder expects one whenever it meets a type that is new to it, which works as long as both
// programs agree on which values have the same type. If a later program splits one type into two,
// or joins two, its decoder takes a value for a description or the reverse, and may read plausible
// nonsense. To catch that, both sides number the types in the order of their descriptions, and fold
// the type number of every value into a sum. The snapshot ends with the encoder's sum, and is
// refused if the decoder's differs.
type schema struct {
	types map[reflect.Type]description
	sum   uint64
}

type description struct {
	// number counts the types from 1.
	number uint64
	// fields has the indices of a struct's stored fields, in the order in which they are stored.
	fields []int
}

// sumMultiplier is the 64-bit FNV prime. It makes the sum depend on the order of the types.
const sumMultiplier = 1099511628211

// meet folds one value of type t into the sum, and returns the stored fields if t is a known struct.
// A type that is not known counts as number 0, and the caller must describe and add it next.
func (s *schema) meet(t reflect.Type) (fields []int, known bool) {
	d, known := s.types[t]
	s.sum = (s.sum + d.number + 1) * sumMultiplier
	return d.fields, known
}

func (s *schema) add(t reflect.Type, fields []int) {
	if s.types == nil {
		s.types = map[reflect.Type]description{}
	}
	s.types[t] = description{number: uint64(len(s.types)) + 1, fields: fields}
}
