package fuzz_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

const (
	atOnce     = "assets publish their time at once"
	atNextCall = "assets publish their time at their next call"
)

// mockHub is a core with assets, written without takt's model. It refuses all that Hakoniwa would.
type mockHub struct {
	// isLate says whether an asset publishes this step only at its next call.
	isLate func(h *mockHub, asset string) bool
	// mayStep is the core's guard for one asset. If it is nil, that is Hakoniwa's.
	mayStep func(lag spec.Ticks, core fuzz.Member) bool

	core              fuzz.Member
	now               spec.Ticks
	steps             map[string]spec.Ticks
	clocks, published map[string]spec.Ticks
}

func always(*mockHub, string) bool { return true }
func never(*mockHub, string) bool  { return false }

func (h *mockHub) Handle(r fuzz.Request) fuzz.Reply {
	switch {
	case r.Op == "init":
		return fuzz.Reply{OK: h.start(r)}
	case r.Op != "tick":
		return fuzz.Reply{Error: "there are only ticks"}
	case r.Name == h.core.Name:
		h.tickCore()
		return fuzz.Reply{Time: h.now}
	}

	h.published[r.Name] = h.clocks[r.Name]
	if next := h.clocks[r.Name] + h.steps[r.Name]; next <= h.now {
		h.clocks[r.Name] = next
	}
	if !h.isLate(h, r.Name) {
		h.published[r.Name] = h.clocks[r.Name]
	}
	return fuzz.Reply{Time: h.clocks[r.Name]}
}

func (h *mockHub) start(r fuzz.Request) bool {
	h.core = r.Members[0]
	h.now = 0
	h.steps = map[string]spec.Ticks{}
	h.clocks = map[string]spec.Ticks{}
	h.published = map[string]spec.Ticks{}
	for _, m := range r.Members[1:] {
		if m.MaxDelay > 0 {
			return false
		}
		h.steps[m.Name] = m.Step
	}
	return len(h.steps) >= 1 && len(h.steps) <= 16 && r.Guard+r.Advance+r.Report == ""
}

func (h *mockHub) tickCore() {
	for asset := range h.steps {
		lag := h.now - h.published[asset]
		allows := lag < h.core.MaxDelay
		if h.mayStep != nil {
			allows = h.mayStep(lag, h.core)
		}
		if !allows {
			return
		}
	}
	h.now += h.core.Step
}

func fuzzAsHakoniwa(t *testing.T, cfg fuzz.Config) *fuzz.Report {
	cfg.Protocol = "countup"
	cfg.Implementation = "hakoniwa"
	return must.Get(fuzz.Run(t.Context(), cfg))
}

func TestEitherPublicationHoldsAndIsNamed(t *testing.T) {
	for habit, hub := range map[string]*mockHub{atOnce: {isLate: never}, atNextCall: {isLate: always}} {
		r := fuzzAsHakoniwa(t, fuzz.Config{Adapter: hub})
		if r.Verdict != spec.Holds || r.Habit != habit || r.Cases != 400 || r.Implementation != "hakoniwa" {
			t.Errorf("%s: %+v", habit, r)
		}
		for label, times := range r.Coverage {
			if times == 0 {
				t.Errorf("%s: %q is never exercised", habit, label)
			}
		}
		if got := r.Coverage[longMember]; got != 2 {
			t.Errorf("%s: %d members ran long", habit, got)
		}
	}
}

func TestOwnImplementationFollowsHakoniwaWithAnyWorkers(t *testing.T) {
	want := fuzzAsHakoniwa(t, fuzz.Config{})
	if want.Verdict != spec.Holds || want.Habit != atOnce {
		t.Errorf("%+v", want)
	}
	if diff := cmp.Diff(want, fuzzAsHakoniwa(t, fuzz.Config{Workers: 3})); diff != "" {
		t.Error(diff)
	}
}

func TestOtherGuardsDeviateFromHakoniwa(t *testing.T) {
	for name, c := range map[string]struct {
		mayStep func(spec.Ticks, fuzz.Member) bool
		variant string
	}{
		"the paper's": {
			func(lag spec.Ticks, core fuzz.Member) bool { return lag+core.Step <= core.MaxDelay }, "guard: projected",
		},
		"too lax":    {func(lag spec.Ticks, core fuzz.Member) bool { return lag <= core.MaxDelay }, ""},
		"too strict": {func(lag spec.Ticks, core fuzz.Member) bool { return lag < core.MaxDelay-1 }, ""},
	} {
		for seed := range uint64(10) {
			hub := &mockHub{mayStep: c.mayStep, isLate: func(*mockHub, string) bool { return seed%2 == 0 }}
			f := fuzzAsHakoniwa(t, fuzz.Config{Adapter: hub, Seed: seed}).Failure
			text := strings.Join(f.Describe(true), "\n")
			namesPaper := strings.Contains(text, "follows the paper's guard")
			if f.Steps() > 3 || f.Rule != "(b.1)" || f.Variant != c.variant || namesPaper != (c.variant != "") {
				t.Errorf("%s, seed %d:\n%s", name, seed, text)
			}
			if seed < 2 {
				requireRegressionTest(t, f, hub, &mockHub{isLate: always}, &mockHub{isLate: never}, nil)
			}
		}
	}
}

