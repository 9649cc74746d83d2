package dsaam

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Node drives one node, and plays all its sources and sinks. In its set-ups each flow has a peer of
// its own, which has nothing else to wait for.
type Node struct {
	shrinking
	longCases
	// Events and Snapshots are the optional features to exercise.
	Events    bool
	Snapshots bool
}

// underTest is the name of the node that [Node] drives.
const underTest = "node"

func connectInput(setup *setups.DSAAM, f setups.Flow, peer int) {
	connect(setup, f, fmt.Sprint("source-", peer), underTest)
}

func connectOutput(setup *setups.DSAAM, f setups.Flow, peer int) {
	connect(setup, f, underTest, fmt.Sprint("sink-", peer))
}

// OwnOnly implements [suite.Suite].
func (Node) OwnOnly() bool { return false }

// Setup implements [suite.Suite]. From a pinned system it takes one node.
func (s Node) Setup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned != nil {
		system := pinned.(*setups.DSAAM)
		return s.isolate(system, src.IntN(len(system.Nodes)))
	}

	setup := &setups.DSAAM{Nodes: []string{underTest}}
	generator := newFlowGenerator(src)
	mostInputs := draw.Pick(src, 3, 3, 4, 40)

	inputs := draw.Between(src, 0, mostInputs)
	for i := range inputs {
		connectInput(setup, generator.flow(fmt.Sprint("in", i), setups.State), i)
	}

	kinds := []setups.FlowKind{setups.State, setups.State, setups.Observation}
	if s.Events {
		kinds = append(kinds, setups.Event)
	}
	outputs := draw.Between(src, 0, min(mostInputs, 8))
	if inputs == 0 && outputs == 0 {
		outputs = 1
	}
	for i := range outputs {
		connectOutput(setup, generator.flow(fmt.Sprint("out", i), kinds...), i)
	}
	return setup
}

// isolate returns the set-up of one node of a system.
func (s Node) isolate(system *setups.DSAAM, node int) *setups.DSAAM {
	setup := &setups.DSAAM{Nodes: []string{underTest}}
	quantum := system.Quantum()

	for i, f := range system.Flows {
		switch {
		case f.From == node && f.Kind == setups.Event && !s.Events:
			// An adapter without the feature gets a periodic output in its place.
			connectOutput(setup, asStateFlow(f, max(f.Lookahead, quantum)), i)
		case f.From == node:
			connectOutput(setup, f, i)
		case slices.Contains(f.To, node) && f.Kind == setups.Event:
			// To its sink, an event flow is just one whose period varies.
			const longestPeriod = 1 << 60
			long := min(quantum+max(f.Lookahead, quantum), longestPeriod)
			connectInput(setup, asStateFlow(f, quantum, long), i)
		case slices.Contains(f.To, node):
			connectInput(setup, asStateFlow(f, f.Periods...), i)
		}
	}
	return setup
}

func asStateFlow(f setups.Flow, periods ...spec.Ticks) setups.Flow {
	f.Kind = setups.State
	f.Periods = periods
	f.Lookahead = 0
	return f
}

// Schedule implements [suite.Suite]. It goes in rounds of messages and then steps. One input at a
// time may be starved, while the others fill up.
func (s Node) Schedule(src draw.Source, setup setups.Setup, length int) []suite.Op {
	node := setup.(*setups.DSAAM)
	length = min(length, longestRun(node))

	ops := make([]suite.Op, 0, length+length/4)
	starved := -1
	for len(ops) < length {
		if draw.OneIn(src, 3) {
			// Half of these numbers are of no flow, so that none is starved.
			starved = src.IntN(2 * len(node.Flows))
		}

		roundStart := len(ops)
		for i, f := range node.Flows {
			if node.Nodes[f.From] != underTest && i != starved {
				ops = appendMessages(ops, src, f)
			}
		}

		messages := len(ops) - roundStart
		for range draw.Between(src, 1, messages+3*len(node.Flows)) {
			ops = append(ops, suite.Op{Request: wire.Request{Op: "step"}})
		}
		if s.Snapshots && draw.OneIn(src, 6) {
			ops = append(ops, suite.Op{Request: wire.Request{Op: "snapshot"}})
		}
	}
	return ops[:length]
}

// largestBufferToFill bounds how many messages an input is offered in a round.
const largestBufferToFill = 64

// appendMessages offers an input some messages, at times more than its buffer holds. Each is only a
// gap, from Time to Next. The judge fills in the timestamps, so they stay right if one is left out.
func appendMessages(ops []suite.Op, src draw.Source, f setups.Flow) []suite.Op {
	for range draw.Between(src, 0, min(f.Buffer, largestBufferToFill)+2) {
		gap := draw.Pick(src, f.Periods...)
		ops = append(ops, suite.Op{Request: wire.Request{Op: "recv", Flow: f.Name, Next: gap}})
	}
	return ops
}

