package grid

// A correction evaluates a whole generation of a shard again, but a late border changes the input
// of only a few entities. So a record has a hash of all that its logic saw. If the entity's input
// has the same hash in a correction, the record is reused, and the logic does not run.
//
// That is right only if inputs that a logic can tell apart get different hashes, but for a chance
// of about 2^-63. Otherwise a wrong result would survive its correction, and lose its mark. Go's
// own hash is not enough, because it follows ==. It gives 0 and -0 one hash, and likewise empty
// values of two types in an interface. It hashes a pointer by its address, which may have belonged
// to another value when the record was made. So floats and dynamic types are hashed in addition,
// and an input with a pointer gets no hash at all. Running the logic again is always safe.

import (
	"hash/maphash"
	"math"
	"reflect"

	"github.com/taktsim/takt/spec/splitmix"
)

// unknownInput stands in place of the hash of an input that has none. It matches no other input,
// not even another unknown one.
const unknownInput uint64 = 0

var hashSeed = maphash.MakeSeed()

// hashInput returns the hash of what the turn shows, or unknownInput. It leaves out the step and
// the random stream, since hashes are compared only within one generation.
func (e *evaluator[A, S, M]) hashInput() uint64 {
	t := &e.turn
	h := hasher{refines: e.refinesHashes}
	h.add(maphash.Comparable(hashSeed, [4]int{t.ID, t.At.X, t.At.Y, len(t.Neighbours)}))
	addValue(&h, &t.Attributes)
	addValue(&h, &t.State)
	for i := range t.Neighbours {
		addValue(&h, &t.Neighbours[i])
	}
	for i := range t.Inbox {
		addValue(&h, &t.Inbox[i])
	}

	if h.sawPointer {
		return unknownInput
	}
	// The lowest bit keeps a real hash from being unknownInput.
	return h.sum | 1
}

// hasher folds a sequence of values into one hash.
type hasher struct {
	sum uint64
	// refines says that values go through refine. That is slow, and most types do not need it.
	refines bool
	// sawPointer says that a value had a pointer or channel that was not nil.
	sawPointer bool
}

func (h *hasher) add(word uint64) { h.sum = splitmix.Mix(h.sum + word) }

func addValue[T comparable](h *hasher, value *T) {
	h.add(maphash.Comparable(hashSeed, *value))
	if h.refines {
		h.refine(reflect.ValueOf(value).Elem())
	}
}

// refine adds what Go's own hash overlooks in a value, and notes its pointers.
func (h *hasher) refine(v reflect.Value) {
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		h.add(math.Float64bits(v.Float()))
	case reflect.Complex64, reflect.Complex128:
		h.add(math.Float64bits(real(v.Complex())))
		h.add(math.Float64bits(imag(v.Complex())))
	case reflect.Pointer, reflect.Chan, reflect.UnsafePointer:
		if !v.IsNil() {
			h.sawPointer = true
		}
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

// needsRefining reports whether a comparable type has more than booleans, integers and strings.
func needsRefining(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Float32, reflect.Float64, reflect.Complex64, reflect.Complex128,
		reflect.Pointer, reflect.Chan, reflect.UnsafePointer, reflect.Interface:
		return true
	case reflect.Array:
		return needsRefining(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if needsRefining(field.Type) {
				return true
			}
		}
	}
	return false
}
