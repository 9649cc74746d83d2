package spec_test

import (
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/spec"
)

// In turns, "a" may always move, and "b" only while Open.
type turns struct{ Open bool }

func turnsModel() spec.Model[turns] {
	return spec.Model[turns]{
		Actions: []spec.Action[turns]{
			{Name: "toggle", Actor: "a", Effect: func(s *turns) { s.Open = !s.Open }},
			{Name: "idle", Actor: "a", Effect: func(*turns) {}},
			{Name: "b", Guard: func(s *turns) bool { return s.Open }, Effect: func(*turns) {}},
		},
		Properties: []spec.Property[turns]{
			{Name: "closed", Holds: func(s *turns) bool { return !s.Open }},
			{Name: "opens", Kind: spec.AlwaysEventually, Holds: func(s *turns) bool { return s.Open }},
			{Name: "deadlock-free", Kind: spec.DeadlockFree},
			{Name: "progress", Kind: spec.Progress},
		},
	}
}

func requireError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || (err != nil && !strings.Contains(err.Error(), want)) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func TestReplayAcceptsOnlyRealCounterexamples(t *testing.T) {
	sys, err := spec.Compile(turnsModel())
	requireError(t, err, "")
	for _, c := range []struct {
		property, steps string
		loop            int
		want            string
	}{
		{"closed", "toggle", 0, ""},
		{"closed", "toggle toggle", 0, "shows nothing"},
		{"closed", "idle b", 0, `step 2 is impossible: "b" is not enabled`},
		{"closed", "jump", 0, `step 1 is impossible: there is no action "jump"`},
		{"closed", "toggle b", 1, "no liveness property"},
		{"missing", "toggle", 0, "no property"},
		{"deadlock-free", "toggle", 0, "shows nothing"},
		{"progress", "toggle toggle", 2, ""},
		{"progress", "toggle idle", 1, `unfair: "b" is always enabled`},
		{"progress", "toggle idle b", 2, "the loop satisfies"},
		{"progress", "toggle", 1, "does not return"},
		{"progress", "idle", 2, "does not fit"},
		{"opens", "toggle toggle idle", 1, ""},
		{"opens", "toggle toggle", 2, "the loop satisfies"},
	} {
		trace := &spec.Trace{Property: c.property, Steps: strings.Fields(c.steps), Loop: c.loop}
		_, err := sys.Replay(t.Context(), trace)
		requireError(t, err, c.want)
	}
}

func TestCompileNamesWhatIsWrong(t *testing.T) {
	for want, edit := range map[string]func(*spec.Model[turns]){
		"no actions":             func(m *spec.Model[turns]) { m.Actions = nil },
		"a Name and an Effect":   func(m *spec.Model[turns]) { m.Actions[1].Effect = nil },
		`actions are named "b"`:  func(m *spec.Model[turns]) { m.Actions[0].Name = "b" },
		"properties are named":   func(m *spec.Model[turns]) { m.Properties[0].Name = "opens" },
		`"closed" needs Holds`:   func(m *spec.Model[turns]) { m.Properties[0].Holds = nil },
		"takes no Holds":         func(m *spec.Model[turns]) { m.Properties[0].Kind = spec.Progress },
		"sets of actors":         func(m *spec.Model[turns]) { m.Properties[0].Watch = [][]int{{2}} },
		"needs Pack and Unpack":  func(m *spec.Model[turns]) { m.Packing = &spec.Packing[turns]{} },
		"a unique Name and a Va": func(m *spec.Model[turns]) { m.Vars = []spec.Var[turns]{{Name: "x"}} },
	} {
		m := turnsModel()
		edit(&m)
		_, err := spec.Compile(m)
		requireError(t, err, want)
	}
	type nested struct{ Inner [2]struct{ Queue []int } }
	_, err := spec.Compile(spec.Model[nested]{Actions: []spec.Action[nested]{{Name: "a", Effect: func(*nested) {}}}})
	requireError(t, err, "Inner[0].Queue is of type []int")
}

func TestPlainStatesPackFieldByField(t *testing.T) {
	type plain struct {
		a int8
		B [2]uint16
		c spec.Status
		D struct {
			E bool
			F uint64
			G int32
		}
	}
	sys, err := spec.Compile(spec.Model[plain]{Actions: []spec.Action[plain]{{Name: "a", Effect: func(*plain) {}}}})
	requireError(t, err, "")
	state := plain{a: -128, B: [2]uint16{65535, 1}, c: spec.Holds}
	state.D.E, state.D.F, state.D.G = true, math.MaxUint64, -5
	slots, restored := make([]int64, 7), plain{}
	sys.Packing.Pack(&state, slots)
	sys.Packing.Unpack(slots, &restored)
	for i, r := range sys.Packing.Ranges {
		if slots[i] < r.Min || slots[i] > r.Max || restored != state {
			t.Errorf("%s is %d, in %v; restored %v", sys.Vars[i].Name, slots[i], r, restored)
		}
	}
	want := []any{int64(-128), int64(65535), int64(1), "holds", true}
	if diff := cmp.Diff(want, sys.Values(&state)[:5]); diff != "" || sys.Vars[4].Name != "D.E" {
		t.Error(diff, sys.Vars[4].Name)
	}
}

func TestVerdict(t *testing.T) {
	holds, violated, open := spec.Finding{Status: spec.Holds}, spec.Finding{Status: spec.Violated}, spec.Finding{}
	advisory := spec.Finding{Status: spec.Violated, Advisory: true}
	for want, cases := range map[spec.Status][][]spec.Finding{
		spec.Holds:        {{holds}, {advisory, holds}},
		spec.Violated:     {{open, violated, holds}},
		spec.Inconclusive: {nil, {advisory}, {holds, open}, {open, holds}},
	} {
		for _, findings := range cases {
			if got := (&spec.Result{Findings: findings}).Verdict(); got != want {
				t.Errorf("%v: %v, want %v", findings, got, want)
			}
		}
	}
}

func TestTimesAreWrittenExactly(t *testing.T) {
	micro := spec.Timebase{Tick: big.NewRat(1, 1e6), Unit: "us"}
	third := spec.Timebase{Tick: big.NewRat(1, 3000), Unit: "ms"}
	for got, want := range map[string]string{
		spec.Timebase{}.Format(20): "20", spec.Timebase{}.Moment(3): "time 3",
		micro.Format(16667): "16667 us", micro.Moment(222254445): "222.254445 s", micro.Moment(999): "999 us",
		third.Format(50): "50/3 ms", third.Format(120): "40 ms", third.Moment(4000): "about 1.333333 s",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAClockIsNeverWrapped(t *testing.T) {
	if err := spec.Protect(func() { (spec.MaxTicks - 1).Add(2) }); !errors.Is(err, spec.ErrOverflow) {
		t.Errorf("got %v", err)
	}
}
