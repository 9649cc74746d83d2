package logs

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/taktsim/takt/spec"
)

// This file turns the holds that were too long into an offence, or into a doubt.

// Stall is an offence in which actors kept others waiting. It converts to the type of that name in
// package fuzz/audit, which documents the fields.
type Stall struct {
	HeldBy  []string
	Waiting []string
	Time    spec.Ticks
	Wall    float64
	Length  time.Duration
	Rounds  int64
	Ended   bool
}

// judge reports the holds that are too long at a time on the clock. ended says that one is ending.
func (w *StallWatch) judge(now float64, ended bool) {
	var shown []Hold
	for _, h := range w.holds {
		switch {
		case !w.isTooLong(h, now):
		case h.Doubt == "" || (ended && h.GoingOnShows):
			shown = append(shown, h)
		default:
			w.doubtHold(h, h.Doubt)
		}
	}
	if len(shown) == 0 {
		return
	}

	began := func(h Hold) float64 { return w.actors[h.Actor].since.clock }
	slices.SortStableFunc(shown, func(a, b Hold) int { return cmp.Compare(began(a), began(b)) })
	since := w.actors[shown[0].Actor].since

	stall := &Stall{Wall: since.wall, Ended: ended}
	if w.clock.usesWall {
		stall.Length = w.clock.duration(now - since.clock)
	} else {
		stall.Rounds = int64(now - since.clock)
	}
	w.report(shown, stall)
}

// judgeUnordered looks at the end of several logs that have no common time. The merge may have put a
// wait beside any state in which it fits, so only the last waits are sure to be for those who hold now.
func (w *StallWatch) judgeUnordered() {
	w.doubt = "" // The gaps between the logs meant nothing.

	var shown []Hold
	stall := &Stall{}
	for _, h := range w.holds {
		waiter := &w.actors[h.Keeps]
		// While the holder retained too, both may have been waiting for a third.
		rounds := waiter.retained - w.actors[h.Actor].retained
		hasManyRounds := float64(rounds) > w.clock.roundsFor(h.Turn)
		hasLongWait := rounds > 1 && waiter.retainedWall-waiter.stepWall > w.clock.limitFor(h.Turn)

		switch {
		case hasManyRounds && (hasLongWait || !w.clock.usesWall):
			shown = append(shown, h)
			stall.Rounds = max(stall.Rounds, rounds)
		case hasLongWait && w.clock.usesWall:
			w.doubtHold(h, "the wall times of the logs disagree, so it is not known for how long")
		}
	}

	if len(shown) > 0 {
		stall.Wall = w.actors[shown[0].Keeps].stepWall
		w.report(shown, stall)
	}
	if slices.ContainsFunc(w.actors, func(a watched) bool { return a.polls }) {
		w.audit.Notef("the logs have no wall time in common, so a stall was looked for only at their end")
	}
	w.longestPause = 0
	w.conclude()
}

// report makes a stall the audit's offence, unless it has one. The first hold is the oldest.
func (w *StallWatch) report(holds []Hold, stall *Stall) {
	if w.audit.Offence != nil {
		return
	}

	names := w.scene.Actors()
	first := holds[0].Actor
	stall.Time = w.scene.TimeOf(first)
	at := cmp.Or(w.actors[first].stepPlace, w.lastRow)
	o := &Offence{File: at.log.Name, Line: at.line, LastGood: at.line, Rule: "stall-free"}

	for _, h := range holds {
		name := names[h.Actor]
		stall.HeldBy = append(stall.HeldBy, name)
		o.Why = append(o.Why, fmt.Sprintf("%s is free to step from %s, and does not", name, w.timeOf(h.Actor)))
		if h.Remark != "" {
			o.Why = append(o.Why, h.Remark)
		}
	}
	o.Why = append(o.Why, w.describeLength(stall)...)

	for _, wait := range w.waitsFor(holds) {
		stall.Waiting = append(stall.Waiting, wait.Actor)
		o.Waits = append(o.Waits, [2]string{wait.Actor, wait.For})
		o.Why = append(o.Why, wait.String())
	}

	w.audit.Offence = o
	w.audit.Stall = stall
	if w.audit.KeepTrace {
		w.scene.TraceStall(first)
	}
}

