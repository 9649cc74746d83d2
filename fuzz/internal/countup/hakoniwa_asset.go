package countup

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/taktsim/takt/fuzz/internal/logs"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// assetLog is the audit of one Hakoniwa log, against the model of its asset and core alone.
//
// A log does not list steps, so the audit infers them. A row has the core's time as the asset read
// it, and the asset's time after its own step. Between two rows the core may thus have taken many
// steps, and then the asset at most one. While the core took them, the asset was still at the time
// of the previous row. So the lag is measured from that time: the difference within a row is a step
// too small, and would hide an offence. The core's guard only gets harder to pass as the core goes
// on, so it is enough to ask the model about the core's last step, and then about the asset's.
//
// The other members of the tree can only hold the core back further. Leaving them out therefore
// blames no correct run.
//
// All simulated times here are in the fine ticks of the scale.
type assetLog struct {
	audit *logs.Audit
	table *table
	scale scale

	// member and parent are the indices of the asset and its core in the whole tree.
	member int
	parent int
	// pair is the set-up of just those two, at the indices pairCore and pairAsset.
	pair  *setups.Countup
	rules auditRules
	// clocks is scratch space for questions to the model.
	clocks model.Clocks

	// head is the row on the current line, which is checked next, if hasHead.
	head    row
	hasHead bool
	// headWall is its real-time, plus setBack: all by which the real-time has gone back in this log.
	headWall int64
	setBack  int64
	// rowsWithoutWall counts the rows since the last that had a real-time.
	rowsWithoutWall int

	// last is the previous row of this run. Before the first, both its clocks are 0.
	last row
	// lastLine is the line of the previous row, or 0.
	lastLine int
	// resets counts how often the clocks started over.
	resets int
	// lastStepAt is the wall time of the last row at which the asset progressed, or noWallTime.
	lastStepAt int64
	// beforeLastStep is the asset's time before its last step.
	beforeLastStep spec.Ticks
	// repeats counts the rows since that step, and mostRepeats is the most between any two earlier ones.
	repeats     int
	mostRepeats int

	maxLag       spec.Ticks
	longestStall stall
	// offence is the first in this log, or nil.
	offence *rowOffence
	// fitsCurrent reports that the current guard allows every offending row so far.
	fitsCurrent bool
}

// The members of an assetLog's pair.
const (
	pairCore  = 0
	pairAsset = 1
)

// stall is the wall time between two steps of an asset.
type stall struct {
	length time.Duration
	// line is that of the step which ended it.
	line int
	// heldCore reports that the core was waiting for the asset when it ended.
	heldCore bool
}

// shortestStall is the least that is worth a report.
const shortestStall = time.Second

// breach is a way in which a row can be wrong.
type breach int

const (
	noBreach breach = iota
	coreOffItsSteps
	coreTooFarAhead
	assetAheadOfCore
	assetOffItsSteps
)

// openAssetLog finds whose log a file is, and reads it up to its header.
func openAssetLog(audit *logs.Audit, tree *setups.Countup, s scale, file *logs.Lines) (*assetLog, error) {
	member, err := assetOf(tree, file.Log)
	if err != nil {
		return nil, err
	}
	pair, err := pairOf(tree, member, s)
	if err != nil {
		return nil, err
	}
	rules, err := newAuditRules(pair)
	if err != nil {
		return nil, err
	}
	table, err := openTable(file)
	if err != nil {
		return nil, err
	}

	return &assetLog{
		audit:       audit,
		table:       table,
		scale:       s,
		member:      member,
		parent:      tree.Members[member].Parent,
		pair:        pair,
		rules:       rules,
		clocks:      rules.promised.Init(),
		lastStepAt:  noWallTime,
		fitsCurrent: true,
	}, nil
}

// pairOf returns the set-up of one asset and its core, in fine ticks.
func pairOf(tree *setups.Countup, member int, s scale) (*setups.Countup, error) {
	asset := tree.Members[member]
	core := tree.Members[asset.Parent]
	if max(core.Step, core.MaxDelay, asset.Step) > spec.MaxTicks/s.perTick {
		return nil, errors.New("the scenario's times are too large to count in the microseconds of the logs")
	}

	return &setups.Countup{
		Implementation: tree.Implementation,
		Guard:          tree.Guard,
		Advance:        tree.Advance,
		Time:           s.base,
		Members: []setups.Member{
			{Name: core.Name, Step: core.Step * s.perTick, MaxDelay: core.MaxDelay * s.perTick, Parent: noParent},
			{Name: asset.Name, Step: asset.Step * s.perTick, Parent: pairCore},
		},
	}, nil
}

