package check_test

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// machines are a few actors, each with a small counter of its own. An action
// tests its own counter and perhaps one other, and sets its own.
type (
	counters [3]uint8
	rule     struct{ actor, from, to, reads, needs int }
	machines struct {
		rules []rule
		// A marked state has counters[0] == mark[0] and counters[1] == mark[1].
		mark [2]int
	}
)

func (r rule) enabled(c counters) bool {
	return int(c[r.actor]) == r.from && (r.reads == r.actor || int(c[r.reads]) != r.needs)
}

func (r rule) apply(c counters) counters {
	c[r.actor] = uint8(r.to)
	return c
}

func (m machines) marked(c counters) bool { return int(c[0]) == m.mark[0] && int(c[1]) == m.mark[1] }

func (m machines) canMove(c counters, actor int) bool {
	return slices.ContainsFunc(m.rules, func(r rule) bool { return r.actor == actor && r.enabled(c) })
}

func genMachines(t *rapid.T) machines {
	var m machines
	value, offset := rapid.IntRange(0, 2), rapid.SampledFrom([]int{0, 0, 1, 2})
	for a := range 3 {
		for i := range rapid.SampledFrom([]int{3, 4, 2, 5}).Draw(t, "rules") {
			r := rule{actor: a, from: i % 3, to: (i + 1) % 3}
			r.reads = (a + offset.Draw(t, "reads")) % 3
			r.needs = value.Draw(t, "needs")
			if i >= 3 {
				r.to = value.Draw(t, "to")
			}
			m.rules = append(m.rules, r)
		}
	}
	m.mark = [2]int{value.Draw(t, "mark"), value.Draw(t, "mark")}
	return m
}

func (m machines) model() spec.Model[counters] {
	marked := func(c *counters) bool { return m.marked(*c) }
	firstOnMark := func(c *counters) bool { return int(c[0]) == m.mark[0] }
	model := spec.Model[counters]{
		Properties: []spec.Property[counters]{
			{Name: "always", Holds: func(c *counters) bool { return !m.marked(*c) }, Watch: [][]int{{0, 1}}},
			{Name: "sometimes", Kind: spec.Sometimes, Holds: marked, Watch: [][]int{{0, 1}}},
			{Name: "deadlock-free", Kind: spec.DeadlockFree},
			{Name: "progress", Kind: spec.Progress},
			{Name: "again", Kind: spec.AlwaysEventually, Holds: firstOnMark},
		},
		Depends: func(c *counters, actor int, dst []int) []int {
			for _, r := range m.rules {
				if r.actor == actor && int(c[actor]) == r.from {
					dst = append(dst, r.reads)
				}
				if r.reads == actor && m.canMove(*c, actor) {
					dst = append(dst, r.actor)
				}
			}
			return dst
		},
	}
	for i, r := range m.rules {
		model.Actions = append(model.Actions, spec.Action[counters]{
			Name: fmt.Sprint("rule", i), Actor: fmt.Sprint("actor", r.actor),
			Guard: func(c *counters) bool { return r.enabled(*c) }, Effect: func(c *counters) { *c = r.apply(*c) },
		})
	}
	return model
}

// reach returns the distance to every state that allowed steps lead to.
func (m machines) reach(start counters, allow func(counters, rule) bool) map[counters]int {
	distance := map[counters]int{start: 0}
	for queue := []counters{start}; len(queue) > 0; queue = queue[1:] {
		for _, r := range m.rules {
			if next := r.apply(queue[0]); r.enabled(queue[0]) && allow(queue[0], r) {
				if _, seen := distance[next]; !seen {
					distance[next], queue = distance[queue[0]]+1, append(queue, next)
				}
			}
		}
	}
	return distance
}

// staysFairly reports by brute force whether a fair run can stay for ever among
// the allowed steps, passing c again and again.
func (m machines) staysFairly(c counters, allow func(counters, rule) bool) bool {
	returns := func(from counters) bool { _, ok := m.reach(from, allow)[c]; return ok }
	var served [3]bool
	for s := range m.reach(c, allow) {
		for actor := range served {
			movesAndReturns := func(r rule) bool {
				return r.actor == actor && r.enabled(s) && allow(s, r) && returns(r.apply(s))
			}
			if !served[actor] && returns(s) {
				served[actor] = !m.canMove(s, actor) || slices.ContainsFunc(m.rules, movesAndReturns)
			}
		}
	}
	return served == [3]bool{true, true, true}
}

// oracle returns the number of states, the properties that have a trace, and the
// length of the shortest.
func (m machines) oracle() (int, map[string]int) {
	states := m.reach(counters{}, func(counters, rule) bool { return true })
	traces := map[string]int{}
	note := func(shown bool, distance int, names ...string) {
		for _, name := range names {
			if known, ok := traces[name]; shown && (!ok || distance < known) {
				traces[name] = distance
			}
		}
	}
	for c, distance := range states {
		note(m.marked(c), distance, "always", "sometimes")
		note(!slices.ContainsFunc(m.rules, func(r rule) bool { return r.enabled(c) }), distance, "deadlock-free")
		offTheMark := func(s counters, _ rule) bool { return int(s[0]) != m.mark[0] }
		note(int(c[0]) != m.mark[0] && m.staysFairly(c, offTheMark), 0, "again")
		for actor := range 3 {
			note(m.staysFairly(c, func(_ counters, r rule) bool { return r.actor != actor }), 0, "progress")
		}
	}
	return len(states), traces
}

// requireAsTheOracle holds an engine's finding to the lengths of the shortest traces that the oracle found.
func requireAsTheOracle(t *rapid.T, engine string, f spec.Finding, traces map[string]int) {
	length, hasTrace := traces[f.Name]
	want := spec.Holds
	if hasTrace != (f.Name == "sometimes") {
		want = spec.Violated
	}
	right := f.Status == want
	if engine == "random" {
		// Walks may leave a property open, and can decide it only by a trace.
		right = f.Status == spec.Inconclusive || (right && f.Trace != nil)
	}
	if !right {
		t.Fatalf("%s says %s is %v, want %v", engine, f.Name, f.Status, want)
	}
	finite := f.Name != "progress" && f.Name != "again"
	if hasTrace && finite && engine != "random" && (!f.Shortest || len(f.Trace.Steps) != length) {
		t.Fatalf("%s takes %v for %s, but %d steps suffice", engine, f.Trace.Steps, f.Name, length)
	}
}

func TestEnginesMatchABruteForceOracle(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 1000, func(t *rapid.T) {
		m := genMachines(t)
		states, traces := m.oracle()
		for name, engine := range engines[counters]() {
			r := must.Get(engine(t.Context(), m.model(), check.Options{Workers: 1, Walks: 6, Depth: 200}))
			for _, f := range r.Findings {
				requireAsTheOracle(t, name, f, traces)
				seen.Add(name, f.Name, f.Status, f.Trace != nil && f.Trace.Loop > 0)
			}
			if name == "exhaustive" && len(traces) < 5 && int(r.States) != states {
				t.Fatalf("%d states, want %d", r.States, states)
			}
		}
	})
	seen.Require(t,
		"exhaustive progress holds false", "exhaustive progress violated true",
		"exhaustive again holds false", "exhaustive again violated true",
		"reduced progress violated true", "random progress violated true",
		"random again violated true", "exhaustive sometimes violated false",
	)
}
