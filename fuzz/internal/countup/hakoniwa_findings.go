package countup

import (
	"fmt"
	"time"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// This file turns what was found in one asset's log into words, and into a trace.

// rowOffence is an offence, with what is needed to order it and to retrace it.
type rowOffence struct {
	*logs.Offence
	breach breach
	// resets counts those before it in its log.
	resets int
	// previous is the row before the offending one.
	previous  row
	offending row
}

// isBefore orders the offences of different logs: by their run, and then by the core's time.
func (o *rowOffence) isBefore(other *rowOffence) bool {
	if o.resets != other.resets {
		return o.resets < other.resets
	}
	return o.offending.core < other.offending.core
}

// newOffence returns the offence of the row on the current line.
func (l *assetLog) newOffence(b breach, r row) *rowOffence {
	rule, why := l.explain(b, r)
	return &rowOffence{
		Offence: &logs.Offence{
			File:     l.table.Name,
			Line:     l.table.Number,
			LastGood: l.lastLine,
			Rule:     rule,
			Why:      []string{why},
		},
		breach:    b,
		resets:    l.resets,
		previous:  l.last,
		offending: r,
	}
}

func (l *assetLog) explain(b breach, r row) (rule, why string) {
	core := l.core()
	asset := l.asset()
	base := l.scale.base

	switch b {
	case coreTooFarAhead:
		if l.pair.Implementation == setups.Hakoniwa {
			l.setClocks(r.core-core.Step, l.last.asset)
			return "b.1", fmt.Sprintf("%s goes to %s without waiting for %s: %s",
				core.Name, base.Format(r.core), asset.Name, l.rules.promised.Blocked(&l.clocks, pairCore))
		}
		lag := r.core - l.last.asset
		return "c.3", fmt.Sprintf("%s is too far ahead of %s: Tc - Ti <= max_delay, but %s - %s = %s > %s",
			core.Name, asset.Name,
			base.Number(r.core), base.Number(l.last.asset), base.Number(lag), base.Format(core.MaxDelay))
	case assetAheadOfCore:
		rule = "c.3"
		if l.pair.Implementation == setups.Hakoniwa {
			rule = "a.1"
		}
		return rule, fmt.Sprintf("%s is ahead of %s: Ti <= Tc, but %s > %s",
			asset.Name, core.Name, base.Number(r.asset), base.Format(r.core))
	case coreOffItsSteps:
		return "b.1", fmt.Sprintf("%s goes from %s to %s, which is not by steps of %s",
			core.Name, base.Number(l.last.core), base.Format(r.core), base.Format(core.Step))
	default:
		return "a.1", describeWrongStep(base, *asset, l.last.asset, r.asset)
	}
}

// deadlockAt returns an offence if the asset at its last row and the core at its final time block
// each other. A log that merely lacks rows does not look like that: its asset is far behind, and so
// is free to move.
func (l *assetLog) deadlockAt(coreEnd spec.Ticks) *logs.Offence {
	m := l.rules.declared()
	l.setClocks(coreEnd, l.last.asset)
	if m.Actions[pairCore].Guard(&l.clocks) || m.Actions[pairAsset].Guard(&l.clocks) {
		return nil
	}

	core := l.core().Name
	asset := l.asset().Name
	summary := fmt.Sprintf("no row is wrong; the logs end in a deadlock, with %s at %s and %s at %s",
		core, l.scale.base.Format(coreEnd), asset, l.scale.base.Format(l.last.asset))

	o := logs.Deadlock(summary, []logs.Wait{
		{Actor: core, For: asset, Reason: m.Blocked(&l.clocks, pairCore)},
		{Actor: asset, For: core, Reason: m.Blocked(&l.clocks, pairAsset)},
	})
	o.File = l.table.Name
	o.Line = max(l.lastLine, l.table.Number)
	o.LastGood = l.lastLine
	return o
}

// doubtEnd tells the user if the core went on to a time that the asset's rows cannot account for.
func (l *assetLog) doubtEnd(coreEnd spec.Ticks) {
	if l.judge(&l.rules.promised, row{core: coreEnd, asset: l.last.asset}) != coreTooFarAhead {
		return
	}

	base := l.scale.base
	rule := "c.3"
	if l.pair.Implementation == setups.Hakoniwa {
		rule = "b.1"
	}
	doubt := fmt.Sprintf("%s ends with %s at %s, but %s got to %s: the log lacks rows, or (%s) was broken after them",
		l.table.Name, l.asset().Name, base.Format(l.last.asset), l.core().Name, base.Format(coreEnd), rule)

	// A killed process loses the rows that it had buffered, so a short log is usual, and gets only a
	// note. A log without any row proves nothing about its asset.
	if l.lastLine == 0 {
		l.audit.Incomplete = doubt
	} else {
		l.audit.Notef("%s", doubt)
	}
}

func (l *assetLog) describeStall() string {
	s := l.longestStall
	core := l.core().Name

	cause := core + " was not waiting for it, so the cause lies with " + core + " or another asset"
	if s.heldCore {
		cause = core + " had to wait for it"
	}
	return fmt.Sprintf("%s:%d: %s took no step for %v; %s",
		l.table.Name, s.line, l.asset().Name, s.length.Round(time.Millisecond), cause)
}

// tracedSetup returns the set-up in which the calls of a trace are made.
func (l *assetLog) tracedSetup(guard setups.Guard) *setups.Countup {
	traced := withGuard(l.pair, guard)
	if traced.Time.Unit != "" {
		// Written in microseconds, the scenario of the trace is read back with the same fine tick.
		traced.Time.Unit = "us"
	}
	return traced
}

// retrace returns ticks that the model allows up to the offence, and then the one that it does not.
// The rows are not kept, so these are of any run that gets there. It returns nil if none does.
func (l *assetLog) retrace() []wire.Call {
	o := l.offence
	goal := row{core: o.offending.core, asset: o.previous.asset}
	if o.breach == coreOffItsSteps {
		goal.core = o.previous.core
	}

	calls := l.runTowards(&l.rules.promised, goal)
	switch {
	case l.clocks[pairAsset] != goal.asset:
		return nil
	case o.breach == coreOffItsSteps:
		return append(calls, tickCall(l.core().Name, o.offending.core))
	case l.clocks[pairCore] < goal.core:
		// The model holds the core back here, so its very next step is one too many.
		return append(calls, tickCall(l.core().Name, l.clocks[pairCore]+l.core().Step))
	}
	return append(calls, tickCall(l.asset().Name, o.offending.asset))
}

// runTowards runs a model from the start until neither clock can come nearer to the goal, and
// returns the ticks. It leaves the state that it reached in l.clocks.
func (l *assetLog) runTowards(m *spec.Model[model.Clocks], goal row) []wire.Call {
	actions := m.Actions
	l.setClocks(0, 0)

	var calls []wire.Call
	for len(calls) <= logs.MostCalls {
		var mover int
		switch {
		case l.clocks[pairAsset] < goal.asset && actions[pairAsset].Guard(&l.clocks):
			mover = pairAsset
		case l.clocks[pairCore] < goal.core && actions[pairCore].Guard(&l.clocks):
			mover = pairCore
		default:
			return calls
		}

		actions[mover].Effect(&l.clocks)
		calls = append(calls, tickCall(l.pair.Members[mover].Name, l.clocks[mover]))
	}
	return calls
}
