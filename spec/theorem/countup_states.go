package theorem

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// With fixed steps, a state is reachable exactly if each clock is a multiple of its step, the
// bounds Ti <= Tc <= Ti + L hold for every clock that a core sees, and no clock is past the state
// in which the tree hangs. To reach such a state, let each clock step until it has its time there.
// If that run stuck earlier, the members that still have steps to take would be waiting for each
// other. They would then wait for ever in any run, which is to say that the tree hangs before that
// state.
//
// So a counterexample needs no search for a path. It is enough to construct its last state, by
// raise, and to count the steps of each member, by schedule.

// raise lifts clocks to the least state, at or above them, that is within the bounds. That state is
// reachable if the given clocks are not above furthest. Members that catch up are left alone,
// because schedule works out their clocks. It returns how much work it did.
//
// Each bound demands that one clock be high enough for another, so lifting a clock to the least
// multiple of its step that meets a demand never overshoots. Rounding up can make new demands, and
// so the passes repeat until none is left.
func (t *tree) raise(clocks []ticks) (visits int) {
	// demand has the least time that the cores above each member allow it.
	demand := make([]ticks, len(clocks))

	for changed := true; changed; {
		changed = false
		lift := func(i int, least ticks) {
			if clocks[i] < least && !t.catchesUp(i) {
				clocks[i] = ceilTo(least, t.Members[i].Step)
				changed = true
			}
		}

		// No core is behind one of its members.
		for i := len(clocks) - 1; i > rootCore; i-- {
			lift(t.Members[i].Parent, clocks[i])
		}

		// No member is out of the reach of a core that sees it.
		for i := rootCore + 1; i < len(clocks); i++ {
			core := t.Members[i].Parent
			demand[i] = clocks[core] - t.reach(core).capped()
			if t.seesTails {
				demand[i] = max(demand[i], demand[core])
			}
			lift(i, demand[i])
		}
		visits += 2 * len(clocks)
	}
	return visits
}

// canSchedule reports whether schedule can count the steps of this tree's members. It cannot if
// they catch up under tail reports, since more than their own core then decides when they must
// move.
func (t *tree) canSchedule() bool {
	return !t.seesTails || t.Advance == setups.Fixed
}

// schedule returns the trace that ends in these clocks.
//
// It lists the cores first, so that an asset moves only when a core waits for it. That fixes the
// steps of an asset that catches up, whose number would otherwise depend on the order. Such an
// asset ends at its core's time if clocks has it there, and otherwise wherever its core last needed
// it.
func (t *tree) schedule(clocks []ticks) *spec.Trace {
	trace := &spec.Trace{Schedule: []spec.Quota{}, Reached: make([]any, len(clocks))}
	add := func(i int) {
		clock, steps := t.stepsTo(clocks, i)
		trace.Reached[i] = clock
		if steps > 0 {
			trace.Schedule = append(trace.Schedule, spec.Quota{Action: t.Members[i].Name, Times: int64(steps)})
		}
	}

	for i, member := range t.Members {
		if member.IsCore() {
			add(i)
		}
	}
	for i, member := range t.Members {
		if !member.IsCore() {
			add(i)
		}
	}
	return trace
}

// stepsTo returns where member i ends in the schedule for these clocks, and after how many steps.
func (t *tree) stepsTo(clocks []ticks, i int) (clock, steps ticks) {
	member := &t.Members[i]
	if !t.catchesUp(i) {
		return clocks[i], clocks[i] / member.Step
	}
	coreClock := clocks[member.Parent]
	return t.pair(i).followCore(coreClock, clocks[i] == coreClock)
}
