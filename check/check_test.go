package check_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func engines[S any]() map[string]func(context.Context, spec.Model[S], check.Options) (*spec.Result, error) {
	return map[string]func(context.Context, spec.Model[S], check.Options) (*spec.Result, error){
		"exhaustive": check.Exhaustive[S], "reduced": check.Reduced[S], "random": check.Random[S],
	}
}

// dials are five counters modulo size. They take three words when packed.
type dials [5]uint32

func dialModel(size uint32) spec.Model[dials] {
	m := spec.Model[dials]{Properties: []spec.Property[dials]{
		{Name: "in-range", Holds: func(d *dials) bool { return slices.Max(d[:]) < size }},
		{Name: "deadlock-free", Kind: spec.DeadlockFree},
		{Name: "progress", Kind: spec.Progress},
	}}
	for i := range len(dials{}) {
		m.Actions = append(m.Actions, spec.Action[dials]{
			Name:   fmt.Sprint("turn", i),
			Effect: func(d *dials) { d[i] = (d[i] + 1) % size },
		})
	}
	return m
}

func withSumBelow(m spec.Model[dials], limit uint32) spec.Model[dials] {
	m.Properties = append(m.Properties, spec.Property[dials]{
		Name:  "sum",
		Holds: func(d *dials) bool { return d[0]+d[1]+d[2]+d[3]+d[4] < limit },
	})
	return m
}

// aligned is a liveness property that only a search for cycles can refute.
var aligned = spec.Property[dials]{
	Name:  "aligned",
	Kind:  spec.AlwaysEventually,
	Holds: func(d *dials) bool { return d[0] == d[1] },
}

func TestResultsDoNotDependOnWorkers(t *testing.T) {
	m := withSumBelow(dialModel(9), 30)
	m.Properties = append(m.Properties, aligned)
	for name, engine := range engines[dials]() {
		for _, limit := range []int64{0, 20_000} {
			opts := check.Options{Workers: 1, MaxStates: limit, Seed: 7, Walks: 9, Depth: 2000}
			want := must.Get(engine(t.Context(), m, opts))
			if limit == 0 && want.Finding("sum").Status != spec.Violated {
				t.Fatalf("%s missed the violation", name)
			}
			for _, workers := range []int{2, 3, 8, 1000} {
				opts.Workers = workers
				if diff := cmp.Diff(want, must.Get(engine(t.Context(), m, opts))); diff != "" {
					t.Errorf("%s with %d workers: %s", name, opts.Workers, diff)
				}
			}
		}
	}
}

func TestExhaustiveCountsExactlyAndAllocatesNothingPerState(t *testing.T) {
	m := dialModel(12)
	m.Properties = m.Properties[:2]
	var r *spec.Result
	allocations := testing.AllocsPerRun(1, func() {
		r = must.Get(check.Exhaustive(t.Context(), m, check.Options{Workers: 2}))
	})
	const states = 12 * 12 * 12 * 12 * 12
	if r.States != states || r.Transitions != 5*states || r.Depth != 55 || r.Verdict() != spec.Holds {
		t.Errorf("got %+v", r)
	}
	if allocations > states/40 {
		t.Errorf("%v allocations for %d states", allocations, states)
	}
}

func TestALimitNeverPassesForAProof(t *testing.T) {
	cancelled, cancel := context.WithCancelCause(t.Context())
	cancel(errors.New("interrupted"))
	for name, engine := range engines[dials]() {
		if name == "random" {
			continue
		}
		m := withSumBelow(dialModel(1000), 3)
		limits := map[string]check.Options{"memory limit": {Memory: 1 << 20}, "limit of 5000 states": {MaxStates: 5000}}
		for want, opts := range limits {
			r := must.Get(engine(t.Context(), m, opts))
			if !strings.Contains(r.Incomplete, want) || r.States == 0 || r.Finding("sum").Status != spec.Violated ||
				slices.ContainsFunc(r.Findings, func(f spec.Finding) bool { return f.Status == spec.Holds }) {
				t.Errorf("%s at the %s: %+v", name, want, r)
			}
		}
		r := must.Get(engine(cancelled, dialModel(2), check.Options{}))
		if r.Verdict() != spec.Inconclusive || r.Incomplete != "interrupted" {
			t.Errorf("%s, interrupted: %+v", name, r)
		}
	}
}

