package logs

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// Scene is the state of a run, as far as a [StallWatch] needs it. Actors are numbered from 0.
type Scene interface {
	// Actors has the name of each actor.
	Actors() []string
	// Holds appends a hold for each actor that is free to step while another waits for it. It also
	// reports whether someone else is free to step.
	Holds(dst []Hold) (holds []Hold, othersAreFree bool)
	// WaitOf returns whom an actor waits for and why, or Nobody.
	WaitOf(actor int) (blocker int, reason string)
	// TimeOf returns the simulated time of an actor.
	TimeOf(actor int) spec.Ticks
	// TraceStall ends the audit's calls with one in which an actor that is free does not step.
	TraceStall(actor int)
}

// Hold is an actor that is free to step, and that another waits for.
type Hold struct {
	Actor int
	// Keeps is one that waits for it directly. The hold is over when either of them steps.
	Keeps int
	// Turn is the longest wall time, in ticks, that the set-up lets pass between two of its turns.
	Turn float64
	// SetsPace marks the actor at which a whole run rests between its steps, and while it is paused.
	SetsPace bool
	// Doubt, if set, says why the logs do not show that the actor is to blame. GoingOnShows lifts that
	// doubt from a hold that ends.
	Doubt        string
	GoingOnShows bool
	// Remark, if set, is added to the report of a stall.
	Remark string
}

// StallWatch finds the first actor that is free to step, does not, and keeps others waiting too long.
//
// No step of an audited protocol disables another. So one who is free stays so until it steps, and it
// is enough to look at the scene now and then, which keeps the cost of a row constant. A hold is
// dated from the last step before the look that found it. That is never too early, since the scene
// has not changed since, and it is late by at most the time between two looks.
//
// The difficulty is that a stall, a pause of the whole run and the end of a log all show as steps that
// do not come. What tells them apart is that in a stall the others live on. So a hold is timed by a
// clock that runs only while rows keep coming (stall_clock.go), and it is a stall only if a row shows
// it to last past the limit: a turn without a step, or the step that ends it.
type StallWatch struct {
	audit  *Audit
	scene  Scene
	base   spec.Timebase
	clock  stallClock
	actors []watched

	// holds are those of the last look, some of which may be over. found is scratch space.
	holds []Hold
	found []Hold
	// nextLook is the time on the clock before which there is no look.
	nextLook float64
	// rowsSinceLook pays for the next look, whose cost grows with the number of actors.
	rowsSinceLook int

	// lastStep and lastRetained are when anyone last stepped, and last logged without stepping.
	lastStep     moment
	lastRetained float64
	// lastRow is the place of the latest row.
	lastRow place

	// doubt is the first stall that the logs suggest but do not show.
	doubt string
	// longestPause is in the units of the clock, and pauseEnd is the row after it.
	longestPause float64
	pauseEnd     place
}

// watched is what a [StallWatch] knows of one actor.
type watched struct {
	// isHolding reports a hold of this actor, which began at since. isKept reports one that keeps it.
	isHolding bool
	isKept    bool
	since     moment
	// turn is that of its hold.
	turn float64

	// stepPlace and stepWall are those of its last step.
	stepPlace place
	stepWall  float64
	steps     int64
	// longestStep is the most wall time between two of its steps.
	longestStep float64

	// retained counts its rows since its last step, and retainedWall is the wall time of the last.
	retained     int64
	retainedWall float64
	// polls reports that it has ever logged without stepping.
	polls bool
	// round is the last round of the clock in which it did.
	round int64
}

// moment is a time on the clock of a [StallWatch], with the wall time that the logs had then.
type moment struct{ clock, wall float64 }

type place struct {
	log  *Lines
	line int
}

const (
	looksPerLimit = 50
	// actorsPerRow is how many actors a look may visit for each row since the last.
	actorsPerRow = 16
)

// WatchStalls returns a watch over a run at its start. The scene's times are in base.
func (a *Audit) WatchStalls(scene Scene, base spec.Timebase, timing Timing) *StallWatch {
	return &StallWatch{
		audit:  a,
		scene:  scene,
		base:   base,
		clock:  newStallClock(a.StallLimit, timing),
		actors: make([]watched, len(scene.Actors())),
	}
}

// IsSilence reports whether a row at this wall time would come more than the limit after the last.
func (w *StallWatch) IsSilence(wall float64) bool { return w.clock.isSilence(wall) }

// Row is told of the current line of a log, before the scene changes. The wall time is 0 if the row
// has none. Each actor that steps in the row is then passed to Step, and one that does not to Retain.
func (w *StallWatch) Row(log *Lines, wall float64, hasStep bool) {
	w.lastRow = place{log: log, line: log.Number}
	w.rowsSinceLook++

	if w.clock.isSilence(wall) {
		w.judgeSilence(wall-w.clock.wall, hasStep)
	}
	if changed := w.clock.advance(wall); changed {
		w.startOver()
	}

	isDue := w.clock.now >= w.nextLook && w.rowsSinceLook*actorsPerRow >= len(w.actors)
	if isDue && w.clock.isOrdered() {
		w.look()
	}
}

// Step is told that an actor is about to step.
func (w *StallWatch) Step(actor int) {
	a := &w.actors[actor]
	if a.isHolding || a.isKept {
		w.release(actor)
	}

	wall := w.clock.rowWall
	if a.steps > 0 && wall-a.stepWall > a.longestStep {
		a.longestStep = wall - a.stepWall
	}
	a.steps++
	a.stepPlace = w.lastRow
	a.stepWall = wall
	a.retained = 0

	w.clock.forgetGaps()
	w.lastStep = moment{clock: w.clock.now, wall: wall}
}

