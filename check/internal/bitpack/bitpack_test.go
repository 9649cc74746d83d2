package bitpack

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/seeded"
)

func TestKeysHoldTheirSlotsAndCompareFieldByField(t *testing.T) {
	ranges := rapid.SliceOfN(rapid.SampledFrom([]spec.Range{
		{},
		{Max: 1},
		{Min: -3, Max: 10},
		{Min: 5, Max: 47, Stride: 7},
		{Max: 1 << 40},
		{Max: 1<<32 - 1},
		{Min: math.MinInt64, Max: math.MaxInt64},
	}), 1, 12)
	seeded.Check(t, 1000, func(t *rapid.T) {
		rs := ranges.Draw(t, "ranges")
		codec := New(rs)
		var slots [2][]int64
		var keys [2][]uint64
		for k := range slots {
			for _, r := range rs {
				v := rapid.Int64Range(r.Min, r.Max).Draw(t, "value")
				slots[k] = append(slots[k], v-(v-r.Min)%max(r.Stride, 1))
			}
			keys[k] = make([]uint64, codec.Words())
			decoded := make([]int64, len(rs))
			ok := codec.Encode(slots[k], keys[k])
			codec.Decode(keys[k], decoded)
			if !ok || !slices.Equal(decoded, slots[k]) {
				t.Fatalf("%v came back as %v", slots[k], decoded)
			}
		}
		// Both ways between two states make a cycle; one way does only if they are equal.
		trend := codec.NewTrend(2)
		trend.Record(0, keys[0], keys[1])
		trend.Record(1, keys[1], keys[0])
		if trend.Acyclic([]int{0, 1}) || trend.Acyclic([]int{0}) == slices.Equal(slots[0], slots[1]) {
			t.Fatalf("the trend is wrong between %v and %v", slots[0], slots[1])
		}
	})
}

func TestValuesOutsideARangeAreRefused(t *testing.T) {
	codec := New([]spec.Range{{Min: 5, Max: 19, Stride: 7}})
	for v := int64(-20); v < 40; v++ {
		if got := codec.Encode([]int64{v}, make([]uint64, 1)); got != (v == 5 || v == 12 || v == 19) {
			t.Errorf("Encode(%d) = %v", v, got)
		}
	}
}
