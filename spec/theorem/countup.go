package theorem

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Countup decides the properties of a countup set-up, and its largest lag.
//
// With fixed steps, clock reports and the paper's guard it decides everything,
// in O(n log step) time. With the other options it can leave some of it open.
func Countup(setup *scenario.Countup) (*spec.Result, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	t := newTree(setup)
	t.decide(new(workBudget))
	lags := t.lags()
	b3, rootBreach := t.b3(lags)
	deadlock := t.deadlock()
	progress := deadlock
	progress.Shortest = false
	if progress.Status == spec.Holds {
		progress.Reason = "no deadlock, and bounded lags tie every clock to the others"
	}
	r := &spec.Result{Engine: engine, Readings: []spec.Reading{t.maxLag(lags)}}
	conclude(r, "a.3", holds("by induction over (a.1)"))
	conclude(r, "b.3", b3)
	conclude(r, "c.3", b3)
	conclude(r, "c.5", t.c5(lags))
	conclude(r, "tier-bound", t.tierBound(lags, rootBreach))
	conclude(r, "deadlock-free", deadlock)
	conclude(r, "progress", progress)
	conclude(r, "e.1", t.e1())
	r.Finding("e.1").Advisory = true
	return r, nil
}

// ConfirmCountup reports whether the schedule of a trace leads to its Reached
// state, without executing it: Holds if so, and Violated if not.
func ConfirmCountup(setup *scenario.Countup, trace *spec.Trace) spec.Status {
	if setup.Validate() != nil || len(trace.Reached) != len(setup.Members) {
		return spec.Violated
	}
	t := newTree(setup)
	t.decide(new(workBudget))
	if t.tails && t.Advance == scenario.CatchUp {
		return spec.Inconclusive
	}
	clocks := make([]ticks, len(t.Members))
	for i, value := range trace.Reached {
		clock, ok := value.(ticks)
		switch {
		case !ok || clock < 0 || clock != t.highest(i, clock) || (clock > t.furthest[i] && t.fate == hangs):
			return spec.Violated
		case clock > t.furthest[i]:
			return spec.Inconclusive
		}
		clocks[i] = clock
	}
	t.raise(clocks, new(int))
	switch own := t.schedule(clocks); {
	case slices.Equal(own.Reached, trace.Reached) && slices.Equal(own.Schedule, trace.Schedule):
		return spec.Holds
	case t.Advance == scenario.Fixed && (!slices.Equal(own.Reached, trace.Reached) || own.Len().Cmp(trace.Len()) != 0):
		return spec.Violated
	}
	return spec.Inconclusive
}

// lagRange encloses the most that any direct member can trail a core.
type lagRange struct{ least, most ticks }

func (t *tree) lags() []lagRange {
	lags := make([]lagRange, len(t.Members))
	for i := 1; i < len(lags); i++ {
		p, core := t.pair(i), t.Members[i].Parent
		lag := lagRange{most: p.lagBound()}
		switch {
		case lag.most <= lags[core].least:
			continue
		case t.tails:
			if core == 0 {
				lag.least = floorTo(p.reach, p.c)
			}
			lag.most = min(lag.most, t.reach(0), t.tailLimit(core))
		case t.fate == lives && !p.catchesUp:
			lag.least = lag.most
		case t.fate == lives:
			lag.least = p.largestLag(spec.MaxTicks)
			lag.most = lag.least
		default:
			if lag.least = p.largestLag(t.furthest[core] / p.c); t.fate == hangs {
				lag.most = lag.least
			}
		}
		lags[core] = lagRange{max(lags[core].least, lag.least), max(lags[core].most, lag.most)}
	}
	return lags
}

// tailLimit is a time that the core's clock, and so any lag behind it, never exceeds.
func (t *tree) tailLimit(core int) ticks {
	if t.fate == hangs {
		return t.furthest[core]
	}
	return spec.MaxTicks
}

func (t *tree) maxLag(lags []lagRange) spec.Reading {
	reading := spec.Reading{Name: "max_lag", Exact: true}
	for _, lag := range lags {
		reading.Value = max(reading.Value, lag.least)
	}
	budget := workBudget
	for core, lag := range lags {
		if lag.most > reading.Value {
			reading.Exact = t.scan(core, 1, &budget, func(clocks []ticks) bool {
				reading.Value = max(reading.Value, t.lagBehind(core, clocks))
				return reading.Value < lag.most
			}) && reading.Exact
		}
	}
	return reading
}

