package suite

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Run implements [Suite].
func (s DSAAMSystem) Run(ctx context.Context, c Case, target wire.Target) (Outcome, error) {
	j := &systemJudge{logged: s.Logged, Referee: NewReferee(dsaamOf(c.Setup)), coverage: Coverage{}, agendas: map[string][]spec.Ticks{}}
	return converse(ctx, j, c.Ops, target, j.coverage)
}

// systemJudge also holds takt's own system to what it promises beyond the model: one
// order of ties, and the delivery of each event at its time.
type systemJudge struct {
	*Referee
	coverage Coverage
	agendas  map[string][]spec.Ticks
	logged   bool
}

func (j *systemJudge) start() wire.Request {
	return wire.Request{Op: "init", Scenario: j.setup.YAML(), Logged: j.logged}
}

func (*systemJudge) canFollow(_, _ wire.Request) bool { return true }

func (j *systemJudge) prepare(r wire.Request) (wire.Request, bool) {
	return r, r.Op == "snapshot" || (r.Op == "step" && slices.Contains(j.setup.Nodes, r.Name))
}

func (j *systemJudge) check(r wire.Request, got wire.Reply) *Deviation {
	node := slices.Index(j.setup.Nodes, r.Name)
	j.note(j.coverage, node, got)
	j.coverage.note("rule-4: a buffer is full", got.Did == "wait" && len(j.choices(node)) == 0)
	f, choices := j.flowNamed[got.Flow], j.choices(node)
	j.coverage.note("an event flow responds ahead of its turn", got.Did == "emit" && !j.can(j.flows[f].be[0]))
	if d := j.Check(node, got); d != nil || j.logged {
		return d
	}
	if got.Did == "consume" && len(choices) > 0 && j.inputOf[[2]int{f, node}] != choices[0] {
		first := j.setup.Flows[j.edges[j.inputs[choices[0]].bc].Flow].Name
		return &Deviation{Expected: first + " first", Actual: describeStep(got), Rule: "repeatable", Why: "inputs with one timestamp go in the order of their flows"}
	}
	if got.Did == "emit" && j.setup.Flows[f].Kind == scenario.Event {
		agenda := j.agendas[got.Flow]
		later := slices.DeleteFunc(slices.Clone(agenda), func(t spec.Ticks) bool { return t == got.Time })
		if due := int64(len(agenda) - len(later)); due != got.Value || (len(later) > 0 && slices.Min(later) < got.Next) {
			return &Deviation{
				Expected: fmt.Sprintf("each of the events raised for %v in the message of its time", agenda),
				Actual:   fmt.Sprintf("%s with %d events", describeStep(got), got.Value), Rule: "rule-4", Why: "no event may be lost",
			}
		}
		j.agendas[got.Flow] = later
	}
	for _, event := range got.Raised {
		j.agendas[event.Flow] = append(j.agendas[event.Flow], event.Time)
	}
	return nil
}

// Run implements [Suite].
func (DSAAMNode) Run(ctx context.Context, c Case, target wire.Target) (Outcome, error) {
	j := &nodeJudge{Referee: NewReferee(dsaamOf(c.Setup)), coverage: Coverage{}}
	if j.node = slices.Index(j.setup.Nodes, underTest); j.node < 0 {
		return Outcome{Skipped: true}, nil
	}
	return converse(ctx, j, c.Ops, target, j.coverage)
}

type nodeJudge struct {
	*Referee
	coverage Coverage
	node     int
	// fits says, for each recv under way, whether its buffer has room.
	fits     []bool
	messages int64
}

func (j *nodeJudge) start() wire.Request {
	r := wire.Request{Op: "init", Inputs: []wire.Port{}, Outputs: []wire.Port{}}
	for _, f := range j.setup.Flows {
		port := wire.Port{Flow: f.Name, Start: f.Start, Periods: f.Periods}
		if f.From == j.node {
			port.Kind, port.Lookahead = f.Kind.String(), f.Lookahead
			r.Outputs = append(r.Outputs, port)
		} else {
			port.Buffer = f.Buffer
			r.Inputs = append(r.Inputs, port)
		}
	}
	return r
}

// canFollow: whether a message fits depends on the steps before it.
func (*nodeJudge) canFollow(last, r wire.Request) bool { return r.Op != "recv" || last.Op == "recv" }

// prepare lets the flow's source emit in the model. A message that does not fit
// stays with its source, and is offered again.
func (j *nodeJudge) prepare(r wire.Request) (wire.Request, bool) {
	f, known := j.flowNamed[r.Flow]
	if flow := j.setup.Flows[f]; r.Op != "recv" || !known || !slices.Equal(flow.To, []int{j.node}) {
		return wire.Request{Op: r.Op}, r.Op == "step" || r.Op == "snapshot"
	}
	be := j.flows[f].be
	j.take(be[max(slices.IndexFunc(be, func(a int) bool { return j.edges[a].Gap == r.Next-r.Time }), 0)])
	source := j.state.Nodes[j.setup.Flows[f].From]
	if source.Vertex != dsaam.Em {
		return r, false
	}
	j.messages++
	r = wire.Request{Op: "recv", Flow: r.Flow, Time: j.state.S[f], Next: source.Next, Value: j.messages}
	j.fits = append(j.fits, j.finishEmission(f, r.Value))
	return r, true
}

func (j *nodeJudge) check(r wire.Request, got wire.Reply) *Deviation {
	if r.Op == "recv" {
		fits := j.fits[0]
		j.fits = j.fits[1:]
		j.coverage.note("rule-4: a buffer is full", !fits)
		if got.OK == fits {
			return nil
		}
		why := map[bool]string{true: "the buffer has room", false: "the buffer is full, so the source must keep the message"}[fits]
		return &Deviation{Expected: describeOK(fits), Actual: describeOK(got.OK), Rule: "rule-4", Why: why}
	}
	j.note(j.coverage, j.node, got)
	if d := j.Check(j.node, got); d != nil || got.Did != "emit" {
		return d
	}
	// Sinks take each message at once.
	for _, input := range j.flows[j.flowNamed[got.Flow]].inputs {
		j.take(j.inputs[input].bc)
		j.take(j.inputs[input].ec)
		j.values[input] = j.values[input][:0]
	}
	return nil
}