// Whenever the context ends, even within the last batch or the search for cycles.
func TestAnInterruptionAtAnyMomentIsSound(t *testing.T) {
	m := withSumBelow(dialModel(3), 10)
	m.Properties = append(m.Properties, aligned)
	for calls := 0; calls < 3700; calls += 7 {
		ctx, cancel := context.WithCancel(t.Context())
		cut, left := m, calls
		cut.Actions = slices.Clone(m.Actions)
		for i, a := range m.Actions {
			cut.Actions[i].Effect = func(d *dials) {
				left--
				if left < 0 {
					cancel()
				}
				a.Effect(d)
			}
		}
		r := must.Get(check.Exhaustive(ctx, cut, check.Options{Workers: 1}))
		if r.Finding("sum").Status == spec.Holds || r.Finding("aligned").Status == spec.Holds {
			t.Fatalf("interrupted after %d steps: %+v", calls, r)
		}
		cancel()
	}
}

func TestTheCycleSearchRespectsTheMemoryLimit(t *testing.T) {
	r := must.Get(check.Exhaustive(t.Context(), dialModel(7), check.Options{Memory: 1 << 20}))
	if r.Finding("deadlock-free").Status != spec.Holds || r.Finding("progress").Status != spec.Inconclusive ||
		!strings.Contains(r.Incomplete, "cycles") {
		t.Errorf("got %+v", r)
	}
}

func TestStatesOutsideTheRangesAreSeenButNotExplored(t *testing.T) {
	m := spec.Model[int64]{
		Actions: []spec.Action[int64]{{Name: "up", Effect: func(n *int64) { *n += 2 }}},
		Properties: []spec.Property[int64]{
			{Name: "below-6", Holds: func(n *int64) bool { return *n < 6 }},
			{Name: "below-8", Holds: func(n *int64) bool { return *n < 8 }},
			{Name: "progress", Kind: spec.Progress},
		},
		Packing: &spec.Packing[int64]{
			Ranges: []spec.Range{{Max: 4, Stride: 2}},
			Pack:   func(n *int64, slots []int64) { slots[0] = *n },
			Unpack: func(slots []int64, n *int64) { *n = slots[0] },
		},
	}
	r := must.Get(check.Exhaustive(t.Context(), m, check.Options{}))
	if len(r.Findings[0].Trace.Steps) != 3 || r.Findings[1].Status != spec.Inconclusive ||
		r.Findings[2].Status != spec.Inconclusive || r.Incomplete == "" {
		t.Errorf("got %+v", r)
	}
}

