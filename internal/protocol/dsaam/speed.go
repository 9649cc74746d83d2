package dsaam

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	impl "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// recording is the tasks of one run, from which its speed with any buffers can be computed.
//
// The run is made with buffers of one message, so its order of tasks is possible with any larger
// ones too. Timing it is then one pass over the tasks, with no need to run it again. On the wall
// clock, each node has a processor of its own. An emission takes its flow's cost, and then waits for
// room. A consumption only waits for its message.
type recording struct {
	setup *setups.DSAAM
	tasks []recordedTask
	until spec.Ticks
}

const mostTasks = 10_000_000

var errTooLong = errors.New("the run has more than the limit of 10,000,000 events")

type recordedTask struct {
	node int32
	flow int32
	// sink is the consumer's place among the flow's sinks, or noSink for an emission.
	sink int32
	// cost is the wall time of an emission.
	cost float64
}

const noSink = -1

// idleNode computes nothing, and draws its periods at random.
type idleNode struct {
	setup  *setups.DSAAM
	random *rand.Rand
}

func (idleNode) Consume(*impl.Node[bool], *impl.Message[bool]) error { return nil }

func (n idleNode) Emit(_ *impl.Node[bool], m *impl.Message[bool]) error {
	periods := n.setup.Flows[m.Flow].Periods
	m.Next = m.Time + periods[n.random.IntN(len(periods))]
	return nil
}

// record runs a set-up up to a time.
func record(ctx context.Context, setup *setups.DSAAM, seed uint64, until spec.Ticks) (*recording, error) {
	type input struct{ flow, node int }
	placeOf := map[input]int32{}
	tight := clone(setup)
	for f := range tight.Flows {
		tight.Flows[f].Buffer = 1
		for place, node := range tight.Flows[f].To {
			placeOf[input{f, node}] = int32(place)
		}
	}
	handlers := make([]impl.Handler[bool], len(setup.Nodes))
	for n := range handlers {
		handlers[n] = idleNode{setup: setup, random: rand.New(rand.NewPCG(seed, uint64(n)))}
	}
	system, err := impl.New(tight, handlers)
	if err != nil {
		return nil, err
	}

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	r := &recording{setup: setup, until: until}
	system.Observe(func(node int, done impl.Task, next spec.Ticks) {
		task := recordedTask{node: int32(node), flow: int32(done.Flow), sink: noSink}
		switch cost := setup.Flows[done.Flow].Cost; {
		case !done.Emits:
			task.sink = placeOf[input{done.Flow, node}]
		case cost != 0:
			task.cost = float64(cost)
		default:
			// A flow without a cost runs in real time.
			task.cost = float64(next - done.Time)
		}
		r.tasks = append(r.tasks, task)
		if len(r.tasks) == mostTasks {
			stop(errTooLong)
		}
	})

	err = system.Run(ctx, until, 1)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return r, err
}

// speed returns simulated time over wall time, with this size of buffer for each flow.
func (r *recording) speed(buffers []int) float64 {
	// walls has each node's wall time so far. sent has when each message of each flow was sent, and
	// taken has when each of the flow's sinks took it.
	walls := make([]float64, len(r.setup.Nodes))
	sent := make([][]float64, len(buffers))
	taken := make([][][]float64, len(buffers))
	for f := range taken {
		taken[f] = make([][]float64, len(r.setup.Flows[f].To))
	}

	for _, task := range r.tasks {
		wall := &walls[task.node]
		if task.sink != noSink {
			takenHere := &taken[task.flow][task.sink]
			*wall = max(*wall, sent[task.flow][len(*takenHere)])
			*takenHere = append(*takenHere, *wall)
			continue
		}
		*wall += task.cost
		// There is room once every sink has taken the message that is one buffer's length back.
		if oldest := len(sent[task.flow]) - buffers[task.flow]; oldest >= 0 {
			for _, takenThere := range taken[task.flow] {
				*wall = max(*wall, takenThere[oldest])
			}
		}
		sent[task.flow] = append(sent[task.flow], *wall)
	}
	return float64(r.until) / max(slices.Max(walls), 1)
}

// buffersOf returns the size of each flow's buffer.
func buffersOf(setup *setups.DSAAM) []int {
	buffers := make([]int, len(setup.Flows))
	for f, flow := range setup.Flows {
		buffers[f] = flow.Buffer
	}
	return buffers
}