func (w *StallWatch) timeOf(actor int) string {
	return w.base.Moment(w.scene.TimeOf(actor))
}

func (w *StallWatch) describeLength(s *Stall) []string {
	length := fmt.Sprint(s.Length.Round(time.Millisecond))
	limit := fmt.Sprint("the limit is ", w.clock.stall)
	if s.Length == 0 {
		length = fmt.Sprint(s.Rounds, " of their turns")
		limit = fmt.Sprintf("without a usable wall time, a turn counts as %v, and %s", roundLength, limit)
	}

	text := "the others wait for " + length
	if s.Wall > 0 {
		text += ", from " + w.describeWall(s.Wall)
	}
	if s.Ended {
		return []string{text + ", and then the run goes on", limit}
	}
	return []string{text + " until the logs end", limit}
}

func (w *StallWatch) describeWall(wall float64) string {
	text := "wall time " + strconv.FormatFloat(wall, 'f', -1, 64)
	if unit := unixUnit(wall); unit > 0 && unit == w.clock.unit {
		date := time.Unix(0, 0).Add(w.clock.duration(wall))
		text += " (" + date.UTC().Format(time.DateTime+" MST") + ")"
	}
	return text
}

// waitsFor returns all who wait for the holders, directly or through others, the nearest first.
func (w *StallWatch) waitsFor(holds []Hold) []Wait {
	names := w.scene.Actors()
	reasons := make([]string, len(names))
	waiters := make([][]int, len(names))
	for actor := range names {
		blocker, reason := w.scene.WaitOf(actor)
		reasons[actor] = reason
		if blocker != Nobody {
			waiters[blocker] = append(waiters[blocker], actor)
		}
	}

	var queue []int
	seen := make([]bool, len(names))
	for _, h := range holds {
		queue = append(queue, h.Actor)
		seen[h.Actor] = true
		// One who waits for several names just one of them.
		waiters[h.Actor] = append(waiters[h.Actor], h.Keeps)
	}

	var waits []Wait
	for ; len(queue) > 0; queue = queue[1:] {
		for _, actor := range waiters[queue[0]] {
			if !seen[actor] {
				seen[actor] = true
				queue = append(queue, actor)
				waits = append(waits, Wait{Actor: names[actor], For: names[queue[0]], Reason: reasons[actor]})
			}
		}
	}
	return waits
}

func (w *StallWatch) doubtHold(h Hold, why string) {
	w.doubtf("%s may have stalled the run at %s, but %s", w.scene.Actors()[h.Actor], w.timeOf(h.Actor), why)
}

func (w *StallWatch) doubtSilence(h Hold, gap float64) {
	name := w.scene.Actors()[h.Actor]
	w.doubtf("nobody logged for %v while all waited for %s at %s: either %[2]s stalled, or the whole run was paused",
		w.clock.duration(gap).Round(time.Millisecond), name, w.timeOf(h.Actor))
}

// doubtf keeps the first doubt, and places it at the latest row.
func (w *StallWatch) doubtf(format string, args ...any) {
	if w.doubt == "" {
		w.doubt = w.lastRow.String() + ": " + fmt.Sprintf(format, args...)
	}
}

func (p place) String() string { return p.log.Name + ":" + strconv.Itoa(p.line) }

// conclude passes on what is no offence.
func (w *StallWatch) conclude() {
	if w.audit.Offence != nil {
		return
	}
	if w.doubt != "" {
		w.audit.Doubt(w.doubt)
	}
	if w.longestPause > 0 {
		w.audit.Notef("%v: nobody logged for %v, which was taken as a pause of the whole run",
			w.pauseEnd, w.clock.duration(w.longestPause).Round(time.Millisecond))
	}
}
