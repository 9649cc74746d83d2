package countup

import (
	"cmp"
	"math"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// This file makes the auditor a [logs.Scene]. Who is free to step is decided by the set-up's own guard.

// Actors implements [logs.Scene].
func (a *auditor) Actors() []string { return namesOf(a.setup) }

func namesOf(tree *setups.Countup) []string {
	names := make([]string, len(tree.Members))
	for i, m := range tree.Members {
		names[i] = m.Name
	}
	return names
}

// Steps implements [logs.Auditor].
func (a *auditor) Steps(i int, e *logs.Event) bool { return e.Time != a.clocks[i] }

// Turns implements [logs.Auditor].
func (a *auditor) Turns() (shortest, longest float64) {
	shortest = math.Inf(1)
	for i, m := range a.setup.Members {
		shortest = min(shortest, intervalOf(m)*(1-m.Jitter))
		longest = max(longest, a.longestTurn(i))
	}
	return shortest, longest
}

// longestTurn returns the most wall time between two countups of member i, at the pace that the set-up
// declares. Under a quota it may have to share the CPUs with all the others.
func (a *auditor) longestTurn(i int) float64 {
	m := a.setup.Members[i]
	turn := intervalOf(m) * (1 + m.Jitter)
	if a.setup.CPUs > 0 {
		turn *= max(1, float64(len(a.setup.Members))/a.setup.CPUs)
	}
	return turn
}

func intervalOf(m setups.Member) float64 { return float64(cmp.Or(m.Interval, m.Step)) }

// Holds implements [logs.Scene].
func (a *auditor) Holds(dst []logs.Hold) (holds []logs.Hold, othersAreFree bool) {
	declared := a.rules.declared()
	for i := range a.setup.Members {
		if !declared.Actions[i].Guard(&a.clocks) {
			continue
		}

		waiter := a.waiterFor(i)
		if waiter == logs.Nobody {
			othersAreFree = true
			continue
		}
		dst = append(dst, logs.Hold{Actor: i, Keeps: waiter, Turn: a.longestTurn(i), SetsPace: i == root})
	}
	return dst, othersAreFree
}

// waiterFor returns a member that cannot step before member i does, or [logs.Nobody].
func (a *auditor) waiterFor(i int) int {
	members := a.setup.Members
	for core := members[i].Parent; core != noParent; core = members[core].Parent {
		if holdsBack(a.setup.Guard, &members[core], a.clocks[core]-a.clocks[i]) {
			return core
		}
		if a.setup.Report != setups.Tail {
			break
		}
	}

	declared := a.rules.declared()
	for _, child := range a.children[i] {
		if !declared.Actions[child].Guard(&a.clocks) && a.blocker(declared, child) == i {
			return child
		}
	}
	return logs.Nobody
}

// holdsBack reports whether a member with this lag keeps a core from stepping. The model cannot be
// asked, since it names only the slowest of those who do.
func holdsBack(guard setups.Guard, core *setups.Member, lag spec.Ticks) bool {
	if guard == setups.Current {
		return lag >= core.MaxDelay
	}
	return lag+core.Step > core.MaxDelay
}

// WaitOf implements [logs.Scene].
func (a *auditor) WaitOf(i int) (blocker int, reason string) {
	declared := a.rules.declared()
	if declared.Actions[i].Guard(&a.clocks) {
		return logs.Nobody, ""
	}
	return a.blocker(declared, i), declared.Blocked(&a.clocks, i)
}

// TimeOf implements [logs.Scene].
func (a *auditor) TimeOf(i int) spec.Ticks { return a.clocks[i] }

// TraceStall implements [logs.Scene].
func (a *auditor) TraceStall(i int) {
	a.audit.Traced = withGuard(a.setup, a.setup.Guard)
	a.audit.Calls = append(a.audit.Calls, tickCall(a.setup.Members[i].Name, a.clocks[i]))
}
