package helics

import (
	"fmt"
	"strings"
)

// refusals returns the reasons for which HELICS would not start. Each federate counts the wait flags of
// itself and of those with which it has connections both ways, and stops at two. It does so whatever the
// periods are, and even where no deadlock could follow.
func refusals(federates []*federate, w *wiring) []string {
	var reasons []string
	told := map[string]bool{}
	for _, f := range federates {
		waiters := w.waitersAround(f)
		if len(waiters) < 2 {
			continue
		}
		a, b := waiters[0], waiters[1]
		pair := min(a.name, b.name) + "\n" + max(a.name, b.name)
		if told[pair] {
			continue
		}
		told[pair] = true

		relation := "each other"
		if a != f {
			relation = f.name
		}
		var reason strings.Builder
		fmt.Fprintf(&reason, "%s (%s) and %s (%s) both set %s", a.name, a.waitPlace(), b.name, b.waitPlace(), waitKey)
		fmt.Fprintf(&reason, ", and exchange values both ways with %s; cure: set it to false in ", relation)
		if len(waiters) == 2 {
			reason.WriteString("one of them")
		} else {
			fmt.Fprintf(&reason, "all but one of the %d that set it among %s and such neighbours", len(waiters), f.name)
		}
		reasons = append(reasons, reason.String())
	}
	return reasons
}

// waitersAround returns those that wait among a federate and its two-way neighbours.
func (w *wiring) waitersAround(f *federate) []*federate {
	var waiters []*federate
	if f.waits() {
		waiters = append(waiters, f)
	}
	for _, sink := range w.sinks[f] {
		if _, answers := w.made[link{sink, f}]; answers && sink.waits() {
			waiters = append(waiters, sink)
		}
	}
	return waiters
}

// stuckAtStart returns the waiters that are on a ring of waiters, or wait for one that is.
//
// Every federate enters its run at time 0, whatever its period and offset, and a waiter does so only after
// its sources. So the waiters are let in one by one as their sources are, and those that remain never start.
func stuckAtStart(federates []*federate, w *wiring) map[*federate]bool {
	counts := func(f *federate) bool { return f.waits() && !f.irregular }
	awaited := map[*federate]int{}
	for l := range w.made {
		if counts(l.from) && counts(l.to) {
			awaited[l.to]++
		}
	}
	var free []*federate
	for _, f := range federates {
		if counts(f) && awaited[f] == 0 {
			free = append(free, f)
		}
	}

	for i := 0; i < len(free); i++ {
		for _, sink := range w.sinks[free[i]] {
			if !counts(sink) {
				continue
			}
			awaited[sink]--
			if awaited[sink] == 0 {
				free = append(free, sink)
			}
		}
	}

	stuck := map[*federate]bool{}
	for f, sources := range awaited {
		if sources > 0 {
			stuck[f] = true
		}
	}
	return stuck
}