// Retain is told that an actor has logged without stepping.
func (w *StallWatch) Retain(actor int) {
	a := &w.actors[actor]
	a.polls = true
	a.retained++
	a.retainedWall = w.clock.rowWall
	a.round = w.clock.countRound(a.round)
	w.lastRetained = w.clock.now
}

// startOver forgets the holds, and times the next ones from now.
func (w *StallWatch) startOver() {
	for _, h := range w.holds {
		w.actors[h.Actor].isHolding = false
	}
	w.holds = w.holds[:0]
	w.nextLook = w.clock.now
	w.lastStep = moment{clock: w.clock.start, wall: w.clock.startWall}
	w.lastRetained = w.clock.start
}

// look brings the holds up to date, and reports whether anyone else is free to step.
func (w *StallWatch) look() (othersAreFree bool) {
	w.nextLook = w.clock.now + w.clock.limit/looksPerLimit
	w.rowsSinceLook = 0

	w.found, othersAreFree = w.scene.Holds(w.found[:0])
	for _, h := range w.found {
		if a := &w.actors[h.Actor]; !a.isHolding {
			a.since = w.lastStep
		}
	}

	for _, h := range w.holds {
		w.actors[h.Actor].isHolding = false
	}
	w.holds, w.found = w.found, w.holds
	for _, h := range w.holds {
		w.actors[h.Actor].isHolding = true
		w.actors[h.Actor].turn = h.Turn
		w.actors[h.Keeps].isKept = true
	}
	return othersAreFree
}

// release ends the hold of an actor that steps, and those that kept it.
func (w *StallWatch) release(actor int) {
	a := &w.actors[actor]
	if a.isKept || w.clock.now-a.since.clock > w.clock.limitFor(a.turn) {
		ends := func(h Hold) bool { return h.Actor == actor || h.Keeps == actor }
		endsLate := func(h Hold) bool { return ends(h) && w.isTooLong(h, w.clock.now) }
		if slices.ContainsFunc(w.holds, endsLate) {
			w.judge(w.clock.now, true)
		}

		for _, h := range w.holds {
			if ends(h) {
				w.actors[h.Actor].isHolding = false
			}
		}
		w.holds = slices.DeleteFunc(w.holds, ends)
	}
	a.isHolding = false
	a.isKept = false
}

// isTooLong reports whether a hold is not over, and has passed the limit at a time on the clock.
func (w *StallWatch) isTooLong(h Hold, now float64) bool {
	a := &w.actors[h.Actor]
	return a.isHolding && now-a.since.clock > w.clock.limitFor(h.Turn)
}

// judgeSilence decides what to make of a gap, longer than the limit, in which nobody logged.
//
// Where those who wait write no rows, a stall is such a gap. But so is a pause that comes just as all
// wait for one actor. Only what went before can tell: a pause does not make an actor late beforehand.
func (w *StallWatch) judgeSilence(gap float64, endsInStep bool) {
	othersAreFree := w.look()
	if slices.ContainsFunc(w.holds, func(h Hold) bool { return gap <= w.clock.limitFor(h.Turn) }) {
		return
	}

	if len(w.holds) == 1 && endsInStep && !othersAreFree && !w.anotherPolls(w.holds[0].Actor) {
		h := w.holds[0]
		if w.isLate(h.Actor) {
			w.clock.vouchFor(gap)
			return
		}
		if !h.SetsPace {
			w.doubtSilence(h, gap)
			return
		}
	}

	if gap > max(w.longestPause, w.clock.limitFor(w.clock.timing.LongestTurn)) {
		w.longestPause = gap
		w.pauseEnd = w.lastRow
	}
}

// anotherPolls reports whether anyone but this actor is known to log while it waits.
func (w *StallWatch) anotherPolls(actor int) bool {
	for i := range w.actors {
		if i != actor && w.actors[i].polls {
			return true
		}
	}
	return false
}

// isLate reports whether, by the last row, an actor had gone without a step for clearly longer than
// ever before.
func (w *StallWatch) isLate(actor int) bool {
	const (
		fewestSteps = 10
		margin      = 1.5
	)
	a := &w.actors[actor]
	return a.steps >= fewestSteps && w.clock.wall-a.stepWall > margin*a.longestStep
}

// Reset is told that the run starts over. It must have been stopped first, and that may be all that
// the others were waiting for.
func (w *StallWatch) Reset() {
	for _, h := range w.holds {
		if !h.SetsPace && w.isTooLong(h, w.clock.now) {
			w.doubtHold(h, "the run was then reset, so it may have been stopped")
		}
	}
	w.startOver()
	w.lastStep = moment{clock: w.clock.now, wall: w.clock.wall}
}

// End is told that the logs have no more rows that can be followed.
func (w *StallWatch) End() {
	if w.audit.Offence != nil {
		return
	}

	w.look()
	if !w.clock.isOrdered() {
		w.judgeUnordered()
		return
	}

	w.judge(w.lastRetained, false)
	for _, h := range w.holds {
		if w.isTooLong(h, w.clock.now) {
			w.doubtHold(h, "nobody logged a wait, so it may just have finished, or its log may lack rows")
		}
	}
	w.conclude()
}
