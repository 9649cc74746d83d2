package protocols

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// requireFootprints walks at random, and holds every enabled step to the contract of Footprint.
func requireFootprints[S any](t *rapid.T, m spec.Model[S], tally seeded.Tally) {
	sys := must.Get(spec.Compile(m))
	p, state := sys.Packing, sys.Init()
	before, after := make([]int64, len(p.Ranges)), make([]int64, len(p.Ranges))
	type situation struct {
		action int32
		values [16]int64
	}
	outcomes := map[situation][]int64{}
	for step := 0; step < 300 && p.Normalize(&state, before); step++ {
		enabled := sys.AllEnabled(&state, nil)
		if len(enabled) == 0 {
			return
		}
		for _, action := range enabled {
			p.Unpack(before, &state)
			sys.Actions[action].Effect(&state)
			p.Pack(&state, after)
			slots, key := p.Footprint(int(action)), situation{action: action}
			if slots == nil || len(slots) > len(key.values) {
				continue
			}
			var outcome []int64
			for i, slot := range slots {
				key.values[i], outcome, after[slot] = before[slot], append(outcome, after[slot]), before[slot]
			}
			known, recurs := outcomes[key]
			if !cmp.Equal(before, after) || (recurs && !cmp.Equal(known, outcome)) {
				t.Fatalf("%s goes beyond %v in %v", sys.Actions[action].Name, slots, before)
			}
			outcomes[key] = outcome
			tally.Add("recurs", recurs)
		}
		p.Unpack(before, &state)
		sys.Actions[rapid.SampledFrom(enabled).Draw(t, "step")].Effect(&state)
	}
}

func TestFootprintsKeepTheirContract(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 150, func(t *rapid.T) {
		requireFootprints(t, must.Get(countup.New(genTree(t))), tally)
		requireFootprints(t, must.Get(dsaam.New(genSystem(t, 4, 5))), tally)
	})
	tally.Require(t, "recurs true")
}
