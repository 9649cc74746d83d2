package dsaam

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
)

// This file makes the auditor a [logs.Scene]. A node may choose any step whose turn it is, and block
// in it. So it counts as free only if none of them would block.

// Actors implements [logs.Scene].
func (a *auditor) Actors() []string { return a.setup.Nodes }

// Steps implements [logs.Auditor]. A node that waits logs nothing.
func (*auditor) Steps(int, *logs.Event) bool { return true }

// Turns implements [logs.Auditor]. Nodes take no turns.
func (*auditor) Turns() (shortest, longest float64) { return 0, 0 }

// Holds implements [logs.Scene].
func (a *auditor) Holds(dst []logs.Hold) (holds []logs.Hold, othersAreFree bool) {
	for node := range a.waiterOf {
		a.waiterOf[node] = logs.Nobody
	}
	for node := range a.waiterOf {
		if blocker, _ := a.blockerOf(node); blocker != logs.Nobody {
			a.waiterOf[blocker] = node
		}
	}

	for node, waiter := range a.waiterOf {
		switch {
		case a.mayWait(node) || !slices.ContainsFunc(a.beginnings[node], a.can):
		case waiter == logs.Nobody:
			othersAreFree = true
		default:
			hasInputs := slices.ContainsFunc(a.beginnings[node], a.isConsumption)
			dst = append(dst, logs.Hold{Actor: node, Keeps: waiter, SetsPace: !hasInputs})
		}
	}
	return dst, othersAreFree
}

func (a *auditor) isConsumption(action int) bool { return a.edges[action].Name == "bc" }

// blockerOf returns the node that a node waits for, or [logs.Nobody], and the step that would block.
func (a *auditor) blockerOf(node int) (blocker, action int) {
	k := slices.IndexFunc(a.beginnings[node], a.wouldBlock)
	if k < 0 {
		return logs.Nobody, 0
	}

	action = a.beginnings[node][k]
	f := a.edges[action].Flow
	if a.isConsumption(action) {
		return a.setup.Flows[f].From, action
	}
	return a.sinkAwaited(f), action
}

// WaitOf implements [logs.Scene].
func (a *auditor) WaitOf(node int) (blocker int, reason string) {
	blocker, action := a.blockerOf(node)
	if blocker == logs.Nobody {
		return logs.Nobody, ""
	}

	flow := a.setup.Flows[a.edges[action].Flow].Name
	if a.isConsumption(action) {
		return blocker, fmt.Sprintf("the next message of %s has not been sent", flow)
	}
	return blocker, fmt.Sprintf("the buffer of %s is full", flow)
}

// TimeOf implements [logs.Scene]. It is the earliest timestamp that the node has yet to deal with.
func (a *auditor) TimeOf(node int) spec.Ticks {
	earliest := spec.MaxTicks
	for _, action := range a.beginnings[node] {
		if e := &a.edges[action]; a.isConsumption(action) {
			earliest = min(earliest, a.state.Inputs[e.Input].T)
		} else {
			earliest = min(earliest, a.state.S[e.Flow])
		}
	}
	return earliest
}

// TraceStall implements [logs.Scene].
func (a *auditor) TraceStall(node int) {
	step := wire.Request{Op: "step", Name: a.setup.Nodes[node]}
	a.audit.Calls = append(a.audit.Calls, wire.Call{Request: step, Reply: wire.Reply{Did: "wait"}})
}