// loose returns the cores that may get more than max_delay ahead of a member,
// among those with at least this many members.
func (t *tree) loose(lags []lagRange, members int) (cores []int) {
	for core, lag := range lags {
		if lag.most > t.Members[core].MaxDelay && len(t.children[core]) >= members {
			cores = append(cores, core)
		}
	}
	return cores
}

// b3 also returns a counterexample at the root, if it knows one.
func (t *tree) b3(lags []lagRange) (f spec.Finding, atRoot *spec.Trace) {
	cores := t.loose(lags, 1)
	switch {
	case t.Guard == scenario.Projected:
		return holds("by induction over (b.1)"), nil
	case len(cores) == 0:
		return holds("the largest lag is within max_delay"), nil
	case t.tails:
		trace, complete := t.refute(cores, t.breachOfB3)
		return scanned(trace, complete, complete), nil
	}
	var shortest *spec.Trace
	budget, complete := workBudget, true
	for _, core := range cores {
		when := t.firstExcess(core)
		if when > t.furthest[core] || budget <= 0 {
			complete = false
			continue
		}
		clocks := make([]ticks, len(t.Members))
		clocks[core] = when
		t.raise(clocks, &budget)
		trace := t.schedule(clocks)
		if budget -= 8 * len(clocks); core == 0 {
			atRoot = trace
		}
		shortest = shorter(shortest, trace)
	}
	if shortest == nil && t.fate == lives {
		return tooLate("a lag exceeds max_delay"), nil
	}
	return scanned(shortest, false, complete), atRoot
}

// firstExcess returns the earliest time of core at which it can break (b.3).
func (t *tree) firstExcess(core int) ticks {
	when := spec.MaxTicks
	for _, i := range t.children[core] {
		if k, happens := t.pair(i).firstExcess(); happens {
			when = min(when, times(k, t.Members[core].Step))
		}
	}
	return when
}

func (t *tree) c5(lags []lagRange) spec.Finding {
	cores := t.loose(lags, 2)
	if len(cores) == 0 {
		return holds("from (c.3), wherever a core has two members")
	}
	// A breach needs one member to run ahead, so how far it can get must be known.
	trace, complete := t.refute(cores, t.breachOfC5)
	return scanned(trace, complete && t.fate != unknown, false)
}

func (t *tree) tierBound(lags []lagRange, rootBreach *spec.Trace) spec.Finding {
	allowed := t.tierBounds(func(core int) ticks { return t.Members[core].MaxDelay })
	possible := t.tierBounds(func(core int) ticks {
		if t.tails {
			return t.reach(core)
		}
		return lags[core].most
	})
	if slices.EqualFunc(possible, allowed, func(p, a ticks) bool { return p <= a }) {
		return holds("by adding up the lags that the guards allow")
	}
	trace, complete := t.refute([]int{0}, func(_ int, clocks []ticks) []ticks {
		for i, bound := range allowed {
			if clocks[0]-clocks[i] > bound {
				return clocks
			}
		}
		return nil
	})
	if trace == nil && rootBreach != nil {
		return scanned(rootBreach, false, false)
	}
	return scanned(trace, complete, true)
}

func (t *tree) deadlock() spec.Finding {
	switch {
	case t.fate == lives && !t.tails:
		return holds("no core and member can block each other")
	case t.fate == lives && t.isSafe():
		return holds("every max_delay covers the most that its subtree can be stranded")
	case t.fate == lives:
		return holds("no step disables another, and one run repeats itself")
	case t.fate == hangsTooLate:
		for i := 1; ; i++ {
			if !t.pair(i).isLive() {
				return tooLate(fmt.Sprintf("%s and %s block each other", t.Members[t.Members[i].Parent].Name, t.Members[i].Name))
			}
		}
	case t.fate == hangs && (!t.tails || t.Advance == scenario.Fixed):
		return spec.Finding{Status: spec.Violated, Trace: t.schedule(t.furthest), Shortest: true}
	}
	return spec.Finding{}
}

func (t *tree) e1() spec.Finding {
	for i := 1; i < len(t.Members); i++ {
		if p := t.pair(i); p.c+p.s > p.maxDelay {
			return spec.Finding{Status: spec.Violated, Trace: &spec.Trace{}, Shortest: true}
		}
	}
	return holds("by arithmetic")
}

// scanned is the finding of a look for a counterexample.
func scanned(trace *spec.Trace, complete, shortest bool) spec.Finding {
	switch {
	case trace != nil:
		return spec.Finding{Status: spec.Violated, Trace: trace, Shortest: shortest}
	case complete:
		return holds("in the laziest state for each time of a core, over one period")
	}
	return spec.Finding{}
}
