package pdes

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/splitmix"
	"github.com/taktsim/takt/test/seeded"
)

func TestTheAgendaIsASortedList(t *testing.T) {
	byStamp := func(a, b event[int]) int { return a.compare(&b.stamp) }
	seeded.Check(t, 300, func(t *rapid.T) {
		var a agenda[int]
		var want []event[int]
		var now spec.Ticks
		random := splitmix.Stream(rapid.Uint64().Draw(t, "seed"))
		for range 12 {
			reach := uint64(1) << rapid.IntRange(0, 58).Draw(t, "reach")
			back := spec.Ticks(reach) * spec.Ticks(rapid.IntRange(0, 1).Draw(t, "stragglers")) / 2
			for range rapid.SampledFrom([]int{1, 5, 40, 300}).Draw(t, "pushes") {
				at := stamp{
					time:   max(now-back, 0) + spec.Ticks(random.Uint64()%reach),
					depth:  uint32(random.Uint64() % 2),
					origin: random.Uint64(),
				}
				want = append(want, event[int]{len(want), sending{stamp: at}})
				a.push(&want[len(want)-1])
			}
			all := a.all()
			slices.SortFunc(all, byStamp)
			slices.SortFunc(want, byStamp)
			if !slices.Equal(all, want) {
				t.Fatal("all returns other events than were pushed")
			}
			for range rapid.IntRange(0, len(want)).Draw(t, "pops") {
				if *a.first() != want[0] {
					t.Fatalf("first is %+v, want %+v", *a.first(), want[0])
				}
				now = want[0].time
				want = want[1:]
				a.dropFirst()
			}
			if (a.first() == nil) != (len(want) == 0) {
				t.Fatal("it is wrong about being empty")
			}
		}
	})
}

func TestCancelledEventsFarAheadDoNotPileUp(t *testing.T) {
	// LP 1 raises an alarm whenever it runs ahead of what LP 0 tells it.
	const window = 64
	model := Model[spec.Ticks, bool]{
		LPs: 2, Lookahead: 1,
		Init: func(lp *LP[bool], _ *spec.Ticks) { lp.Send(lp.ID(), 1, false) },
		Handle: func(lp *LP[bool], heard *spec.Ticks, isNews bool) {
			if isNews {
				*heard = lp.Now()
				return
			}
			lp.Send(lp.ID(), 1, false)
			if lp.ID() == 0 {
				lp.Send(1, 1, true)
			} else if lp.Now()-*heard > 2 {
				lp.Send(1, 1<<40, true)
			}
		},
	}
	sim, err := New(model, 1, Options{Kernel: Optimistic, Workers: 2, Window: window, Interleave: 1})
	if err != nil || sim.Run(t.Context(), 20_000) != nil {
		t.Fatal("the run failed", err)
	}
	if left := len(sim.workers[1].cancelled); sim.Effort().AntiMessages < 20*window || left > 2*window {
		t.Errorf("%d are left after %+v", left, sim.Effort())
	}
}
