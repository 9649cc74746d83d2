package setups

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
)

// Setup is the parameters of one protocol.
type Setup interface {
	// Validate reports whether a set-up that was built in code is well formed.
	Validate() error
	// YAML returns a scenario file that has this set-up, which must be well formed.
	YAML() string
	// Timebase relates the set-up's ticks to units.
	Timebase() spec.Timebase
}

// hasName reports whether a value of an enumeration is one of those that have these names.
func hasName[T ~int](value T, names []string) bool {
	return 0 <= value && int(value) < len(names)
}

func hasDuplicates[T cmp.Ordered](values []T) bool {
	sorted := slices.Sorted(slices.Values(values))
	return len(slices.Compact(sorted)) < len(values)
}

// isTime reports whether t is from 0 to the longest time that a set-up may have.
func isTime(t spec.Ticks) bool {
	return wellformed.InRange(t, 0, wellformed.MaxDuration)
}