func (l *assetLog) core() *setups.Member  { return &l.pair.Members[pairCore] }
func (l *assetLog) asset() *setups.Member { return &l.pair.Members[pairAsset] }

// setClocks chooses the state about which the model is asked next.
func (l *assetLog) setClocks(core, asset spec.Ticks) {
	l.clocks[pairCore] = core
	l.clocks[pairAsset] = asset
}

// check judges the row on the current line.
func (l *assetLog) check(r row) {
	if l.startsOver(r) {
		l.startNewRun(r)
	}

	l.maxLag = max(l.maxLag, r.core-l.last.asset)

	b := l.judge(&l.rules.promised, r)
	if l.audit.Observe != nil && l.offence == nil && l.audit.Stall == nil {
		l.showSteps(r, b)
	}
	if b != noBreach {
		l.fitsCurrent = l.fitsCurrent && l.judge(&l.rules.current, r) == noBreach
		if l.offence == nil {
			l.offence = l.newOffence(b, r)
		}
	}

	if r.asset != l.last.asset {
		l.timeStep(r)
		l.beforeLastStep = l.last.asset
		l.mostRepeats = max(l.mostRepeats, l.repeats)
		l.repeats = 0
	} else {
		l.repeats++
	}
	l.last = r
	l.lastLine = l.table.Number
}

// startsOver reports whether r is the first row after a reset. The same file then goes on, with no
// marker but clocks that start over.
func (l *assetLog) startsOver(r row) bool {
	goesBack := r.core < l.last.core || r.asset < l.last.asset
	return goesBack && r.asset <= l.asset().Step
}

func (l *assetLog) startNewRun(r row) {
	place := fmt.Sprintf("%s:%d", l.table.Name, l.table.Number)
	l.audit.Notef("%s: the clocks start over, so a new run begins here", place)
	if r.core >= l.last.core && l.audit.Incomplete == "" {
		l.audit.Incomplete = place + ": only the asset's clock goes back, which is either a reset or a fault"
	}

	l.resets++
	l.last = row{}
	l.beforeLastStep = 0
	l.lastStepAt = noWallTime
}

// judge asks a model whether the last row can be followed by r.
func (l *assetLog) judge(m *spec.Model[model.Clocks], r row) breach {
	if r.core != l.last.core {
		step := l.core().Step
		if r.core < l.last.core || r.core%step != 0 {
			return coreOffItsSteps
		}
		l.setClocks(r.core-step, l.last.asset)
		if !m.Actions[pairCore].Guard(&l.clocks) {
			return coreTooFarAhead
		}
	}

	if r.asset == l.last.asset {
		return noBreach
	}
	if r.asset > r.core {
		return assetAheadOfCore
	}

	l.setClocks(r.core, l.last.asset)
	if m.Actions[pairAsset].Guard(&l.clocks) {
		m.Actions[pairAsset].Effect(&l.clocks)
	}
	if l.clocks[pairAsset] != r.asset {
		return assetOffItsSteps
	}
	return noBreach
}

// showSteps tells the observer the steps of a row: the core's, and then the asset's unless the
// core's was the offence.
func (l *assetLog) showSteps(r row, b breach) {
	if r.core != l.last.core {
		l.audit.Observe(l.table.Name, tickCall(l.core().Name, l.scale.inTicks(r.core)))
	}

	coreOffends := b == coreTooFarAhead || b == coreOffItsSteps
	if r.asset != l.last.asset && !coreOffends {
		l.audit.Observe(l.table.Name, tickCall(l.asset().Name, l.scale.inTicks(r.asset)))
	}
}

// timeStep is told of each row at which the asset progresses, and keeps the longest stall.
func (l *assetLog) timeStep(r row) {
	const mostMicroseconds = math.MaxInt64 / int64(time.Microsecond)
	length := time.Duration(min(r.wall-l.lastStepAt, mostMicroseconds)) * time.Microsecond

	if l.lastStepAt != noWallTime && length > l.longestStall.length {
		l.setClocks(r.core, l.last.asset)
		heldCore := !l.rules.promised.Actions[pairCore].Guard(&l.clocks)
		l.longestStall = stall{length: length, line: l.table.Number, heldCore: heldCore}
	}
	l.lastStepAt = r.wall
}
