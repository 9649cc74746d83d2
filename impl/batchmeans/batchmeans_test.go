package batchmeans_test

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/spec"
)

type sums = []batchmeans.Sum

func TestTheIntervalIsStudents(t *testing.T) {
	// The means 1, 2, 3, 4, 5 have the standard error 0.7071, and t is 2.1318 for 4 degrees of
	// freedom.
	e := batchmeans.Of(sums{{6, 6}, {1, 2}, {}, {1, 3}, {1, 4}, {1, 5}}, 0.9)
	if e.Mean != 2 || e.MeanOfBatches != 3 || e.Batches != 5 {
		t.Errorf("the means are wrong: %+v", e)
	}
	if math.Abs(e.HalfWidth-2.1318*0.7071) > 1e-3 || !e.Within(0.76) || e.Within(0.75) {
		t.Errorf("the interval is wrong: %+v", e)
	}
	if one := batchmeans.Of(sums{{3, 6}}, 0.9); one.Mean != 2 || one.Within(1000) {
		t.Errorf("one batch gives %+v", one)
	}
	if none := batchmeans.Of(nil, 0.9); none.Within(1000) {
		t.Errorf("no batch gives %+v", none)
	}
}

func TestBatchesAreCut(t *testing.T) {
	for name, c := range map[string]struct {
		series batchmeans.Series
		want   sums
	}{
		"by count":         {batchmeans.Series{Warmup: 1, Size: 3}, sums{{3, 6}, {3, 25}}},
		"by interval":      {batchmeans.Series{Warmup: 1, Interval: 3}, sums{{3, 6}, {1, 4}, {}}},
		"following a size": {batchmeans.Series{Interval: 4, Size: 2, Follow: 1}, sums{{4, 6}, {1, 4}, {}}},
		"doubling":         {batchmeans.Series{Size: 1, Most: 4}, sums{{4, 6}, {4, 37}}},
	} {
		for _, at := range []spec.Ticks{0, 1, 2, 3, 4, 10, 11, 12} {
			c.series.Add(at, float64(at))
		}
		if diff := cmp.Diff(c.want, c.series.Batches); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestSumsAreReducedAlongATree(t *testing.T) {
	// From left to right, each 1 would be lost beside 2^53.
	parts := sums{{1, 1 << 53}, {1, 0}, {1, 1}, {1, 1}}
	if got := batchmeans.Reduce(parts...); got != (batchmeans.Sum{Count: 4, Total: 1<<53 + 2}) {
		t.Error(got)
	}
}
