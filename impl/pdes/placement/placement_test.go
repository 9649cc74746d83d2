package placement_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/seeded"
)

func TestCostsAreThoseOfTheThesis(t *testing.T) {
	// Ten events go from (0, 0) to (3, 1), or in the hypercube from 000 to 111.
	start := []int{0, 7}
	traffic := []placement.Traffic{{From: 0, To: 1, Events: 10}}
	for _, c := range []struct {
		topology    setups.Topology
		shape       []int
		cost        setups.Cost
		want        float64
		axisChanges int
	}{
		{setups.HyperCrossbar, []int{4, 2}, setups.Hops, 20, 1},
		{setups.HyperCrossbar, []int{4, 2}, setups.Weighted, 1.4 * 10 * 1.5, 1},
		{setups.Torus, []int{4, 2}, setups.Weighted, 1.2 * 10 * 1.5, 1},
		{setups.Torus, []int{10}, setups.Hops, 30, 0},
		{setups.Hypercube, []int{2, 2, 2}, setups.Hops, 30, 2},
		// Three of 24 links have a load of 10, and the mean is 1.25.
		{setups.Hypercube, []int{2, 2, 2}, setups.Contention, 3*8.75*8.75 + 21*1.25*1.25, 2},
	} {
		machine := setups.Machine{Topology: c.topology, Shape: c.shape, Cost: c.cost}
		r, err := placement.Improve(t.Context(), machine, start, traffic)
		if err != nil || math.Abs(r.Before.Cost-c.want) > 1e-9 || r.Before.AxisChanges != c.axisChanges {
			t.Errorf("%+v: %+v, %v", machine, r.Before, err)
		}
	}
}

func TestNoExchangeImprovesTheResult(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 100, func(t *rapid.T) {
		m := setups.Machine{
			Topology: setups.Topology(rapid.IntRange(0, 2).Draw(t, "topology")),
			Cost:     setups.Cost(rapid.IntRange(0, 2).Draw(t, "cost")),
			Shape:    []int{4, 2},
		}
		if m.Topology == setups.Hypercube {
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
		costIsTrue := math.Abs(improve(r.Placement).Before.Cost-r.After.Cost) <= 1e-6
		onlyExchanged := slices.Equal(slices.Sorted(slices.Values(start)), slices.Sorted(slices.Values(r.Placement)))
		if r.After.Cost > r.Before.Cost || !costIsTrue || !onlyExchanged {
			t.Fatalf("%+v", r)
		}
		for pair := range 64 {
			other := slices.Clone(r.Placement)
			a, b := pair/8, pair%8
			other[a], other[b] = other[b], other[a]
			if improve(other).Before.Cost < r.After.Cost-1e-4 {
				t.Fatalf("%v is better than %+v", other, r)
			}
		}
		tally.Add(m.Cost, r.Exchanges > 0)
	})
	tally.Require(t, "weighted true", "hops true", "contention true")
}
