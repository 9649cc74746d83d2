package dsaam

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func checkWithMaxAge(s subject.Subject, engine, maxAge string) *report.Check {
	req := subject.Request{Engine: engine, MaxAge: maxAge}
	req.Options.Walks = 2
	req.Options.Depth = 100
	return must.Get(s.Check(context.Background(), req))
}

// isSum reports whether a time is a start plus some of the periods.
func isSum(time, start spec.Ticks, periods []spec.Ticks) bool {
	reached := map[spec.Ticks]bool{start: true}
	for t := start; t < time; t++ {
		for _, period := range periods {
			reached[t+period] = reached[t+period] || reached[t]
		}
	}
	return reached[time]
}

// canHappen reports whether a read can fall at its time, and then get the message that it says.
func canHappen(setup *setups.DSAAM, read staleRead) bool {
	time, stamp := spec.Ticks(read.Time.Int64()), spec.Ticks(read.Stamp.Int64())
	flow := setup.Flows[slices.IndexFunc(setup.Flows, func(f setups.Flow) bool { return f.Name == read.Flow })]
	next := stamp + slices.Max(flow.Periods)
	gets := func(start spec.Ticks, periods []spec.Ticks, earlier bool) bool {
		return isSum(time, start, periods) && (time < next || (earlier && time == next))
	}
	if time-stamp != read.Age || !isSum(stamp, flow.Start, flow.Periods) {
		return false
	}

	sink := slices.Index(setup.Nodes, read.To)
	for _, r := range setup.Readers {
		if r.Node == sink {
			return gets(r.Start, []spec.Ticks{r.Step}, r.Earlier)
		}
	}
	return slices.ContainsFunc(setup.Flows, func(f setups.Flow) bool {
		return f.From == sink && f.Kind != setups.Event && gets(f.Start, f.Periods, f.Kind == setups.State)
	})
}

// applyCures returns the set-up with the advised periods, or nil if some advice is no period.
func applyCures(setup *setups.DSAAM, advice []report.Advice) *setups.DSAAM {
	cured := clone(setup)
	for _, cure := range advice {
		if cure.Key != "period" {
			return nil
		}
		f := slices.IndexFunc(cured.Flows, func(f setups.Flow) bool { return f.Name == cure.Of })
		cured.Flows[f].Periods = []spec.Ticks{cure.Value.(spec.Ticks)}
	}
	return cured
}

func TestStaleReadsHappenAndTheirCuresWork(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 1000, func(t *rapid.T) {
		setup := genSystem(t, 4, 6)
		genReaders(t, setup)
		for f := range setup.Flows {
			if setup.Flows[f].Kind != setups.Event && rapid.Bool().Draw(t, "is bounded") {
				setup.Flows[f].MaxAge = new(spec.Ticks(rapid.IntRange(0, 5).Draw(t, "bound")))
			}
		}
		c := checks.Decide(t, open.Setup(setup), "proof")
		fresh := c.Result.Finding(subject.Fresh)
		if fresh == nil {
			return
		}
		tally.Add(fresh.Status)
		if fresh.Status != spec.Violated {
			return
		}

		for _, read := range c.Facts[len(c.Facts)-1].Value.([]staleRead) {
			if !canHappen(setup, read) {
				t.Fatalf("%+v cannot happen in\n%s", read, setup.YAML())
			}
		}
		cured := applyCures(setup, c.Claims[len(c.Claims)-1].Advice)
		if cured == nil {
			tally.Add("no cure")
			return
		}
		tally.Add("cured")
		if after := checks.Decide(t, open.Setup(cured), "proof"); after.Result.Verdict() != spec.Holds {
			t.Fatalf("%s%s\nis after its cure\n%s", setup.YAML(), checks.Text(c), checks.Text(after))
		}
	})
	tally.Require(t, "holds", "violated", "inconclusive", "cured", "no cure")
}

