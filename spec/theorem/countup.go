package theorem

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The theorems on countup use this notation. Tc and c are a core's clock and step, and Ti and s are
// those of a direct member. D is the core's max_delay, and g is gcd(c, s). The member's lag is
// Tc - Ti. Labels such as (a.1) are the paper's, as in package model/countup.
//
// A core's reach L is the largest lag that one of its steps may bring about. It is D under the
// paper's guard, and D + c - 1 under the guard of the shipped Hakoniwa core. With it both guards
// read Tc + c - Ti <= L, while a member's guard keeps it from passing its core. No step can
// therefore leave the bounds
//
//	Ti <= Tc <= Ti + L
//
// Everything else builds on these:
//
//   - countup_pair.go has the closed forms for one core and one member.
//   - countup_deadlock.go decides whether a whole tree hangs, and in which state.
//   - countup_states.go says which states a run can reach, and by which schedule.
//   - countup_lag.go finds the largest lags, and countup_safety.go judges the claims about them.
//   - countup_scan.go decides what has no closed form.
//
// The closed forms count in integers of any size. Only what follows a run, as traces and scans do,
// counts in ticks.

// Countup decides the properties of a countup set-up, and finds its largest lag.
//
// With fixed steps, clock reports and the paper's guard it decides everything, in O(n log step)
// time for n members. With the other options it can leave a property inconclusive, or the largest
// lag inexact. The error is that of a set-up that is not well formed.
func Countup(setup *setups.Countup) (*spec.Result, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	result, _ := newTree(setup).prove()
	return result, nil
}

// prove decides the properties. It returns the largest lag too, which the result's reading may be too
// small for.
func (t *tree) prove() (result *spec.Result, maxLag integer) {
	t.decideOutcome(newBudget())
	lags := t.lagRanges()
	b3, rootBreach := t.b3(lags)
	deadlockFree := t.deadlockFree()

	maxLag, isExact := t.maxLag(lags)
	reading := spec.Reading{Name: "max_lag", Value: maxLag.capped(), Exact: isExact}

	result = &spec.Result{Engine: engine, Readings: []spec.Reading{reading}}
	addFinding(result, "a.3", holds("by induction over (a.1)"))
	addBound := func(name string, finding spec.Finding) {
		finding.Advisory = t.Implementation == setups.Hakoniwa
		addFinding(result, name, finding)
	}
	addBound("b.3", b3)
	addBound("c.3", b3) // It is (a.3) and (b.3) together, and (a.3) always holds.
	addBound("c.5", t.c5(lags))
	addBound("tier-bound", t.tierBound(lags, rootBreach))
	addFinding(result, "deadlock-free", deadlockFree)
	addFinding(result, "progress", clocksProgress(deadlockFree))
	addFinding(result, "e.1", advisory(t.e1()))
	return result, maxLag
}

// clocksProgress derives progress from the finding on deadlock. In a tree that never hangs, some
// clock grows without bound. Every lag is bounded, so all the other clocks must follow it.
func clocksProgress(deadlockFree spec.Finding) spec.Finding {
	if deadlockFree.Status == spec.Holds {
		return holds("no deadlock, and bounded lags tie every clock to the others")
	}
	progress := deadlockFree
	progress.Shortest = false
	return progress
}

// e1 judges the paper's design rule, c + s <= D. The rule speaks only of the set-up, so its
// counterexample is the empty run.
func (t *tree) e1() spec.Finding {
	for i := 1; i < len(t.Members); i++ {
		p := t.pair(i)
		if p.coreStep.plus(p.memberStep).isAtMost(p.maxDelay) {
			continue
		}
		if !t.canFollowRuns() {
			core := t.Members[t.Members[i].Parent]
			return violated("not met by " + core.Name + " and " + t.Members[i].Name)
		}
		return spec.Finding{Status: spec.Violated, Trace: &spec.Trace{}, Shortest: true}
	}
	return holds("by arithmetic")
}
