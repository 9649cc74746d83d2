package dsaam

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// System steps the nodes of a whole system, whose implementation has the buffers between them.
type System struct {
	shrinking
	longCases
	// logged is for steps from anyone's log, which are held to the model alone.
	logged bool
}

// OwnOnly implements [suite.Suite].
func (System) OwnOnly() bool { return true }

// Setup implements [suite.Suite].
func (System) Setup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned != nil {
		return pinned
	}

	generator := newFlowGenerator(src)
	mostNodes := draw.Pick(src, 3, 5, 13)
	nodes := draw.Between(src, 2, mostNodes)
	name := func(n int) string { return fmt.Sprint("n", n%nodes) }
	kinds := []setups.FlowKind{setups.State, setups.State, setups.State, setups.Observation, setups.Event}

	setup := &setups.DSAAM{}
	for i := range draw.Between(src, 1, 3*nodes) {
		source := src.IntN(nodes)
		distance := draw.Between(src, 1, nodes-1)
		sinks := []string{name(source + distance)}
		if distance > 1 && draw.OneIn(src, 2) {
			sinks = append(sinks, name(source+1))
		}
		connect(setup, generator.flow(fmt.Sprint("f", i), kinds...), name(source), sinks...)
	}
	return setup
}

// Schedule implements [suite.Suite].
func (System) Schedule(src draw.Source, setup setups.Setup, length int) []suite.Op {
	system := setup.(*setups.DSAAM)
	length = min(length, longestRun(system))
	pacer := draw.NewPacer(src, len(system.Nodes))

	// Which nodes can move depends on the implementation's choices, so the schedule has to guess.
	seemsReady := func(int) bool { return !draw.OneIn(src, 5) }

	var ops []suite.Op
	for len(ops) < length {
		node, _ := pacer.Next(seemsReady)
		ops = append(ops, suite.Op{Request: wire.Request{Op: "step", Name: system.Nodes[node]}})
		if draw.OneIn(src, 40) {
			ops = append(ops, suite.Op{Request: wire.Request{Op: "snapshot"}})
		}
	}
	return ops
}

// Run implements [suite.Suite].
func (s System) Run(ctx context.Context, c suite.Case, target wire.Target) (suite.Outcome, error) {
	j := s.newJudge(c.Setup)
	return suite.Converse(ctx, j, c.Ops, target, j.coverage)
}

func (s System) newJudge(setup setups.Setup) *systemJudge {
	return &systemJudge{
		referee:  newReferee(setup.(*setups.DSAAM)),
		logged:   s.logged,
		agendas:  map[string][]spec.Ticks{},
		traffic:  newTraffic(),
		coverage: suite.Coverage{},
	}
}

// systemJudge is the [suite.Judge] of a whole system. Unless the steps are from a log, it also holds
// them to what takt's own system promises beyond the model: one order of ties, and the delivery of
// each event at its time.
type systemJudge struct {
	*referee
	logged bool
	// agendas has, for each event flow, the times of the events that were raised and not yet sent.
	agendas  map[string][]spec.Ticks
	traffic  traffic
	coverage suite.Coverage
}

// InitRequest implements [suite.Judge].
func (j *systemJudge) InitRequest() wire.Request {
	return wire.Request{Op: "init", Scenario: j.setup.YAML(), Logged: j.logged}
}

// loggedInitRequest is the InitRequest of a trace that was made from a log.
func loggedInitRequest(setup setups.Setup) wire.Request {
	return wire.Request{Op: "init", Scenario: inTicks(setup.(*setups.DSAAM)).YAML(), Logged: true}
}

// CanFollow implements [suite.Judge]. No request depends on a reply.
func (*systemJudge) CanFollow(_, _ wire.Request) bool { return true }

// Prepare implements [suite.Judge].
func (j *systemJudge) Prepare(op wire.Request) (wire.Request, bool) {
	isStep := op.Op == "step" && slices.Contains(j.setup.Nodes, op.Name)
	return op, isStep || op.Op == "snapshot"
}

// Check implements [suite.Judge].
func (j *systemJudge) Check(r wire.Request, got wire.Reply) *suite.Deviation {
	node := slices.Index(j.setup.Nodes, r.Name)
	f := j.flowNamed[got.Flow]
	firstInput, mayConsume := j.firstSelectable(node)

	j.noteStep(j.coverage, node, got)
	j.coverage.Note("rule-4: a buffer is full", got.Did == "wait" && !mayConsume)
	j.coverage.Note("an event flow responds ahead of its turn", got.Did == "emit" && !j.can(j.flows[f].be[0]))

	if d := j.traffic.judgeStep(j.referee, node, got); d != nil || j.logged {
		return d
	}

	if got.Did == "consume" && mayConsume && j.inputs[firstInput].flow != f {
		return &suite.Deviation{
			Expected: j.setup.Flows[j.inputs[firstInput].flow].Name + " first",
			Actual:   describeStep(got),
			Rule:     "repeatable",
			Why:      "inputs with one timestamp go in the order of their flows",
		}
	}
	if got.Did == "emit" && j.setup.Flows[f].Kind == setups.Event {
		if d := j.checkDelivery(got); d != nil {
			return d
		}
	}

	for _, event := range got.Raised {
		j.agendas[event.Flow] = append(j.agendas[event.Flow], event.Time)
	}
	return nil
}

// checkDelivery takes the events of an emitted message off its flow's agenda. The message must carry
// all that are due, and must not promise silence beyond the next one.
func (j *systemJudge) checkDelivery(got wire.Reply) *suite.Deviation {
	agenda := j.agendas[got.Flow]
	later := slices.DeleteFunc(slices.Clone(agenda), func(t spec.Ticks) bool { return t == got.Time })
	due := int64(len(agenda) - len(later))
	skipsOne := len(later) > 0 && slices.Min(later) < got.Next

	if got.Value != due || skipsOne {
		return &suite.Deviation{
			Expected: fmt.Sprintf("each of the events raised for %v in the message of its time", agenda),
			Actual:   fmt.Sprintf("%s with %d events", describeStep(got), got.Value),
			Rule:     "rule-4",
			Why:      "no event may be lost",
		}
	}
	j.agendas[got.Flow] = later
	return nil
}
