package snapshot

import "reflect"

// schema has the types that have been described so far. Its sum covers which of them
// each value had, so a reader whose types fall apart or together differently than
// the writer's cannot take a description for a value unnoticed.
type schema struct {
	types map[reflect.Type]description
	sum   uint64
}

type description struct {
	number uint64
	// fields has those of a struct that are stored.
	fields []int
}

// meet accounts for one value of a type. An unknown type must then be added.
func (s *schema) meet(t reflect.Type) (fields []int, known bool) {
	const prime = 1099511628211
	d, known := s.types[t]
	s.sum = (s.sum + d.number + 1) * prime
	return d.fields, known
}

func (s *schema) add(t reflect.Type, fields []int) {
	if s.types == nil {
		s.types = map[reflect.Type]description{}
	}
	s.types[t] = description{uint64(len(s.types)) + 1, fields}
}
