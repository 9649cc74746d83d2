package protocols

import (
	"context"
	"reflect"
	"slices"

	"github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
)

// proveDSAAM turns the witnesses of a proof into traces of the model.
func proveDSAAM(ctx context.Context, setup *scenario.DSAAM, model spec.Model[dsaam.State], proof *theorem.DSAAMProof) (*spec.Result, error) {
	result := *proof.Result
	result.Findings = slices.Clone(result.Findings)
	if len(proof.Witnesses) == 0 {
		return &result, nil
	}
	sys, err := spec.Compile(model)
	if err != nil {
		return nil, err
	}
	for i := range result.Findings {
		f := &result.Findings[i]
		witness, shown := proof.Witnesses[f.Name]
		if !shown {
			continue
		}
		trace := dsaam.Schedule(setup, witness.Messages)
		trace.Property = f.Name
		state, err := sys.Start(trace)
		if err != nil {
			return nil, err
		}
		m := mover{sys: sys, setup: setup, state: state, trace: trace, holds: sys.Property(f.Name).Holds}
		finished := false
		if overflow := spec.Protect(func() { finished = m.move(ctx, witness.Nodes) }); overflow == nil && finished {
			f.Trace = trace
		} else {
			f.Reason += ", but no trace could be made within the limits"
		}
	}
	return &result, nil
}

// mover extends a trace by letting nodes run until they block.
type mover struct {
	sys   *spec.System[dsaam.State]
	setup *scenario.DSAAM
	state dsaam.State
	trace *spec.Trace
	// holds, unless it is nil, ends the trace as soon as it is false.
	holds func(*dsaam.State) bool
}

// move reports whether it got to the end within a fixed amount of work.
func (m *mover) move(ctx context.Context, nodes []int) bool {
	const mostSteps, mostGuards = 2_000_000, 200_000_000
	queued, resumeAt := make([]bool, len(m.setup.Nodes)), make([]int, len(m.setup.Nodes))
	queue := slices.Clone(nodes)
	for _, n := range queue {
		queued[n] = true
	}
	// waiting has the blocked nodes to wake when a node has moved.
	waiting := make([][]int, len(m.setup.Nodes))
	for guards := 0; len(queue) > 0; queue = queue[1:] {
		n, before := queue[0], len(m.trace.Steps)
		// Going round the actions, not back to the first, suits a node with many inputs.
		actions := m.sys.ActionsOf[n]
		for misses := 0; misses < len(actions); misses, guards = misses+1, guards+1 {
			if misses == 0 && m.holds != nil && m.state.Nodes[n].Vertex == dsaam.Wa && !m.holds(&m.state) {
				return true
			}
			if len(m.trace.Steps) > mostSteps || guards > mostGuards || (guards%4096 == 0 && ctx.Err() != nil) {
				return false
			}
			action := m.sys.Actions[actions[resumeAt[n]]]
			if resumeAt[n] = (resumeAt[n] + 1) % len(actions); action.Guard(&m.state) {
				action.Effect(&m.state)
				m.trace.Steps, misses = append(m.trace.Steps, action.Name), -1
			}
		}
		queued[n] = false
		for _, other := range m.sys.Depends(&m.state, n, nil) {
			waiting[other] = append(waiting[other], n)
		}
		if len(m.trace.Steps) == before {
			continue
		}
		for _, other := range waiting[n] {
			if !queued[other] {
				queued[other], queue = true, append(queue, other)
			}
		}
		waiting[n] = nil
	}
	return true
}

func confirmDSAAM(setup *scenario.DSAAM, proof *theorem.DSAAMProof, t *spec.Trace) spec.Status {
	messages := dsaam.Messages(setup, t)
	own := dsaam.Schedule(setup, messages)
	sameEnd := reflect.DeepEqual(own.Reached[:len(setup.Flows)], t.Reached[:len(setup.Flows)])
	switch {
	case sameEnd && slices.Equal(own.Schedule, t.Schedule) && proof.CanSend(messages):
		return spec.Holds
	case slices.ContainsFunc(setup.Flows, func(f scenario.Flow) bool { return f.Kind == scenario.Event }):
		// The length of a grant does not follow from the quotas.
		return spec.Inconclusive
	case !sameEnd || own.Len().Cmp((&spec.Trace{Schedule: t.Schedule}).Len()) != 0:
		return spec.Violated
	}
	return spec.Inconclusive
}
