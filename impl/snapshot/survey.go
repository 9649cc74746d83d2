package snapshot

import (
	"reflect"
	"unsafe"
)

// survey walks all that a root leads to, and collects the targets of its pointers and slices. Like
// the encoder and the decoder it works from queues, so that a long list needs no deep recursion.
type survey struct {
	// targets has each distinct target once. It is also the queue of those to look into.
	targets     []block
	seenTargets map[block]bool
	// maps is the queue of maps to look into.
	maps     []reflect.Value
	seenMaps map[unsafe.Pointer]bool
	// fields caches the results of fieldsToVisit.
	fields map[reflect.Type][]int
	// depth counts the interfaces around the value at hand.
	depth int
}

// targetsOf returns the targets of root, and of all references that it leads to. They may overlap,
// but none has size 0.
func targetsOf(root reflect.Value) []block {
	s := survey{
		seenTargets: map[block]bool{},
		seenMaps:    map[unsafe.Pointer]bool{},
		fields:      map[reflect.Type][]int{},
	}
	s.visit(root)

	visited := 0
	for {
		switch {
		case visited < len(s.targets):
			s.visitElements(s.targets[visited].values())
			visited++
		case len(s.maps) > 0:
			s.visitEntries(s.maps[0])
			s.maps = s.maps[1:]
		default:
			return s.targets
		}
	}
}

// visit queues what the references in v refer to.
func (s *survey) visit(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice:
		target := targetOf(v)
		if !v.IsNil() && target.size() > 0 && !s.seenTargets[target] {
			s.seenTargets[target] = true
			s.targets = append(s.targets, target)
		}

	case reflect.Map:
		if !v.IsNil() && !s.seenMaps[v.UnsafePointer()] {
			s.seenMaps[v.UnsafePointer()] = true
			s.maps = append(s.maps, v)
		}

	case reflect.Interface:
		// What nests deeper can be skipped, since the encoder is going to refuse it.
		if !v.IsNil() && s.depth < maxDepth {
			s.depth++
			s.visit(addressable(v.Elem()))
			s.depth--
		}

	case reflect.Array:
		s.visitElements(v)

	case reflect.Struct:
		for _, i := range s.fieldsToVisit(v.Type()) {
			s.visit(field(v, i))
		}
	}
}

func (s *survey) visitElements(list reflect.Value) {
	if isScalar(list.Type().Elem()) {
		return
	}
	for i := range list.Len() {
		s.visit(list.Index(i))
	}
}

func (s *survey) visitEntries(m reflect.Value) {
	for key, value := range m.Seq2() {
		s.visit(addressable(key))
		s.visit(addressable(value))
	}
}

// fieldsToVisit returns the indices of a struct's fields that are stored, and may hold references.
func (s *survey) fieldsToVisit(t reflect.Type) []int {
	if fields, cached := s.fields[t]; cached {
		return fields
	}

	var fields []int
	for _, i := range keptFields(t) {
		if !isScalar(t.Field(i).Type) {
			fields = append(fields, i)
		}
	}
	s.fields[t] = fields
	return fields
}

// isScalar reports whether t is a bool, a number or a string, which hold no reference.
func isScalar(t reflect.Type) bool {
	// Package reflect lists bool and the numbers first, and Complex128 last among them.
	kind := t.Kind()
	return kind <= reflect.Complex128 || kind == reflect.String
}
