package countup

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// hakoniwaScene is the [logs.Scene] of a run whose assets each write a log.
//
// It knows less than an event log would tell. A core writes no log, and is known only by the times
// that its assets saw. An asset shows the core its time only at its next call, so the core may still
// be waiting for the time of the row before. And a log may lack its last rows. So when a core stands
// still, the suspects are taken in this order:
//
//  1. The assets that hold it back at their last row, where that row can really be their last.
//  2. Those that are free to step, and that hold it back if their log lacks rows or if the core has not
//     seen their last step. Of several, it is not known which.
//  3. The core. But assets may go on polling in a run that was stopped, or has not been started. So a
//     core is to blame only if it had stepped before, and steps again.
type hakoniwaScene struct {
	audit *logs.Audit
	tree  *setups.Countup
	scale scale
	watch *logs.StallWatch

	children [][]int
	// logOf has the log of each member, or nil.
	logOf []*assetLog
	// cores has the latest time that was seen of each core in this run, in fine ticks.
	cores []spec.Ticks
	// resets is the most that any log has had.
	resets int
	// hang has the clocks at which the set-up hangs, or nil.
	hang []spec.Ticks
	// lacksWall reports too many rows without a real-time. Without it the logs have no order.
	lacksWall bool
	// isBlind reports that the rows no longer show the run, or that one has broken a rule.
	isBlind bool
}

// mostRowsWithoutWall is how many rows in a row may take the real-time of the one before.
const mostRowsWithoutWall = 2

func newHakoniwaScene(audit *logs.Audit, tree *setups.Countup, s scale, assets []*assetLog) *hakoniwaScene {
	scene := &hakoniwaScene{
		audit:    audit,
		tree:     tree,
		scale:    s,
		children: tree.Children(),
		logOf:    make([]*assetLog, len(tree.Members)),
		cores:    make([]spec.Ticks, len(tree.Members)),
		hang:     hangOf(tree),
	}
	for _, l := range assets {
		scene.logOf[l.member] = l
	}
	scene.watch = audit.WatchStalls(scene, tree.Time, logs.Timing{Tick: 1e-6, OneOrder: true})
	return scene
}

// follow tells the watch of the next row of a log, before that row is checked.
func (s *hakoniwaScene) follow(l *assetLog) {
	r := l.head
	s.lacksWall = s.lacksWall || l.rowsWithoutWall > mostRowsWithoutWall
	if s.lacksWall || s.isBlind {
		return
	}

	if l.startsOver(r) {
		if l.resets == s.resets {
			s.watch.Reset()
			s.resets++
			clear(s.cores)
		}
		return
	}
	if !s.isInRun(l) {
		return
	}

	core := &s.cores[l.parent]
	coreSteps := r.core > *core
	assetSteps := r.asset != l.last.asset
	wall := float64(l.headWall)
	if coreSteps && assetSteps && s.watch.IsSilence(wall) {
		// The core may have got here early in the silence, and then have waited.
		s.watch.Step(l.parent)
		*core = r.core
		coreSteps = false
	}

	s.watch.Row(l.table.Lines, wall, coreSteps || assetSteps)
	if assetSteps {
		s.watch.Step(l.member)
	} else {
		s.watch.Retain(l.member)
	}
	if coreSteps {
		s.watch.Step(l.parent)
		*core = r.core
	}
}

// isInRun reports that there is a log, and that it has got to the present run.
func (s *hakoniwaScene) isInRun(l *assetLog) bool { return l != nil && l.resets == s.resets }

// end is called when all rows have been checked.
func (s *hakoniwaScene) end(assets []*assetLog) {
	if s.audit.Offence != nil {
		return
	}
	if !s.lacksWall {
		s.watch.End()
		return
	}

	s.audit.Notef("rows lack a real-time in whole microseconds, so no stall was looked for")
	for _, l := range assets {
		if l.endsWaiting() && s.audit.Incomplete == "" {
			s.audit.Incomplete = fmt.Sprintf("%s ends with %d rows in which %s waits; "+
				"without their real-time, it is not known whether that is a stall",
				l.table.Name, l.repeats, l.asset().Name)
		}
	}
}

// Actors implements [logs.Scene].
func (s *hakoniwaScene) Actors() []string { return namesOf(s.tree) }

// Holds implements [logs.Scene].
func (s *hakoniwaScene) Holds(dst []logs.Hold) (holds []logs.Hold, othersAreFree bool) {
	for core, time := range s.cores {
		if time == 0 {
			continue // It is no core, or has not been started.
		}

		before := len(dst)
		dst = s.appendSuspects(dst, core)
		free := 0
		for _, i := range s.children[core] {
			if l := s.logOf[i]; s.isInRun(l) && l.isFreeAt(time) {
				free++
			}
		}
		othersAreFree = othersAreFree || free > len(dst)-before
	}
	return dst, othersAreFree
}

