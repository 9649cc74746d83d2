package dsaam

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

// auditor is the [logs.Auditor] of a system. An event is one step of a node, for the referee. Logs
// have no payloads, so every message is taken to carry 0.
type auditor struct {
	*referee
	audit     *logs.Audit
	nodeNamed map[string]int
	// waiterOf is scratch space, with an entry for each node.
	waiterOf []int
}

func newAuditor(audit *logs.Audit, setup setups.Setup, _ func(a, b int) bool) logs.Auditor {
	audit.Traced = setup

	a := &auditor{referee: newReferee(setup.(*setups.DSAAM)), audit: audit, nodeNamed: map[string]int{}}
	a.waiterOf = make([]int, len(a.setup.Nodes))
	for node, name := range a.setup.Nodes {
		a.nodeNamed[name] = node
	}
	return a
}

// FollowsPastOffence implements [logs.Auditor]. After a wrong step the referee's state means nothing.
func (*auditor) FollowsPastOffence() bool { return false }

// Actor implements [logs.Auditor].
func (a *auditor) Actor(e *logs.Event) (int, error) {
	if !isStep(e) {
		return 0, errors.New(
			`a dsaam event needs a "node", a "did" of "emit" or "consume", a "flow", a "time", and to emit a "next"`)
	}

	node, known := a.nodeNamed[string(e.Node)]
	if !known {
		return 0, fmt.Errorf("the scenario has no node %.40q", e.Node)
	}
	if _, known := a.flowNamed[string(e.Flow)]; !known {
		return 0, fmt.Errorf("the scenario has no flow %.40q", e.Flow)
	}
	return node, nil
}

// isStep reports whether an event has all that a step needs.
func isStep(e *logs.Event) bool {
	if len(e.Node) == 0 || len(e.Flow) == 0 || e.Time == logs.NoTime {
		return false
	}
	if string(e.Did) == "emit" {
		return e.Next != logs.NoTime
	}
	return string(e.Did) == "consume"
}

// stepOf returns an event that Actor has accepted as a step.
func (a *auditor) stepOf(e *logs.Event) wire.Reply {
	// The set-up's own string saves an allocation for each event.
	flow := a.setup.Flows[a.flowNamed[string(e.Flow)]].Name
	if string(e.Did) == "emit" {
		return wire.Reply{Did: "emit", Flow: flow, Time: e.Time, Next: e.Next}
	}
	return wire.Reply{Did: "consume", Flow: flow, Time: e.Time}
}

// Take implements [logs.Auditor].
func (a *auditor) Take(node int, e *logs.Event) (rule, why string) {
	d := a.checkStep(node, a.stepOf(e))
	if d == nil {
		return "", ""
	}
	return d.Rule, fmt.Sprintf("%s should %s, not %s: %s", a.setup.Nodes[node], d.Expected, d.Actual, d.Why)
}

// Call implements [logs.Auditor].
func (a *auditor) Call(node int, e *logs.Event) (wire.Call, bool) {
	return wire.Call{Request: wire.Request{Op: "step", Name: a.setup.Nodes[node]}, Reply: a.stepOf(e)}, true
}

// Awaits implements [logs.Auditor].
func (a *auditor) Awaits(node int, e *logs.Event) int {
	f := a.flowNamed[string(e.Flow)]
	source := a.setup.Flows[f].From

	if string(e.Did) == "emit" {
		if source != node {
			return logs.Nobody
		}
		return a.sinkAwaited(f)
	}

	if input, isSink := a.inputOf[flowAtSink{flow: f, sink: node}]; isSink && a.isEmpty(input) {
		return source
	}
	return logs.Nobody
}

// sinkAwaited returns a sink that has to move before flow f can emit, or [logs.Nobody].
func (a *auditor) sinkAwaited(f int) int {
	flow := &a.setup.Flows[f]
	inputs := a.flows[f].inputs

	if k := slices.IndexFunc(inputs, a.isFull); k >= 0 {
		return flow.To[k]
	}

	needsRequest := flow.Lookahead > 0 && !a.mayEmit(a.flows[f].be[0])
	if !needsRequest || slices.ContainsFunc(inputs, a.mayRequest) {
		return logs.Nobody
	}

	// The request must come from a sink that has yet to get as far as this input.
	for k, input := range inputs {
		if !a.can(a.inputs[input].bc) {
			return flow.To[k]
		}
	}
	return flow.To[0]
}

// Stuck implements [logs.Auditor].
//
// The model shows a deadlock only once its nodes are halfway into the steps at which they block, and
// a log has only whole steps. So each node that has to wait is first taken as far as it can get at its
// timestamp, and then into the step that blocks.
func (a *auditor) Stuck() []logs.Wait {
	for node := range a.beginnings {
		if a.mayWait(node) {
			a.consumeWhatHasArrived(node)
		}
	}

	// All are chosen before any is taken, since taking one can change what another node may do.
	var blocking []int
	for _, actions := range a.beginnings {
		k := slices.IndexFunc(actions, a.wouldBlock)
		if k >= 0 && !slices.ContainsFunc(actions, a.emitsFreely) {
			blocking = append(blocking, actions[k])
		}
	}

	for _, action := range blocking {
		began := a.take(action)
		if e := &a.edges[action]; began && e.Name == "be" {
			a.finishEmission(e.Flow, 0)
		}
	}
	return logs.Stuck(a.model, &a.state)
}

// consumeWhatHasArrived lets a node consume from each input whose turn it is and that has a message.
func (a *auditor) consumeWhatHasArrived(node int) {
	for _, action := range a.beginnings[node] {
		if e := &a.edges[action]; e.Name == "bc" && a.can(action) && !a.isEmpty(e.Input) {
			a.take(action)
			a.take(a.inputs[e.Input].ec)
		}
	}
}

// emitsFreely reports that an action begins an emission that could be seen through now.
func (a *auditor) emitsFreely(action int) bool {
	return a.edges[action].Name == "be" && a.mayEmit(action) && !a.wouldBlock(action)
}
