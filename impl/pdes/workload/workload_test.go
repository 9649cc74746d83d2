package workload_test

import (
	"bytes"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func read(source string) *setups.PDES {
	return must.Get(scenario.Read("test", strings.NewReader(source))).Setup.(*setups.PDES)
}

func run(t *testing.T, setup *setups.PDES, opts pdes.Options, until spec.Ticks) *workload.Run {
	r := must.Get(workload.New(setup, 1, workload.Options{Options: opts}))
	must.Do(r.Advance(t.Context(), until))
	return r
}

func TestMeansAgreeWithQueueingTheory(t *testing.T) {
	for source, want := range map[string]float64{
		"mm1: {load: 0.5, service: 3}":                         6,
		"phold: {lps: 4, lookahead: 2, mean: 3}":               5,
		"banyan: {stages: 1, load: 0.5, cell: 4, link: 1}":     4 + 4*0.5/(2*0.5), // M/D/1
		"banyan: {stages: 3, load: 0.001, cell: 4, link: 100}": 3*4 + 2*100,
	} {
		setup := read("{protocol: pdes, until: 300000, statistics: {confidence: 99.9%}, " + source + "}")
		s := run(t, setup, pdes.Options{}, 300_000).Statistics()
		if math.Abs(s.Mean-want) > s.HalfWidth+1e-2 || !s.Within(0.1) {
			t.Errorf("%s: %v ± %v, want %v", source, s.Mean, s.HalfWidth, want)
		}
	}
}

func TestPlacementCutsTheBanyansAxisChangesThreefold(t *testing.T) {
	setup := read(string(must.Get(os.ReadFile("../../../examples/banyan.yaml"))))
	r := run(t, setup, pdes.Options{Kernel: pdes.Conservative, Workers: 2}, setup.Placement.After+100)
	p := r.Placed()
	if p.Before.AxisChanges != 24 || 3*p.After.AxisChanges > p.Before.AxisChanges || r.Effort().Migrations == 0 {
		t.Errorf("%+v, %+v", p, r.Effort())
	}
	// A snapshot names the fields of each type that it has a value of.
	if saved := must.Get(snapshot.Marshal(new(r.State()))); bytes.Contains(saved, []byte("Events")) {
		t.Error("traffic is still measured")
	}
}

func TestARunStopsAtItsPrecisionWhateverTheKernel(t *testing.T) {
	for _, batches := range []string{"batch: 100", "interval: 200", "warmup: 50"} {
		statistics := "statistics: {precision: 5%, " + batches + "}"
		setup := read("{protocol: pdes, until: 1000000, mm1: {load: 0.5, service: 1}, " + statistics + "}")
		want := run(t, setup, pdes.Options{}, setup.Until)
		if s := want.Statistics(); !s.Precise || !s.Within(0.05) || s.Batches < 30 || want.Now() > setup.Until/10 {
			t.Errorf("%s: at %d, %+v", batches, want.Now(), s)
		}
		got := run(t, setup, pdes.Options{Kernel: pdes.Optimistic, Workers: 2, Interleave: 1}, 777)
		must.Do(got.Advance(t.Context(), setup.Until))
		diff := cmp.Diff(want.Statistics(), got.Statistics())
		if diff != "" || got.Now() != want.Now() || got.Effort().Rollbacks == 0 {
			t.Errorf("%s: at %d, %+v\n%s", batches, got.Now(), got.Effort(), diff)
		}
	}
}

func TestShortBatchesAreCalledSo(t *testing.T) {
	setup := read("{protocol: pdes, until: 10000, mm1: {load: 0.8, service: 1}, statistics: {batch: 16}}")
	if s := run(t, setup, pdes.Options{}, setup.Until).Statistics(); !s.TooShort {
		t.Errorf("the correlation is %v", s.Correlation)
	}
}
