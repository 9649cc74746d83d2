package checks

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// RequireFootprints walks at random, and holds every enabled step to the contract of Footprint: it
// changes no other slot, and what it leaves in its own depends only on what they held. The tally counts
// under "recurs" whether a step had been seen with the same values before.
func RequireFootprints[S any](t *rapid.T, m spec.Model[S], tally seeded.Tally) {
	const mostSteps = 300
	sys := must.Get(spec.Compile(m))
	packing := sys.Packing
	before := make([]int64, len(packing.Ranges))
	after := make([]int64, len(packing.Ranges))
	type situation struct {
		action int32
		values [16]int64
	}
	outcomes := map[situation][]int64{}

	state := sys.Init()
	for step := 0; step < mostSteps && packing.Normalize(&state, before); step++ {
		enabled := sys.AllEnabled(&state, nil)
		if len(enabled) == 0 {
			return
		}
		for _, action := range enabled {
			packing.Unpack(before, &state)
			sys.Actions[action].Effect(&state)
			packing.Pack(&state, after)

			key := situation{action: action}
			slots := packing.Footprint(int(action))
			if slots == nil || len(slots) > len(key.values) {
				continue
			}
			var outcome []int64
			for i, slot := range slots {
				key.values[i] = before[slot]
				outcome = append(outcome, after[slot])
				// With the footprint's slots put back, nothing else may differ.
				after[slot] = before[slot]
			}
			known, recurs := outcomes[key]
			if !slices.Equal(before, after) || (recurs && !slices.Equal(known, outcome)) {
				t.Fatalf("%s goes beyond %v in %v", sys.Actions[action].Name, slots, before)
			}
			outcomes[key] = outcome
			tally.Add("recurs", recurs)
		}
		packing.Unpack(before, &state)
		sys.Actions[rapid.SampledFrom(enabled).Draw(t, "step")].Effect(&state)
	}
}
