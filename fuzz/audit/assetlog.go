package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// A row of a Hakoniwa log has the core's time as the asset read it, and the asset's
// time after its step. The core had still seen the previous row's asset time, so
// that is what the lag is measured from. The model judges both halves: the core's
// last step before the row, and then the asset's.

// assetLog is the audit of one file, against the model of its asset and core alone.
type assetLog struct {
	*audit
	*table
	scale          scale
	member, parent int
	pair           *scenario.Countup
	model, current spec.Model[countup.Clocks]
	clocks         countup.Clocks

	last           row
	lastLine, runs int
	maxLag         spec.Ticks
	fitsCurrent    bool
	stall          stall
	// movedAt is the wall time of the last row at which the asset progressed.
	movedAt int64

	offence           *Offence
	offenceRun        int
	before, offending row
}

// stall is the longest wall time between two steps of an asset.
type stall struct {
	length time.Duration
	line   int
	// heldCore reports that the core was waiting for the asset all the while.
	heldCore bool
}

const core, asset = 0, 1

func newAssetLog(a *audit, setup *scenario.Countup, member int, s scale) (*assetLog, error) {
	l := &assetLog{audit: a, scale: s, member: member, parent: setup.Members[member].Parent, fitsCurrent: true, movedAt: -1}
	l.pair = &scenario.Countup{Guard: setup.Guard, Advance: setup.Advance, Time: s.base}
	for i, m := range []scenario.Member{setup.Members[l.parent], setup.Members[member]} {
		if max(m.Step, m.MaxDelay) > spec.MaxTicks/s.perTick {
			return nil, errors.New("the scenario's times are too large to count in the microseconds of the logs")
		}
		l.pair.Members = append(l.pair.Members, scenario.Member{Name: m.Name, Step: m.Step * s.perTick, MaxDelay: m.MaxDelay * s.perTick, Parent: i - 1})
	}
	// (c.3) is the promise under either guard, and the paper's guard is just that bound.
	promised, shipped := *l.pair, *l.pair
	promised.Guard, shipped.Guard = scenario.Projected, scenario.Current
	var errs [2]error
	l.model, errs[0] = countup.New(&promised)
	l.current, errs[1] = countup.New(&shipped)
	l.clocks = make(countup.Clocks, 2)
	return l, cmp.Or(errs[:]...)
}

func (l *assetLog) read(ctx context.Context) error {
	for l.next() {
		r, err := l.parse()
		if l.unended && l.isTorn(r, err) {
			if l.noteTorn(l.lines); !l.salvage(&r) {
				continue
			}
			err = nil
		}
		if err != nil {
			if errors.Is(err, errBlank) {
				continue
			}
			// Logs that were joined repeat their header.
			if isHeader, _ := l.readHeader(); isHeader {
				continue
			}
			return err
		}
		if max(r.core, r.asset) > spec.MaxTicks/2/l.scale.perMicrosecond {
			return l.errorf("a time is too large to hold")
		}
		r.core, r.asset = r.core*l.scale.perMicrosecond, r.asset*l.scale.perMicrosecond
		l.check(r)
		if err := l.count(ctx); err != nil {
			return err
		}
	}
	return l.finish(l.lines)
}

// isTorn tells a last line that was cut from one that merely lacks its line end. A
// cut number is the beginning of a time that the asset could have had.
func (l *assetLog) isTorn(r row, err error) bool {
	if err != nil {
		return !errors.Is(err, errBlank) && (len(l.cells) < l.width || len(l.cells[len(l.cells)-1]) == 0)
	}
	if now := r.core * l.scale.perMicrosecond; l.position[coreTime] == l.width-1 {
		return r.core < r.asset || now%l.pair.Members[core].Step != 0
	}
	step, written := l.pair.Members[asset].Step, strconv.FormatInt(int64(r.asset), 10)
	var isStart, isWhole bool
	for _, possible := range []spec.Ticks{l.last.asset, l.last.asset + step, step, r.core * l.scale.perMicrosecond} {
		text := strconv.FormatInt(int64(possible/l.scale.perMicrosecond), 10)
		isStart, isWhole = isStart || strings.HasPrefix(text, written), isWhole || text == written
	}
	return l.position[assetTime] == l.width-1 && isStart && !isWhole
}