func TestAPanickingModelIsAnError(t *testing.T) {
	m := dialModel(9)
	m.Actions[4].Guard = func(d *dials) bool { return 1/(d[4]-8) != 7 }
	for name, engine := range engines[dials]() {
		_, err := engine(t.Context(), m, check.Options{Workers: 4})
		if err == nil || !strings.Contains(err.Error(), "divide by zero") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSymmetryAloneStoresOneStateOfEachOrbit(t *testing.T) {
	m := withSumBelow(dialModel(6), 17)
	m.Properties = slices.Delete(m.Properties, 2, 3)
	m.Packing = must.Get(spec.Compile(m)).Packing
	m.Packing.Symmetries = []spec.Symmetry{nil}
	for i := range m.Actions {
		m.Packing.Symmetries[0] = append(m.Packing.Symmetries[0], spec.Part{Slots: []int{i}, Actors: []int{i}})
	}
	r := must.Get(check.Reduced(t.Context(), m, check.Options{}))
	// The multisets of five out of six values.
	if r.States != 252 || len(r.Finding("sum").Trace.Steps) != 17 || r.Finding("in-range").Status != spec.Holds {
		t.Errorf("got %+v", r)
	}
}

func TestRandomShrinksToWhatMatters(t *testing.T) {
	m := dialModel(10)
	m.Properties = []spec.Property[dials]{{Name: "apart", Holds: func(d *dials) bool { return d[1] != 7 || d[3] != 4 }}}
	for seed := range uint64(20) {
		r := must.Get(check.Random(t.Context(), m, check.Options{Seed: seed, Walks: 1, Depth: 20_000}))
		if steps := r.Findings[0].Trace.Steps; len(steps) != 11 {
			t.Errorf("seed %d: %v", seed, steps)
		}
	}
}

// A uniform walk all but never takes one actor 200 times in a row.
func TestUnevenSchedulersReachWhatAUniformOneDoesNot(t *testing.T) {
	m := spec.Model[uint8]{
		Actions: []spec.Action[uint8]{
			{Name: "climb", Effect: func(n *uint8) { *n++ }},
			{Name: "reset", Effect: func(n *uint8) { *n = 0 }},
		},
		Properties: []spec.Property[uint8]{{Name: "low", Holds: func(n *uint8) bool { return *n < 200 }}},
	}
	for walks, want := range map[int]spec.Status{1: spec.Inconclusive, 2: spec.Violated} {
		if got := must.Get(check.Random(t.Context(), m, check.Options{Walks: walks})).Verdict(); got != want {
			t.Errorf("%d walks: %v, want %v", walks, got, want)
		}
	}
}

func TestSymmetricPartsMayStartInDifferentStates(t *testing.T) {
	type pair [2]int8
	m := spec.Model[pair]{
		Init:    func() pair { return pair{0, 1} },
		Depends: func(_ *pair, _ int, dst []int) []int { return dst },
		Properties: []spec.Property[pair]{
			{Name: "below-2", Holds: func(s *pair) bool { return max(s[0], s[1]) < 2 }, Watch: [][]int{{0}, {1}}},
			{Name: "progress", Kind: spec.Progress},
		},
	}
	for i := range 2 {
		m.Actions = append(m.Actions, spec.Action[pair]{
			Name:   fmt.Sprint(i),
			Guard:  func(s *pair) bool { return s[i] < 2 },
			Effect: func(s *pair) { s[i] *= 2 },
		})
	}
	m.Packing = must.Get(spec.Compile(m)).Packing
	m.Packing.Symmetries = []spec.Symmetry{{{Slots: []int{0}, Actors: []int{0}}, {Slots: []int{1}, Actors: []int{1}}}}
	for _, f := range must.Get(check.Reduced(t.Context(), m, check.Options{})).Findings {
		if f.Status != spec.Violated {
			t.Errorf("%s is %v", f.Name, f.Status)
		}
	}
}

func TestATraceFromAnUnfinishedLevelIsNotCalledShortest(t *testing.T) {
	// 1 and 2 are one step away. Whichever is expanded first leads out of range,
	// and the search is interrupted before it sees that the other is bad itself.
	for bad := range int8(2) {
		ctx, cancel := context.WithCancel(t.Context())
		m := spec.Model[int8]{
			Actions: []spec.Action[int8]{
				{Name: "one", Guard: func(n *int8) bool { return *n == 0 }, Effect: func(n *int8) { *n = 1 }},
				{Name: "two", Guard: func(n *int8) bool { return *n == 0 }, Effect: func(n *int8) { *n = 2 }},
				{Name: "out", Guard: func(n *int8) bool { return *n == 2-bad }, Effect: func(n *int8) {
					*n = 9
					cancel()
					time.Sleep(10 * time.Millisecond)
				}},
			},
			Properties: []spec.Property[int8]{
				{Name: "good", Holds: func(n *int8) bool { return *n != 1+bad && *n != 9 }},
			},
		}
		m.Packing = must.Get(spec.Compile(m)).Packing
		m.Packing.Ranges[0] = spec.Range{Max: 2}
		f := must.Get(check.Exhaustive(ctx, m, check.Options{Workers: 1})).Findings[0]
		if f.Shortest != (len(f.Trace.Steps) == 1) {
			t.Errorf("%v, shortest: %v", f.Trace.Steps, f.Shortest)
		}
		cancel()
	}
}
