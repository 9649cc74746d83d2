package grid

import (
	"image"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/seeded"
)

var open = checks.Opener{Protocol: Protocol{}}

func TestGridExamples(t *testing.T) {
	for name, want := range map[string]string{
		"grid/two-shards":     "",
		"grid/four-shards":    "",
		"findings/reflection": "converges no-reflection no-growth",
	} {
		s := open.Example(name)
		r := checks.Decide(t, s, "exhaustive").Result
		checks.RequireDecided(t, r)
		if checks.Violated(r) != want {
			t.Errorf("%s violates %q", name, checks.Violated(r))
		}
		checks.RequireReplays(t, s, r)
	}
}

// drawFaultyGrid draws a small grid with a loss and a partition.
func drawFaultyGrid(t *rapid.T) *setups.Grid {
	return &setups.Grid{
		Shards:     rapid.SampledFrom([]image.Point{{2, 1}, {3, 1}, {2, 2}}).Draw(t, "shards"),
		Cells:      image.Pt(rapid.IntRange(1, 2).Draw(t, "cells"), 1),
		Radius:     rapid.IntRange(3, 7).Draw(t, "radius"),
		Entities:   rapid.IntRange(0, 8).Draw(t, "entities"),
		Until:      4,
		History:    rapid.IntRange(1, 5).Draw(t, "history"),
		Runs:       1,
		Partitions: []setups.Partition{{Shards: []int{1}, From: 1, Until: 3}},
		Loss:       &setups.Loss{Rate: 0.1, Until: 2, Most: 1},
	}
}

func TestOnlyAFullHistoryStopsAGrid(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 40, func(t *rapid.T) {
		setup := drawFaultyGrid(t)
		r := checks.Decide(t, open.Setup(setup), "exhaustive").Result
		checks.RequireDecided(t, r)

		// A loss in step 0 and the partition make three generations, and the next step needs room
		// for a fourth.
		liveness := spec.Violated
		if setup.History >= 4 {
			liveness = spec.Holds
		}
		for _, f := range r.Findings {
			want := spec.Holds
			if f.Name == "deadlock-free" || f.Name == "progress" {
				want = liveness
			}
			if !f.Advisory && f.Status != want {
				t.Fatalf("%s%s is %s", setup.YAML(), f.Name, f.Status)
			}
		}
		tally.Add(liveness)
	})
	tally.Require(t, "holds", "violated")
}
