package dsaam

import (
	impl "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// actor makes a workload a node. It picks periods and raises events by a random stream of its own,
// which depends on nothing but the number of its calls. A run is therefore the same however its
// nodes are scheduled.
//
// Its exported fields are part of the stored format of checkpoints.
type actor[P any, W workload[P]] struct {
	Work              W
	Random            uint64
	Consumed, Emitted int64
	// Latest is the timestamp of the last message handled, and -1 before the first.
	Latest spec.Ticks

	setup   *setups.DSAAM `snapshot:"-"`
	quantum spec.Ticks    `snapshot:"-"`
	// eventFlows are those that the node raises, and eventSinks counts their sinks.
	eventFlows []int  `snapshot:"-"`
	eventSinks uint64 `snapshot:"-"`
	// Actors that run on different threads must not share a cache line.
	_ [64]byte
}

// draw returns a number below n.
func (a *actor[P, W]) draw(n uint64) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	a.Random += goldenRatio
	return scramble(a.Random) % n
}

// begin raises one event on each of the node's event flows.
func (a *actor[P, W]) begin(n *impl.Node[P]) error {
	for _, f := range a.eventFlows {
		a.Emitted++
		if err := n.Raise(f, a.setup.Flows[f].Start, a.Work.produce(0)); err != nil {
			return err
		}
	}
	return nil
}

func (a *actor[P, W]) Consume(n *impl.Node[P], m *impl.Message[P]) error {
	a.Consumed++
	a.Work.consume(m)
	return a.react(n, m.Time)
}

func (a *actor[P, W]) Emit(n *impl.Node[P], m *impl.Message[P]) error {
	if periods := a.setup.Flows[m.Flow].Periods; len(periods) > 1 {
		m.Next = m.Time + periods[a.draw(uint64(len(periods)))]
	}
	a.Emitted++
	m.Payload = a.Work.produce(m.Time)
	return a.react(n, m.Time)
}

// react may raise events. On average it causes half a consumption, so chains of events die out.
func (a *actor[P, W]) react(n *impl.Node[P], now spec.Ticks) error {
	a.Latest = now
	for _, f := range a.eventFlows {
		if a.draw(2*a.eventSinks) != 0 {
			continue
		}
		flow := &a.setup.Flows[f]
		earliest := max(now+flow.Lookahead, flow.Start)
		delay := spec.Ticks(a.draw(2)) * a.quantum
		a.Emitted++
		if err := n.Raise(f, earliest+delay, a.Work.produce(now)); err != nil {
			return err
		}
	}
	return nil
}

// nodeResult is what a node has come to. Parts send it to each other as JSON.
type nodeResult struct {
	Emitted, Consumed int64
	Result            string
}

func (a *actor[P, W]) result() nodeResult {
	return nodeResult{Emitted: a.Emitted, Consumed: a.Consumed, Result: a.Work.result()}
}