// Run implements [suite.Suite].
func (Node) Run(ctx context.Context, c suite.Case, target wire.Target) (suite.Outcome, error) {
	setup := c.Setup.(*setups.DSAAM)
	if !slices.Contains(setup.Nodes, underTest) {
		return suite.Outcome{Skipped: true}, nil
	}

	j := newNodeJudge(setup)
	return suite.Converse(ctx, j, c.Ops, target, j.coverage)
}

// nodeJudge is the [suite.Judge] of one node. It moves the node's peers in the model.
type nodeJudge struct {
	*referee
	// node is the index of the one under test.
	node int
	// fits says, for each recv under way, whether its buffer has room.
	fits []bool
	// offers counts the messages offered so far. The count is each one's payload, so no two are alike.
	offers   int64
	traffic  traffic
	coverage suite.Coverage
}

func newNodeJudge(setup *setups.DSAAM) *nodeJudge {
	return &nodeJudge{
		referee:  newReferee(setup),
		node:     slices.Index(setup.Nodes, underTest),
		traffic:  newTraffic(),
		coverage: suite.Coverage{},
	}
}

// InitRequest implements [suite.Judge].
func (j *nodeJudge) InitRequest() wire.Request {
	// The lists are not nil, so that they are sent even if they are empty.
	r := wire.Request{Op: "init", Inputs: []wire.Port{}, Outputs: []wire.Port{}}
	for _, f := range j.setup.Flows {
		port := wire.Port{Flow: f.Name, Start: f.Start, Periods: f.Periods}
		if f.From == j.node {
			port.Kind = f.Kind.String()
			port.Lookahead = f.Lookahead
			r.Outputs = append(r.Outputs, port)
		} else {
			port.Buffer = f.Buffer
			r.Inputs = append(r.Inputs, port)
		}
	}
	return r
}

// CanFollow implements [suite.Judge]. Whether a message fits depends on what the steps before it
// consumed, so a recv waits for their replies.
func (*nodeJudge) CanFollow(last, op wire.Request) bool { return op.Op != "recv" || last.Op == "recv" }

// Prepare implements [suite.Judge].
func (j *nodeJudge) Prepare(op wire.Request) (wire.Request, bool) {
	if op.Op != "recv" {
		return wire.Request{Op: op.Op}, op.Op == "step" || op.Op == "snapshot"
	}

	f, known := j.flowNamed[op.Flow]
	if !known || !slices.Equal(j.setup.Flows[f].To, []int{j.node}) {
		return op, false
	}
	return j.offer(f, op.Next-op.Time)
}

// offer lets the source of flow f emit in the model, with this gap if the flow has such a period. A
// message that does not fit stays with its source, and is offered again the next time.
func (j *nodeJudge) offer(f int, gap spec.Ticks) (wire.Request, bool) {
	flow := &j.setup.Flows[f]
	be, isPeriod := j.beWithGap(f, gap)
	if !isPeriod {
		be = j.flows[f].be[0]
	}

	// This does nothing if the source is still emitting the last message.
	j.take(be)
	source := j.state.Nodes[flow.From]
	if source.Vertex != model.Em {
		return wire.Request{}, false
	}

	j.offers++
	recv := wire.Request{Op: "recv", Flow: flow.Name, Time: j.state.S[f], Next: source.Next, Value: j.offers}
	j.fits = append(j.fits, j.finishEmission(f, recv.Value))
	return recv, true
}

// Check implements [suite.Judge].
func (j *nodeJudge) Check(r wire.Request, got wire.Reply) *suite.Deviation {
	if r.Op == "recv" {
		d := j.checkRecv(got)
		j.traffic.mention(d)
		return d
	}

	j.noteStep(j.coverage, j.node, got)
	if d := j.traffic.judgeStep(j.referee, j.node, got); d != nil {
		return d
	}

	// Sinks take each message at once, so they always have room.
	if got.Did == "emit" {
		for _, i := range j.flows[j.flowNamed[got.Flow]].inputs {
			input := &j.inputs[i]
			j.take(input.bc)
			j.take(input.ec)
			input.values = input.values[:0]
		}
	}
	return nil
}

func (j *nodeJudge) checkRecv(got wire.Reply) *suite.Deviation {
	fits := j.fits[0]
	j.fits = j.fits[1:]
	j.coverage.Note("rule-4: a buffer is full", !fits)
	if got.OK == fits {
		return nil
	}

	why := "the buffer has room"
	if !fits {
		why = "the buffer is full, so the source must keep the message"
	}
	return &suite.Deviation{
		Expected: suite.DescribeOK(fits),
		Actual:   suite.DescribeOK(got.OK),
		Rule:     "rule-4",
		Why:      why,
	}
}