// salvage makes a row of a torn line's core time, if that is whole.
func (l *assetLog) salvage(r *row) bool {
	if l.position[coreTime] >= len(l.cells)-1 {
		return false
	}
	now, err := l.microseconds(coreTime)
	if *r = (row{core: now, asset: l.last.asset / l.scale.perMicrosecond, real: -1}); now < l.last.core/l.scale.perMicrosecond {
		r.asset = 0
	}
	return err == nil
}

func (l *assetLog) check(r row) {
	// After a reset the same file goes on, with no marker but clocks that start over.
	if (r.core < l.last.core || r.asset < l.last.asset) && r.asset <= l.pair.Members[asset].Step {
		l.notef("%s:%d: the clocks start over, so a new run begins here", l.Name, l.number)
		if r.core >= l.last.core && l.report.Incomplete == "" {
			l.report.Incomplete = fmt.Sprintf("%s:%d: only the asset's clock goes back, which is either a reset or a fault", l.Name, l.number)
		}
		l.runs, l.last, l.movedAt = l.runs+1, row{}, -1
	}
	l.maxLag = max(l.maxLag, r.core-l.last.asset)
	broken := l.judge(&l.model, r)
	if l.Observe != nil && l.offence == nil {
		l.show(r, broken)
	}
	if broken != fine {
		l.fitsCurrent = l.fitsCurrent && l.judge(&l.current, r) == fine
		if l.offence == nil {
			l.offence, l.offenceRun, l.before, l.offending = l.explain(broken, r), l.runs, l.last, r
		}
	}
	if r.asset != l.last.asset {
		if length := time.Duration(min(r.real-l.movedAt, math.MaxInt64/1000)) * time.Microsecond; l.movedAt >= 0 && length > l.stall.length {
			l.set(r.core, l.last.asset)
			l.stall = stall{length, l.number, !l.model.Actions[core].Guard(&l.clocks)}
		}
		l.movedAt = r.real
	}
	l.last, l.lastLine = r, l.number
}

// show passes on the steps of a row: the core's, and then the asset's unless the core's offends.
func (l *assetLog) show(r row, broken breach) {
	for i, clock := range []spec.Ticks{r.core, r.asset} {
		if clock != []spec.Ticks{l.last.core, l.last.asset}[i] && (i == core || (broken != coreTooFarAhead && broken != coreOffItsSteps)) {
			l.Observe(l.Name, wire.Call{Request: wire.Request{Op: "tick", Name: l.pair.Members[i].Name}, Reply: wire.Reply{Time: (clock + l.scale.perTick - 1) / l.scale.perTick}})
		}
	}
}

func (l *assetLog) set(coreTime, assetTime spec.Ticks) {
	l.clocks[core], l.clocks[asset] = coreTime, assetTime
}

type breach int

const (
	fine breach = iota
	coreOffItsSteps
	coreTooFarAhead
	assetTooEarly
	assetOffItsSteps
)

// judge asks a model whether the last row can be followed by r.
func (l *assetLog) judge(m *spec.Model[countup.Clocks], r row) breach {
	if step := l.pair.Members[core].Step; r.core != l.last.core {
		if r.core < l.last.core || r.core%step != 0 {
			return coreOffItsSteps
		}
		if l.set(r.core-step, l.last.asset); !m.Actions[core].Guard(&l.clocks) {
			return coreTooFarAhead
		}
	}
	if r.asset == l.last.asset {
		return fine
	}
	if l.set(r.core, l.last.asset); r.asset > r.core {
		return assetTooEarly
	} else if m.Actions[asset].Guard(&l.clocks) {
		m.Actions[asset].Effect(&l.clocks)
	}
	if l.clocks[asset] != r.asset {
		return assetOffItsSteps
	}
	return fine
}

func (l *assetLog) explain(b breach, r row) *Offence {
	c, m, n, format := l.pair.Members[core], l.pair.Members[asset], l.scale.base.Number, l.scale.base.Format
	o := &Offence{File: l.Name, Line: l.number, LastGood: l.lastLine}
	var why string
	switch b {
	case coreTooFarAhead:
		o.Rule, why = "c.3", fmt.Sprintf("%s is too far ahead of %s: Tc - Ti <= max_delay, but %s - %s = %s > %s",
			c.Name, m.Name, n(r.core), n(l.last.asset), n(r.core-l.last.asset), format(c.MaxDelay))
	case assetTooEarly:
		o.Rule, why = "c.3", fmt.Sprintf("%s is ahead of %s: Ti <= Tc, but %s > %s", m.Name, c.Name, n(r.asset), format(r.core))
	case coreOffItsSteps:
		o.Rule, why = "b.1", fmt.Sprintf("%s goes from %s to %s, which is not by steps of %s", c.Name, n(l.last.core), format(r.core), format(c.Step))
	default:
		o.Rule, why = "a.1", fmt.Sprintf("%s goes from %s to %s, but its step is %s", m.Name, n(l.last.asset), format(r.asset), format(m.Step))
	}
	o.Why = []string{why}
	return o
}

