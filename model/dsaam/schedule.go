package dsaam

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Schedule returns the start of a trace in which each flow f emits messages[f][k] messages with its
// k-th period, and all of them are consumed. An event flow has one count, of messages one quantum
// apart. Whether a run can do that is for a theorem to say. The set-up must be well formed, and no
// timestamp may overflow.
//
// Deprecated: Only takt's own commands need this, to make traces from proofs. The engines of
// package check give whole traces.
func Schedule(setup *setups.DSAAM, messages [][]int64) *spec.Trace {
	sys := newSystem(setup)
	trace := &spec.Trace{Schedule: []spec.Quota{}}
	addQuota := func(e Edge, times int64) {
		if times > 0 {
			trace.Schedule = append(trace.Schedule, spec.Quota{Action: sys.actionName(e), Times: times})
		}
	}

	end := sys.initial()
	for f, flow := range sys.flows {
		timestamp := flow.Start
		var total int64
		for k, gap := range sys.gaps(f) {
			count := messages[f][k]
			addQuota(Edge{Name: beginEmittingEdge, Node: flow.From, Flow: f, Gap: gap}, count)
			timestamp += gap * spec.Ticks(count)
			total += count
		}
		sys.setFlowTime(&end, f, timestamp)

		addQuota(Edge{Name: endEmittingEdge, Node: flow.From, Flow: f}, total)
		for _, i := range flow.inputs {
			sink := sys.inputs[i].sink
			addQuota(Edge{Name: sendEdge, Node: flow.From, Flow: f, Input: i}, total)
			addQuota(Edge{Name: beginConsumingEdge, Node: sink, Flow: f, Input: i}, total)
			addQuota(Edge{Name: endConsumingEdge, Node: sink, Flow: f, Input: i}, total)
		}
	}

	for _, v := range sys.vars() {
		trace.Reached = append(trace.Reached, v.Value(&end))
	}
	return trace
}

// Messages is the inverse of [Schedule]. It reads only the quotas of be actions.
//
// Deprecated: Only takt's own replay needs this, for schedules that are too long to execute. Use
// [spec.System.Follow].
func Messages(setup *setups.DSAAM, t *spec.Trace) [][]int64 {
	times := make(map[string]int64, len(t.Schedule))
	for _, quota := range t.Schedule {
		times[quota.Action] = quota.Times
	}

	sys := newSystem(setup)
	messages := make([][]int64, len(sys.flows))
	for f, flow := range sys.flows {
		for _, gap := range sys.gaps(f) {
			action := sys.actionName(Edge{Name: beginEmittingEdge, Node: flow.From, Flow: f, Gap: gap})
			messages[f] = append(messages[f], times[action])
		}
	}
	return messages
}
