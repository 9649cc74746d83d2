package countup

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/hakoniwaruns"
	"github.com/taktsim/takt/test/must"
)

// lastClocks returns the clocks at the end of a trace, by name.
func lastClocks(t *testing.T, setup *setups.Countup, trace *spec.Trace) map[string]spec.Ticks {
	sys := must.Get(spec.Compile(must.Get(model.New(setup))))
	clocks := map[string]spec.Ticks{}
	for i, clock := range must.Get(sys.Run(t.Context(), trace, nil)) {
		clocks[setup.Members[i].Name] = clock
	}
	return clocks
}

func TestRealHakoniwaRunsArePredictedToTheMicrosecond(t *testing.T) {
	for _, run := range hakoniwaruns.All("../../..") {
		for _, engine := range []string{"proof", "exhaustive"} {
			c := checks.Decide(t, open.Text(run.Scenario()), engine)
			// Killing an asset freezes a run whose set-up is sound.
			if !run.Froze || run.Killed != "" {
				if c.Result.Verdict() != spec.Holds {
					t.Errorf("%s, %s:\n%s", run.Name, engine, checks.Text(c))
				}
				continue
			}
			if c.Result.Verdict() != spec.Violated || c.Counterexample().Property != "deadlock-free" {
				t.Fatalf("%s, %s:\n%s", run.Name, engine, checks.Text(c))
			}
			got := lastClocks(t, checks.Parse(run.Scenario()).Setup.(*setups.Countup), c.Counterexample())
			run.Clocks["core"] = run.Core
			if diff := cmp.Diff(run.Clocks, got); diff != "" {
				t.Errorf("%s, %s: %s", run.Name, engine, diff)
			}
			for i, f := range c.Result.Findings {
				if f.Name == "deadlock-free" && *c.Claims[i].Story.Time != run.Core {
					t.Errorf("%s, %s: the hang is at %d", run.Name, engine, *c.Claims[i].Story.Time)
				}
			}
		}
	}
}

// The run that was killed shows the largest lag too: the core went on for as long as it could.
func TestTheLagOfAKilledAssetIsTheLargest(t *testing.T) {
	for _, run := range hakoniwaruns.All("../../..") {
		lag := checks.Decide(t, open.Text(run.Scenario()), "proof").Result.Readings[0]
		seen := run.Core - run.Clocks[run.Killed]
		if run.Killed != "" && (lag.Value != seen || !lag.Exact) {
			t.Errorf("%s lagged by %d, and takt says %+v", run.Name, seen, lag)
		}
	}
}

func TestUnderHakoniwaLagBoundsCountOnlyIfRequired(t *testing.T) {
	drone := open.Example("hakoniwa/drone")
	for _, engine := range []string{"auto", "proof", "reduced", "exhaustive"} {
		if got := checks.Decide(t, drone, engine).Result.Verdict(); got != spec.Holds {
			t.Errorf("%s: %v", engine, got)
		}
		required := must.Get(drone.Check(t.Context(), subject.Request{Engine: engine, Require: []string{"c.3"}}))
		if required.Result.Verdict() != spec.Violated {
			t.Errorf("%s, with c.3 required: %v", engine, required.Result.Verdict())
		}
	}
}

func TestTheExportOfHakoniwaLeavesLagBoundsSwitchedOff(t *testing.T) {
	setup := checks.Parse(checks.ReadFile("examples/hakoniwa/drone.yaml")).Setup
	config := must.Get(Protocol{}.Export("tla", setup))["MC.cfg"]
	if strings.Contains(config, "\nINVARIANT C3") || !strings.Contains(config, "\nINVARIANT A3") {
		t.Error(config)
	}
}
