package workload

import (
	"math"

	"github.com/taktsim/takt/spec/setups"
)

// definePHOLD sets up the usual benchmark of parallel kernels. Each event causes one more, after the
// lookahead plus an exponential delay, so their number never changes. The sample is that whole delay.
func (m *model) definePHOLD(setup *setups.PHOLD) {
	mean := float64(setup.Mean * m.scale)
	// An event goes to a random LP if 32 random bits are below this.
	remoteBelow := uint64(setup.Remote * (1 << 32))

	m.Lookahead = setup.Lookahead * m.scale
	m.quantity = "delay"
	m.sampleGap = (float64(m.Lookahead) + mean) / float64(setup.LPs*setup.Events)

	m.Init = func(lp *lp, _ *station) {
		for range setup.Events {
			lp.Send(lp.ID(), m.Lookahead+exponential(lp, mean), job{})
		}
	}
	m.Handle = func(lp *lp, s *station, j job) {
		s.hash = fold(s.hash, lp.Now(), lp.From(), 0)
		m.sample(lp, s, j.born)

		// The low half of one draw decides whether the event leaves, and the high half where to.
		draw := lp.Rand().Uint64()
		anywhere := int(((draw >> 32) * uint64(setup.LPs)) >> 32)
		to := lp.ID()
		if draw&math.MaxUint32 < remoteBelow {
			to = anywhere
		}
		lp.Send(to, m.Lookahead+exponential(lp, mean), job{born: lp.Now()})
	}
}