func TestAMixOfPublicationsDeviates(t *testing.T) {
	for name, isLate := range map[string]func(*mockHub, string) bool{
		"by asset": func(_ *mockHub, asset string) bool { return asset == "m2" },
		"by time":  func(h *mockHub, _ string) bool { return h.now/h.core.Step > 8 },
		"by case":  func(h *mockHub, _ string) bool { return len(h.steps) != 2 },
	} {
		hub := &mockHub{isLate: isLate}
		r := fuzzAsHakoniwa(t, fuzz.Config{Adapter: hub, ShortOnly: true})
		if r.Verdict != spec.Violated || r.Failure.Rule != "publication" || r.Habit != "" {
			t.Fatalf("%s: %+v", name, r)
		}
		if strings.Contains(r.Failure.Why, "other cases") != (name == "by case") {
			t.Errorf("%s: %s", name, r.Failure.Why)
		}
		requireRegressionTest(t, r.Failure, hub, &mockHub{isLate: always})
	}
}

func TestAMixThatDoesNotComeAgainIsNoPass(t *testing.T) {
	inits := 0
	hub := &mockHub{isLate: func(*mockHub, string) bool { return inits < 20 }}
	fickle := wrapped{hub, func(r fuzz.Request, _ *fuzz.Reply) {
		if r.Op == "init" {
			inits++
		}
	}}

	r := fuzzAsHakoniwa(t, fuzz.Config{Adapter: fickle, Cases: 100})
	if r.Verdict != spec.Inconclusive || !strings.Contains(r.Incomplete, "but not in all") || r.Habit != "" {
		t.Errorf("%+v", r)
	}
}

func TestHakoniwaIsRecognizedWithoutTheOption(t *testing.T) {
	f := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: "countup", Adapter: &mockHub{isLate: always}})).Failure
	if f.Variant != "implementation: hakoniwa" {
		t.Error(strings.Join(f.Describe(true), "\n"))
	}
}

func TestAScenarioImpliesItsImplementation(t *testing.T) {
	// Every step has to be published by a tick of its own here.
	setup := setupOf(`{protocol: countup, implementation: hakoniwa,
		core: {step: 1ms, max_delay: 1ms, assets: [{name: a, step: 1ms}]}}`)
	cfg := fuzz.Config{Protocol: "countup", Setup: setup, Adapter: &mockHub{isLate: always}}
	r := must.Get(fuzz.Run(t.Context(), cfg))
	if r.Verdict != spec.Holds || r.Habit != atNextCall || r.Coverage[longMember] != 2 {
		t.Errorf("%+v", r)
	}
}

func TestAWrongImplementationIsRefused(t *testing.T) {
	const core = "core: {step: 1, max_delay: 2, assets: [{name: a, step: 1}]}"
	const tree = "core: {step: 1, max_delay: 2, federates: [{name: f, step: 1, max_delay: 1, assets: [{step: 1}]}]}"
	for _, c := range []struct{ protocol, implementation, scenario, want string }{
		{"countup", "ros", "", `unknown implementation "ros" of countup; choose from paper, hakoniwa`},
		{"dsaam", "hakoniwa", "", "dsaam has one set of rules"},
		{"countup", "hakoniwa", core, `implementation paper, not hakoniwa; write "implementation: hakoniwa"`},
		{"countup", "paper", "implementation: hakoniwa, " + core, "implementation hakoniwa, not paper"},
		{"countup", "", "implementation: hakoniwa, advance: catch-up, " + core, "assets take fixed steps"},
		{"countup", "", "implementation: hakoniwa, " + tree, "has the federate f"},
		{"countup", "", "implementation: hakoniwa, core: {step: 1, max_delay: 1}", "has no assets"},
	} {
		cfg := fuzz.Config{Protocol: c.protocol, Implementation: c.implementation}
		if c.scenario != "" {
			cfg.Setup = setupOf("{protocol: countup, " + c.scenario + "}")
		}
		if _, err := fuzz.Run(t.Context(), cfg); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