// appendSuspects appends those who may be keeping a core where it is.
func (s *hakoniwaScene) appendSuspects(dst []logs.Hold, core int) []logs.Hold {
	time := s.cores[core]
	before := len(dst)

	dst = s.appendFree(dst, core, func(l *assetLog) bool {
		return l.holdsBackAt(time, l.last.asset) && !l.lacksRowsBefore(time)
	})
	if len(dst) > before || s.isOutOfOrder(core) {
		return dst
	}
	if s.hang != nil && s.scale.inTicks(time) >= s.hang[core] {
		return append(dst, logs.Hold{Actor: core, Keeps: core, SetsPace: true, Doubt: "the scenario hangs there"})
	}

	dst = s.appendFree(dst, core, func(l *assetLog) bool { return l.holdsBackAt(time, l.beforeLastStep) })
	suspects := dst[before:]
	for i := range suspects {
		suspects[i].Remark = "its log lacks its last rows, or the core has not seen its last step"
		if len(suspects) > 1 || s.hasUnlogged(core) {
			suspects[i].Doubt = "the logs lack its last steps, and those of another member that may be to blame"
		}
	}
	if len(suspects) > 0 {
		return dst
	}
	return append(dst, s.holdOfCore(core))
}

// appendFree appends a hold for each asset of a core that is free to step, and passes a test.
func (s *hakoniwaScene) appendFree(dst []logs.Hold, core int, test func(*assetLog) bool) []logs.Hold {
	for _, i := range s.children[core] {
		if l := s.logOf[i]; s.isInRun(l) && l.isFreeAt(s.cores[core]) && test(l) {
			dst = append(dst, logs.Hold{Actor: i, Keeps: core})
		}
	}
	return dst
}

// isOutOfOrder reports that rows which led to the core's time have yet to be read, as when the
// real-time of just one log has jumped.
func (s *hakoniwaScene) isOutOfOrder(core int) bool {
	return slices.ContainsFunc(s.children[core], func(i int) bool {
		l := s.logOf[i]
		return s.isInRun(l) && l.hasHead && l.head.core < s.cores[core] && l.lacksRowsBefore(s.cores[core])
	})
}

func (s *hakoniwaScene) hasUnlogged(core int) bool {
	return slices.ContainsFunc(s.children[core], func(i int) bool { return !s.isInRun(s.logOf[i]) })
}

func (s *hakoniwaScene) holdOfCore(core int) logs.Hold {
	mayNotHaveShownItsStep := func(i int) bool {
		l := s.logOf[i]
		return l.repeats == 0 && l.holdsBackAt(s.cores[core], l.beforeLastStep)
	}

	h := logs.Hold{Actor: core, Keeps: core, SetsPace: true}
	switch {
	case core != root || s.hasUnlogged(core):
		h.Doubt = "it may have been waiting for a member that has no log"
	case slices.ContainsFunc(s.children[core], mayNotHaveShownItsStep):
		h.Doubt = "it may have been waiting for an asset that had yet to show it its last step"
	default:
		h.Doubt = "a run that was stopped leaves the same rows"
		h.GoingOnShows = true
	}
	return h
}

// WaitOf implements [logs.Scene]. A core that waits is known from the hold that keeps it.
func (s *hakoniwaScene) WaitOf(i int) (blocker int, reason string) {
	if l := s.logOf[i]; s.isInRun(l) && !l.isFreeAt(s.cores[l.parent]) {
		l.setClocks(s.cores[l.parent], l.last.asset)
		return l.parent, l.rules.declared().Blocked(&l.clocks, pairAsset)
	}

	for _, child := range s.children[i] {
		l := s.logOf[child]
		if s.isInRun(l) && l.holdsBackAt(s.cores[i], l.last.asset) && !l.lacksRowsBefore(s.cores[i]) {
			l.setClocks(s.cores[i], l.last.asset)
			return child, l.rules.declared().Blocked(&l.clocks, pairCore)
		}
	}
	return logs.Nobody, ""
}

// TimeOf implements [logs.Scene].
func (s *hakoniwaScene) TimeOf(i int) spec.Ticks {
	if l := s.logOf[i]; l != nil {
		return s.scale.inTicks(l.last.asset)
	}
	return s.scale.inTicks(s.cores[i])
}

// TraceStall implements [logs.Scene]. As for a row that offends, it is a run of one asset and its core.
func (s *hakoniwaScene) TraceStall(i int) {
	l := s.logOf[i]
	stalled := pairAsset
	if l == nil {
		l = s.logOf[s.children[i][0]]
		stalled = pairCore
	}

	s.audit.Calls = l.runTowards(l.rules.declared(), row{core: s.cores[l.parent], asset: l.last.asset})
	s.audit.Traced = l.tracedSetup(l.pair.Guard)
	s.audit.Calls = append(s.audit.Calls, tickCall(l.pair.Members[stalled].Name, l.clocks[stalled]))
}

// isFreeAt reports whether the asset could step from its last row, with its core at a time.
func (l *assetLog) isFreeAt(core spec.Ticks) bool {
	l.setClocks(core, l.last.asset)
	return l.rules.declared().Actions[pairAsset].Guard(&l.clocks)
}

// holdsBackAt reports whether the core has to wait for the asset, at these times.
func (l *assetLog) holdsBackAt(core, asset spec.Ticks) bool {
	l.setClocks(core, asset)
	return !l.rules.declared().Actions[pairCore].Guard(&l.clocks)
}

// lacksRowsBefore reports whether the asset must have gone on from its last row, for its core to get to
// a time.
func (l *assetLog) lacksRowsBefore(core spec.Ticks) bool {
	return l.holdsBackAt(core-l.core().Step, l.last.asset)
}

// endsWaiting reports whether the log ends with many more rows that repeat than it ever had before.
func (l *assetLog) endsWaiting() bool {
	const fewest = 10
	return l.repeats >= fewest && l.repeats > 2*l.mostRepeats
}
