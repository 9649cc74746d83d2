package dsaam

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func TestTunedBuffersAreEnoughAndOneLessIsNot(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 60, func(t *rapid.T) {
		r := must.Get(Protocol{}.Tune(t.Context(), genSystem(t, 4, 4), 0))
		buffers := buffersOf(checks.PrintedSetup(t, r).(*setups.DSAAM))
		if r.Verdict != spec.Holds {
			return
		}
		system := r.Setup.(*setups.DSAAM)
		trial := must.Get(record(t.Context(), system, 0, scaleOf(system).Until(2000, 400_000)))
		goal := 0.995 * trial.speed(slices.Repeat([]int{65_536}, len(buffers)))
		tally.Add("larger", slices.Max(buffers) > 1)
		if trial.speed(buffers) < goal {
			t.Fatalf("%v are too small", buffers)
		}
		for f := range buffers {
			buffers[f]--
			if buffers[f] > 0 && trial.speed(buffers) >= goal {
				t.Fatalf("%v would do", buffers)
			}
			buffers[f]++
		}
	})
	tally.Require(t, "larger true", "larger false")
}
