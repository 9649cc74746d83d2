package placement_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/test/seeded"
)

func TestCostsAreThoseOfTheThesis(t *testing.T) {
	// Ten events go from (0, 0) to (3, 1), or in the hypercube from 000 to 111.
	crossbar, torus, cube := []int{4, 2}, []int{4, 2}, []int{2, 2, 2}
	for _, c := range []struct {
		machine scenario.Machine
		want    placement.Score
	}{
		{scenario.Machine{Topology: scenario.HyperCrossbar, Shape: crossbar, Cost: scenario.Hops}, placement.Score{Cost: 20, AxisChanges: 1}},
		{scenario.Machine{Topology: scenario.HyperCrossbar, Shape: crossbar, Cost: scenario.Weighted}, placement.Score{Cost: 1.4 * 10 * 1.5, AxisChanges: 1}},
		{scenario.Machine{Topology: scenario.Torus, Shape: torus, Cost: scenario.Weighted}, placement.Score{Cost: 1.2 * 10 * 1.5, AxisChanges: 1}},
		{scenario.Machine{Topology: scenario.Torus, Shape: []int{10}, Cost: scenario.Hops}, placement.Score{Cost: 30}},
		{scenario.Machine{Topology: scenario.Hypercube, Shape: cube, Cost: scenario.Hops}, placement.Score{Cost: 30, AxisChanges: 2}},
		// Three of 24 links have a load of 10, and the mean is 1.25.
		{scenario.Machine{Topology: scenario.Hypercube, Shape: cube, Cost: scenario.Contention}, placement.Score{Cost: 3*8.75*8.75 + 21*1.25*1.25, AxisChanges: 2}},
	} {
		r, err := placement.Improve(t.Context(), c.machine, []int{0, 7}, []placement.Traffic{{From: 0, To: 1, Events: 10}})
		if err != nil || math.Abs(r.Before.Cost-c.want.Cost) > 1e-9 || r.Before.AxisChanges != c.want.AxisChanges {
			t.Errorf("%+v: %+v, %v", c.machine, r.Before, err)
		}
	}
}

func TestNoExchangeImprovesTheResult(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 100, func(t *rapid.T) {
		m := scenario.Machine{Topology: scenario.Topology(rapid.IntRange(0, 2).Draw(t, "topology")), Cost: scenario.Cost(rapid.IntRange(0, 2).Draw(t, "cost")), Shape: []int{4, 2}}
		if m.Topology == scenario.Hypercube {
			m.Shape = []int{2, 2, 2}
		}
		start := rapid.SliceOfN(rapid.IntRange(0, 7), 8, 8).Draw(t, "start")
		var traffic []placement.Traffic
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, 640), 4, 12).Draw(t, "traffic") {
			traffic = append(traffic, placement.Traffic{From: n % 8, To: n / 8 % 8, Events: int64(1 + n/64)})
		}
		improve := func(start []int) placement.Result {
			r, err := placement.Improve(t.Context(), m, start, traffic)
			if err != nil {
				t.Fatal(err)
			}
			return r
		}
		r := improve(start)
		if r.After.Cost > r.Before.Cost || math.Abs(improve(r.Placement).Before.Cost-r.After.Cost) > 1e-6 || !slices.Equal(slices.Sorted(slices.Values(start)), slices.Sorted(slices.Values(r.Placement))) {
			t.Fatalf("%+v", r)
		}
		for pair := range 64 {
			other := slices.Clone(r.Placement)
			if other[pair/8], other[pair%8] = other[pair%8], other[pair/8]; improve(other).Before.Cost < r.After.Cost-1e-4 {
				t.Fatalf("%v is better than %+v", other, r)
			}
		}
		tally.Add(m.Cost, r.Exchanges > 0)
	})
	tally.Require(t, "weighted true", "hops true", "contention true")
}
