package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

// gears has wheels of 20 teeth, whose slots are this many bits wide. Each but the first moves by
// where the one before stands.
func gears(bits int, calls *int, footprint func(action int) []int) spec.Model[[4]int64] {
	m := spec.Model[[4]int64]{
		Packing: &spec.Packing[[4]int64]{
			Pack:      func(s *[4]int64, slots []int64) { copy(slots, s[:]) },
			Unpack:    func(slots []int64, s *[4]int64) { copy(s[:], slots) },
			Footprint: footprint,
		},
		Properties: []spec.Property[[4]int64]{
			{Name: "far", Holds: func(s *[4]int64) bool { return *s != [4]int64{19, 3, 17, 19} }},
			{Name: "live", Kind: spec.DeadlockFree},
		},
	}
	for i := range 4 {
		m.Packing.Ranges = append(m.Packing.Ranges, spec.Range{Max: 1<<bits - 1})
		m.Actions = append(m.Actions, spec.Action[[4]int64]{Name: fmt.Sprint(i), Effect: func(s *[4]int64) {
			*calls++
			s[i] = (s[i] + 1 + s[max(i-1, 0)]%2*min(int64(i), 1)) % 20
		}})
	}
	return m
}

func TestAFootprintSavesCallsAndChangesNoResult(t *testing.T) {
	footprint := func(i int) []int { return []int{max(i-1, 0), i} }
	// The keys have 3 bytes, 1 word, 2 words and 4.
	for _, bits := range []int{5, 16, 17, 40} {
		var plainCalls, calls int
		want := must.Get(check.Exhaustive(t.Context(), gears(bits, &plainCalls, nil), check.Options{Workers: 1}))
		got := must.Get(check.Exhaustive(t.Context(), gears(bits, &calls, footprint), check.Options{Workers: 1}))
		diff := cmp.Diff(want, got)
		if diff != "" || got.States != 160_000 || !got.Findings[0].Shortest || calls > plainCalls/5 {
			t.Errorf("%d bits: %d states, %d calls against %d\n%s", bits, got.States, calls, plainCalls, diff)
		}
	}
}

func TestAWrongFootprintIsAnError(t *testing.T) {
	for name, footprint := range map[string]func(int) []int{
		"reads":  func(i int) []int { return []int{i} },
		"writes": func(i int) []int { return []int{max(i-1, 0)} },
	} {
		_, err := check.Exhaustive(t.Context(), gears(5, new(int), footprint), check.Options{Workers: 1})
		if err == nil || !strings.Contains(err.Error(), "outside its Footprint") {
			t.Errorf("%s: %v", name, err)
		}
	}
}
