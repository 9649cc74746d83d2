package subject_test

import (
	"strings"
	"testing"

	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

const (
	live    = "protocol: countup\ncore: {step: 2, max_delay: 4, assets: [{step: 2}]}\n"
	hanging = "protocol: countup\ncore: {step: 2, max_delay: 3, assets: [{step: 3}]}\n"

	whole   = "origin: {tool: T, assumes: [a]}"
	partial = "origin: {tool: T, unmodelled: [a]}"
	refused = "origin: {tool: T, refused: [a], unmodelled: [b]}"
)

func open(t *testing.T, source string) (subject.Subject, *scenario.Origin) {
	t.Helper()
	sc, err := scenario.Read("test", strings.NewReader(source))
	if err != nil {
		t.Fatal(err)
	}
	s, err := protocols.Open(sc)
	if err != nil {
		t.Fatal(err)
	}
	return s, sc.Origin
}

func TestAnOriginCountsWhateverIsAskedFor(t *testing.T) {
	requests := []subject.Request{
		{Engine: "auto"},
		{Engine: "exhaustive"},
		{Engine: "auto", Only: []string{"deadlock-free"}},
		{Engine: "auto", Only: []string{"modelled"}, Require: []string{"deadlock-free", "accepted"}},
	}
	for source, want := range map[string]spec.Status{
		live + whole:      spec.Holds,
		live + partial:    spec.Inconclusive,
		live + refused:    spec.Violated,
		hanging + whole:   spec.Violated,
		hanging + partial: spec.Violated,
		hanging + refused: spec.Violated,
	} {
		s, origin := open(t, source)
		for _, req := range requests {
			c, err := s.Check(t.Context(), req)
			if err != nil {
				t.Fatal(err)
			}
			if got := c.Result.Verdict(); got != want || len(c.Claims) != len(c.Result.Findings) {
				t.Errorf("%s\nwith %+v: %s, want %s", source, req, got, want)
			}
			hasRun := strings.HasPrefix(source, hanging) && len(origin.Refused) == 0
			if (c.Counterexample() != nil) != hasRun {
				t.Errorf("%s\nhas the counterexample %v", source, c.Counterexample())
			}
		}
	}
}

func TestNothingElseClaimsMoreThanCheck(t *testing.T) {
	for source, isInDoubt := range map[string]bool{
		live: false, live + whole: false, live + partial: true, live + refused: true,
	} {
		s, origin := open(t, source)
		_, remark, err := s.Find(t.Context(), "deadlock-free")
		if err != nil || strings.HasPrefix(remark, "In the model only") != isInDoubt {
			t.Errorf("%s\nthe explorer says %q, %v", source, remark, err)
		}

		success := &report.Summary{Verdict: spec.Holds, Word: "done"}
		failure := &report.Summary{Verdict: spec.Violated}
		subject.Qualify(success, origin)
		subject.Qualify(failure, origin)
		if (success.Verdict == spec.Inconclusive) != isInDoubt || failure.Verdict != spec.Violated {
			t.Errorf("%s\na success is %s, and a failure %s", source, success.Verdict, failure.Verdict)
		}
	}
}