// deadlockAt reports an asset that, at its last row, and its core at this time block each other.
func (l *assetLog) deadlockAt(now spec.Ticks) *Offence {
	rules := &l.model
	if l.pair.Guard == scenario.Current {
		rules = &l.current
	}
	// A log that was cut short is far behind, and its asset is then free to move.
	if l.set(now, l.last.asset); rules.Actions[core].Guard(&l.clocks) || rules.Actions[asset].Guard(&l.clocks) {
		return nil
	}
	c, m := l.pair.Members[core].Name, l.pair.Members[asset].Name
	return &Offence{File: l.Name, Line: max(l.lastLine, l.number), LastGood: l.lastLine, Rule: "deadlock-free", Deadlock: true, Waits: [][2]string{{c, m}, {m, c}}, Why: []string{
		fmt.Sprintf("no row is wrong; the logs end in a deadlock, with %s at %s and %s at %s", c, l.scale.base.Format(now), m, l.scale.base.Format(l.last.asset)),
		fmt.Sprintf("%s waits for %s: %s", c, m, rules.Blocked(&l.clocks, core)),
		fmt.Sprintf("%s waits for %s: %s", m, c, rules.Blocked(&l.clocks, asset)),
	}}
}

// doubtEnd speaks up if the core went on to a time that the asset's rows cannot account for.
func (l *assetLog) doubtEnd(now spec.Ticks) {
	if now == l.last.core || l.judge(&l.model, row{core: now, asset: l.last.asset}) != coreTooFarAhead {
		return
	}
	doubt := fmt.Sprintf("%s ends with %s at %s, but %s got to %s: the log lacks rows, or (c.3) was broken after them",
		l.Name, l.pair.Members[asset].Name, l.scale.base.Format(l.last.asset), l.pair.Members[core].Name, l.scale.base.Format(now))
	// A killed process loses the rows that it had buffered, so a short log is usual.
	if l.lastLine == 0 {
		l.report.Incomplete = doubt
	} else {
		l.notef("%s", doubt)
	}
}

func (l *assetLog) describeStall() string {
	c, m := l.pair.Members[core].Name, l.pair.Members[asset].Name
	cause := c + " was not waiting for it, so the cause lies with " + c + " or another asset"
	if l.stall.heldCore {
		cause = c + " had to wait for it"
	}
	return fmt.Sprintf("%s:%d: %s took no step for %v; %s", l.Name, l.stall.line, m, l.stall.length.Round(time.Millisecond), cause)
}

// retrace returns ticks that the model allows up to the offence, and then the one that it does not.
func (l *assetLog) retrace() (calls []wire.Call) {
	// In microseconds, the file of the trace has the same tick as these calls.
	if l.pair.Guard = scenario.Projected; l.pair.Time.Tick != nil {
		l.pair.Time.Unit = "us"
	}
	tick := func(member int, clock spec.Ticks) []wire.Call {
		return append(calls, wire.Call{Request: wire.Request{Op: "tick", Name: l.pair.Members[member].Name}, Reply: wire.Reply{Time: clock}})
	}
	goal, step := countup.Clocks{l.offending.core, l.before.asset}, l.pair.Members[core].Step
	if l.offence.Rule == "b.1" {
		goal[core] = l.before.core
	}
	for l.set(0, 0); len(calls) <= mostCalls; {
		mover := slices.IndexFunc([]int{asset, core}, func(i int) bool { return l.clocks[i] < goal[i] && l.model.Actions[i].Guard(&l.clocks) })
		if mover < 0 {
			break
		}
		member := []int{asset, core}[mover]
		l.model.Actions[member].Effect(&l.clocks)
		calls = tick(member, l.clocks[member])
	}
	switch {
	case l.clocks[asset] != goal[asset]:
		return nil
	case l.offence.Rule == "b.1":
		return tick(core, l.offending.core)
	case l.clocks[core] < goal[core]:
		return tick(core, l.clocks[core]+step)
	}
	return tick(asset, l.offending.asset)
}
