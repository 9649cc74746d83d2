package pace

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Schedule is the tasks of one DSAAM run. It was made with buffers of one message,
// so its order is possible with any others.
//
// On the wall clock, each node has a processor of its own. An emission takes its
// flow's cost and then waits for room. A consumption only waits for its message.
type Schedule struct {
	setup *scenario.DSAAM
	tasks []task
	until spec.Ticks
}

const mostTasks = 10_000_000

var errTooLong = errors.New("the run has more than the limit of 10,000,000 events")

type task struct {
	node, flow int32
	// sink is the consumer's place among those of the flow, and -1 for an emission.
	sink int32
	cost float64
}

// chooser is a node that computes nothing, and draws its periods.
type chooser struct {
	setup  *scenario.DSAAM
	random *rand.Rand
}

func (chooser) Consume(*dsaam.Node[bool], *dsaam.Message[bool]) error { return nil }

func (c chooser) Emit(_ *dsaam.Node[bool], m *dsaam.Message[bool]) error {
	periods := c.setup.Flows[m.Flow].Periods
	m.Next = m.Time + periods[c.random.IntN(len(periods))]
	return nil
}

// Record runs a set-up up to a time.
func Record(ctx context.Context, setup *scenario.DSAAM, seed uint64, until spec.Ticks) (*Schedule, error) {
	tight := *setup
	tight.Flows = slices.Clone(setup.Flows)
	sinkOf := map[[2]int]int32{}
	for f := range tight.Flows {
		tight.Flows[f].Buffer = 1
		for k, node := range tight.Flows[f].To {
			sinkOf[[2]int{f, node}] = int32(k)
		}
	}
	handlers := make([]dsaam.Handler[bool], len(setup.Nodes))
	for n := range handlers {
		handlers[n] = chooser{setup, rand.New(rand.NewPCG(seed, uint64(n)))}
	}
	system, err := dsaam.New(&tight, handlers)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s := &Schedule{setup: setup, until: until}
	system.Observe(func(node int, done dsaam.Task, next spec.Ticks) {
		t := task{node: int32(node), flow: int32(done.Flow), sink: -1, cost: float64(setup.Flows[done.Flow].Cost)}
		if !done.Emits {
			t.sink = sinkOf[[2]int{done.Flow, node}]
		} else if t.cost == 0 {
			t.cost = float64(next - done.Time)
		}
		if s.tasks = append(s.tasks, t); len(s.tasks) == mostTasks {
			stop(errTooLong)
		}
	})
	if err = system.Run(ctx, until, 1); ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return s, err
}

// Len returns the number of tasks, which the work of Speed is in proportion to.
func (s *Schedule) Len() int { return len(s.tasks) }

// Speed returns simulated time over wall time, with this buffer size for each flow.
func (s *Schedule) Speed(buffers []int) float64 {
	walls, sent, taken := make([]float64, len(s.setup.Nodes)), make([][]float64, len(buffers)), make([][][]float64, len(buffers))
	for f := range taken {
		taken[f] = make([][]float64, len(s.setup.Flows[f].To))
	}
	for _, t := range s.tasks {
		wall := &walls[t.node]
		if t.sink >= 0 {
			times := &taken[t.flow][t.sink]
			*wall = max(*wall, sent[t.flow][len(*times)])
			*times = append(*times, *wall)
			continue
		}
		*wall += t.cost
		if oldest := len(sent[t.flow]) - buffers[t.flow]; oldest >= 0 {
			for _, times := range taken[t.flow] {
				*wall = max(*wall, times[oldest])
			}
		}
		sent[t.flow] = append(sent[t.flow], *wall)
	}
	return float64(s.until) / max(slices.Max(walls), 1)
}
