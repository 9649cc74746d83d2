package dsaam

import (
	"context"
	"reflect"
	"slices"

	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// addTraces returns the proof's result, with a trace of the model for each violation.
//
// The theorems know nothing of the model. Their witness only says how many messages each flow has
// sent shortly before the fault, and which nodes are involved. That becomes the schedule with which
// the trace starts, and those nodes are then run until the fault shows.
func addTraces(
	ctx context.Context, setup *setups.DSAAM, m spec.Model[model.State], proof *theorem.DSAAMProof,
) (*spec.Result, error) {
	result := *proof.Result
	result.Findings = slices.Clone(result.Findings)
	if len(proof.Witnesses) == 0 {
		return &result, nil
	}
	sys, err := spec.Compile(m)
	if err != nil {
		return nil, err
	}

	for i := range result.Findings {
		finding := &result.Findings[i]
		witness, hasWitness := proof.Witnesses[finding.Name]
		if !hasWitness {
			continue
		}
		trace := model.Schedule(setup, witness.Messages)
		trace.Property = finding.Name
		state, err := sys.Start(trace)
		if err != nil {
			return nil, err
		}
		extender := &traceExtender{
			sys:        sys,
			state:      state,
			trace:      trace,
			holds:      sys.Property(finding.Name).Holds,
			nextAction: make([]int, len(setup.Nodes)),
		}
		finished := false
		overflow := spec.Protect(func() { finished = extender.runNodes(ctx, witness.Nodes) })
		if overflow == nil && finished {
			finding.Trace = trace
		} else {
			finding.Reason += ", but no trace could be made within the limits"
		}
	}
	return &result, nil
}

// The limits on extending one trace.
const (
	mostSteps  = 2_000_000
	mostGuards = 200_000_000
)

// traceExtender adds steps to a trace, by letting nodes run until they block.
type traceExtender struct {
	sys   *spec.System[model.State]
	state model.State
	trace *spec.Trace
	// holds, unless it is nil, ends the trace as soon as it is false.
	holds func(*model.State) bool
	// nextAction is the position of the action that each node tries next. Going round a node's actions,
	// and not back to the first, keeps one with many inputs from taking quadratic time.
	nextAction []int
	// guards counts those that were evaluated.
	guards int
}

// stopReason is why a node stopped running.
type stopReason int

const (
	blocked stopReason = iota
	violated
	outOfWork
)

// runNodes runs these nodes until the property is violated or all are blocked. A blocked node runs
// again when one that it waits for has moved. It reports whether it got there within the limits.
func (e *traceExtender) runNodes(ctx context.Context, nodes []int) bool {
	queue := slices.Clone(nodes)
	isQueued := make([]bool, len(e.nextAction))
	for _, node := range queue {
		isQueued[node] = true
	}
	// waiters has, for each node, the blocked ones that wait for it.
	waiters := make([][]int, len(e.nextAction))

	for len(queue) > 0 {
		node := queue[0]
		queue = queue[1:]
		stepsBefore := len(e.trace.Steps)
		if reason := e.runNode(ctx, node); reason != blocked {
			return reason == violated
		}

		isQueued[node] = false
		for _, other := range e.sys.Depends(&e.state, node, nil) {
			waiters[other] = append(waiters[other], node)
		}
		if len(e.trace.Steps) == stepsBefore {
			continue
		}
		for _, waiter := range waiters[node] {
			if !isQueued[waiter] {
				isQueued[waiter] = true
				queue = append(queue, waiter)
			}
		}
		waiters[node] = nil
	}
	return true
}

// runNode takes a node's steps until none of its actions is enabled.
func (e *traceExtender) runNode(ctx context.Context, node int) stopReason {
	const guardsPerPoll = 4096
	actions := e.sys.ActionsOf[node]
	disabledInARow := 0
	for disabledInARow < len(actions) {
		if disabledInARow == 0 && e.isViolatedAt(node) {
			return violated
		}
		interrupted := e.guards%guardsPerPoll == 0 && ctx.Err() != nil
		if interrupted || len(e.trace.Steps) > mostSteps || e.guards > mostGuards {
			return outOfWork
		}

		action := e.sys.Actions[actions[e.nextAction[node]]]
		e.nextAction[node] = (e.nextAction[node] + 1) % len(actions)
		e.guards++
		if !action.Guard(&e.state) {
			disabledInARow++
			continue
		}
		action.Effect(&e.state)
		e.trace.Steps = append(e.trace.Steps, action.Name)
		disabledInARow = 0
	}
	return blocked
}

// isViolatedAt tests the property, but only when the node is between two tasks, since that is costly.
func (e *traceExtender) isViolatedAt(node int) bool {
	return e.holds != nil && e.state.Nodes[node].Vertex == model.Wa && !e.holds(&e.state)
}

// confirmSchedule says, without executing it, whether a trace's schedule leads to the state that it
// claims. It reads off the messages that the schedule sends, and compares it with the one that
// addTraces would make of those.
func confirmSchedule(setup *setups.DSAAM, proof *theorem.DSAAMProof, t *spec.Trace) spec.Status {
	messages := model.Messages(setup, t)
	own := model.Schedule(setup, messages)
	flows := len(setup.Flows)
	sameEnd := reflect.DeepEqual(own.Reached[:flows], t.Reached[:flows])
	if sameEnd && slices.Equal(own.Schedule, t.Schedule) && proof.CanSend(messages) {
		return spec.Holds
	}
	if slices.ContainsFunc(setup.Flows, func(f setups.Flow) bool { return f.Kind == setups.Event }) {
		// The length of a grant does not follow from the quotas, so a difference proves nothing.
		return spec.Inconclusive
	}
	scheduleOnly := &spec.Trace{Schedule: t.Schedule}
	if !sameEnd || own.Len().Cmp(scheduleOnly.Len()) != 0 {
		return spec.Violated
	}
	return spec.Inconclusive
}