func TestFreshIsTheSameUnderEveryEngine(t *testing.T) {
	const pair = "{protocol: dsaam, flows: [{from: a, to: b, period: 3, %s}, {from: b, to: a, %s}]}"
	for _, c := range []struct {
		there, back, maxAge string
		want                spec.Status
	}{
		{"max_age: 3", "period: 2", "", spec.Holds},
		{"max_age: 2", "period: 2", "", spec.Violated},
		{"max_age: 2", "period: 2", "9", spec.Violated},
		{"max_age: 9", "period: 2", "2", spec.Violated},
		{"start: 0", "period: 2", "3", spec.Holds},
		{"max_age: 0", "period: 3, kind: observation", "", spec.Holds},
		{"max_age: 9", "kind: event, lookahead: 1", "", spec.Holds},
		{"start: 0", "kind: event, lookahead: 1", "9", spec.Inconclusive},
		{"kind: observation", "period: 2, kind: observation", "9", spec.Inconclusive},
	} {
		s := open.Text(fmt.Sprintf(pair, c.there, c.back))
		for _, engine := range subject.Engines {
			if got := checkWithMaxAge(s, engine, c.maxAge).Result.Finding(subject.Fresh).Status; got != c.want {
				t.Errorf("%+v, %s: got %v", c, engine, got)
			}
		}
	}
}

func TestAStaleReadMayBeBeyondAnyClock(t *testing.T) {
	s := open.Text(`{protocol: dsaam, flows: [{from: a, to: b, period: 1000000000000}],
	  nodes: [{name: b, step: 1000000000001}]}`)
	const want = "at time 999999999999999999999999, b reads the value that a had at time 999999999999000000000000"
	if text := checks.Text(checkWithMaxAge(s, "proof", "5")); !strings.Contains(text, want) {
		t.Error(text)
	}
}

// echoTool's cure is the problem that it was given, with the first flow's bound.
type echoTool struct {
	foreign.Tool
	isSilent bool
}

func (e echoTool) Cure(setup setups.Setup, p foreign.Problem) string {
	d := setup.(*setups.DSAAM)
	switch {
	case e.isSilent:
		return ""
	case d.Flows[0].MaxAge == nil:
		return fmt.Sprint(p)
	}
	return fmt.Sprint(p, " ", d.Time.Format(*d.Flows[0].MaxAge))
}

func TestAnImportedScenarioGetsItsToolsCure(t *testing.T) {
	const pair = `{protocol: dsaam, flows: [{name: f, from: a, to: b, period: 2s, kind: observation},
	  {name: g, from: b, to: a, period: 1s, kind: %s}]}`
	for _, c := range []struct {
		kind, maxAge string
		isSilent     bool
		want         string
	}{
		{"observation", "", false, "cure: {deadlock-free f }\n\n"},
		{"observation", "", true, "cure: make f a state flow"},
		{"state", "1500ms", false, "cure: {fresh f b} 1.5 s\n\n"},
		{"state", "1500ms", true, "cure: set the period of f to 1.5 s\n\n"},
	} {
		setup := checks.Parse(fmt.Sprintf(pair, c.kind)).Setup.(*setups.DSAAM)
		s := must.Get(subject.New(must.Get(define(setup, cureLimits{tool: echoTool{isSilent: c.isSilent}}))))
		if text := checks.Text(checkWithMaxAge(s, "proof", c.maxAge)); !strings.Contains(text, c.want) {
			t.Errorf("want %q in\n%s", c.want, text)
		}
	}
}

func TestACureIsAPeriodThatTheSimulatorsCanHold(t *testing.T) {
	const flows = "flows: [{from: a, to: b, period: 10ms}, {from: b, to: a, period: 5ms}]"
	for resolution, want := range map[string]string{"us": "7500 us", "ms": "7 ms", "1.25ms": "7.5 ms", "5ms": "5 ms"} {
		s := open.Text("{protocol: dsaam, resolution: " + resolution + ", " + flows + "}")
		text := checks.Text(checkWithMaxAge(s, "proof", "7.5ms"))
		if !strings.Contains(text, "cure: set the period of a->b to "+want+"\n") {
			t.Errorf("%s: want %s in\n%s", resolution, want, text)
		}
	}
}
