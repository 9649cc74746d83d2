package grid

import (
	"hash/maphash"
	"math"
	"reflect"

	"github.com/taktsim/takt/spec/splitmix"
)

var hashSeed = maphash.MakeSeed()

// hasher folds values into a hash that tells apart whatever a logic can. The hash that goes
// with == does not: it confuses -0 with 0, and empty values of two types in an interface.
type hasher struct {
	sum uint64
	// careful is set for types that have more than integers and strings.
	careful bool
	// unsure is set by a pointer, whose address may have belonged to another value before.
	unsure bool
}

func fold[T comparable](h *hasher, value *T) {
	if h.add(maphash.Comparable(hashSeed, *value)); h.careful {
		h.refine(reflect.ValueOf(value).Elem())
	}
}

func (h *hasher) add(word uint64) { h.sum = splitmix.Mix(h.sum + word) }

func (h *hasher) refine(v reflect.Value) {
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		h.add(math.Float64bits(v.Float()))
	case reflect.Complex64, reflect.Complex128:
		h.add(math.Float64bits(real(v.Complex())))
		h.add(math.Float64bits(imag(v.Complex())))
	case reflect.Pointer, reflect.Chan, reflect.UnsafePointer:
		h.unsure = h.unsure || !v.IsNil()
	case reflect.Interface:
		if !v.IsNil() {
			h.add(maphash.Comparable(hashSeed, v.Elem().Type()))
			h.refine(v.Elem())
		}
	case reflect.Array:
		for i := range v.Len() {
			h.refine(v.Index(i))
		}
	case reflect.Struct:
		for _, field := range v.Fields() {
			h.refine(field)
		}
	}
}

func needsCare(t reflect.Type) bool {
	switch kind := t.Kind(); kind {
	case reflect.Array:
		return needsCare(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if needsCare(field.Type) {
				return true
			}
		}
		return false
	default:
		return kind > reflect.Uintptr && kind != reflect.String
	}
}

// hashInput covers all that a turn shows within one generation, or is 0 if that cannot be hashed.
func (e *evaluator[A, S, M]) hashInput() uint64 {
	t, h := &e.turn, hasher{careful: e.careful}
	h.add(maphash.Comparable(hashSeed, [4]int{t.ID, t.At.X, t.At.Y, len(t.Neighbours)}))
	fold(&h, &t.Attributes)
	fold(&h, &t.State)
	for i := range t.Neighbours {
		fold(&h, &t.Neighbours[i])
	}
	for i := range t.Inbox {
		fold(&h, &t.Inbox[i])
	}
	if h.unsure {
		return 0
	}
	return h.sum | 1
}
