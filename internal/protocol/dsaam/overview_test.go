package dsaam

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/seeded"
)

// newestStamp finds what a sink gets at a time by counting through the flow's messages.
func newestStamp(flow cadence, time spec.Ticks, earlier bool) spec.Ticks {
	stamp := flow.start
	for next := stamp + flow.longest; next < time || (next == time && !earlier); next += flow.longest {
		stamp = next
	}
	return stamp
}

func TestATimelineHasRealReadsAndTheGreatestAge(t *testing.T) {
	seeded.Check(t, 1000, func(t *rapid.T) {
		ticks := func(least, most int) spec.Ticks { return spec.Ticks(rapid.IntRange(least, most).Draw(t, "ticks")) }
		sink := reading{cadence: cadenceOf(ticks(0, 500), ticks(1, 40)), earlier: rapid.Bool().Draw(t, "earlier")}
		c := connection{cadence: cadenceOf(ticks(0, 500), ticks(1, 400))}
		c.findAges([]reading{sink})

		origin, reads := c.timeline()
		absolute := func(t spec.Ticks) spec.Ticks { return spec.Ticks(new(big.Int).Add(origin, bigTicks(t)).Int64()) }
		greatest := spec.Ticks(-1)
		for _, r := range reads {
			time := absolute(r.at)
			if time < sink.start || (time-sink.start)%sink.longest != 0 {
				t.Fatalf("the sink does not read at %d", time)
			}
			if want := newestStamp(c.cadence, time, sink.earlier); absolute(r.stamp) != want {
				t.Fatalf("at %d it gets the value of %d, not of %d", time, want, absolute(r.stamp))
			}
			greatest = max(greatest, r.at-r.stamp)
		}
		if greatest != c.greatest {
			t.Fatalf("the greatest age drawn is %d, not %d", greatest, c.greatest)
		}
	})
}
