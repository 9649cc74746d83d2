package protocols

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// genSystem draws flows of every kind among a few nodes, connected or not, and
// often in a circuit.
func genSystem(t *rapid.T, mostNodes, mostFlows int) *scenario.DSAAM {
	setup := &scenario.DSAAM{}
	node := func(n int) int {
		name := fmt.Sprint("n", n)
		if !slices.Contains(setup.Nodes, name) {
			setup.Nodes = append(setup.Nodes, name)
		}
		return slices.Index(setup.Nodes, name)
	}
	nodes := mostNodes - rapid.IntRange(0, mostNodes-2).Draw(t, "nodes")
	kinds := rapid.SampledFrom([]scenario.FlowKind{scenario.Observation, scenario.Observation, scenario.State, scenario.Observation, scenario.Event})
	periods := rapid.SampledFrom([][]spec.Ticks{{2}, {4}, {3}, {6}, {1}, {2, 3}, {6, 4}, {5}, {5, 3}, {5, 4, 7}})
	from, to := 0, 1
	for f := range rapid.IntRange(2, mostFlows).Draw(t, "flows") {
		switch shape := rapid.IntRange(0, 4).Draw(t, "shape"); {
		case f == 0:
		case shape == 4 && nodes > 3:
			from, to = 2, 3
		case shape == 0:
			from, to = to, from
		case shape == 1:
			from, to = to, (to+1)%nodes
		default:
			from = nodes - 1 - rapid.IntRange(0, nodes-1).Draw(t, "from")
			to = (from + nodes - rapid.IntRange(1, nodes-1).Draw(t, "to")) % nodes
		}
		flow := scenario.Flow{
			Name: fmt.Sprint("f", f), Kind: kinds.Draw(t, "kind"), From: node(from), To: []int{node(to)},
			Start: spec.Ticks((f + rapid.IntRange(0, 3).Draw(t, "start")) % 4), Buffer: 1 + rapid.IntRange(0, 4).Draw(t, "buffer")/4,
		}
		if other := (to + 1) % nodes; other != from && rapid.IntRange(0, 5).Draw(t, "second sink") == 5 {
			flow.To = append(flow.To, node(other))
		}
		if flow.Kind == scenario.Event {
			flow.Lookahead = spec.Ticks(rapid.IntRange(0, 3).Draw(t, "lookahead"))
		} else {
			flow.Periods = periods.Draw(t, "periods")
		}
		setup.Flows = append(setup.Flows, flow)
	}
	t.Logf("%+v", setup.Flows)
	return setup
}

// searchSmall returns the exhaustive result, and skips a system that is too large.
func searchSmall(t *rapid.T, model spec.Model[dsaam.State]) *spec.Result {
	r := must.Get(check.Exhaustive(t.Context(), model, check.Options{Workers: 1, MaxStates: 20_000}))
	if r.States > 20_000 {
		t.Skip("too large")
	}
	requireDecided(t, r)
	return r
}

func TestEnginesAgreeOnGeneratedTopologies(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 500, func(t *rapid.T) {
		setup := genSystem(t, 4, 4)
		s := openSetup("dsaam", setup)
		want := searchSmall(t, must.Get(dsaam.New(setup)))
		requireReplays(t, s, want)
		for _, engine := range []string{"proof", "reduced", "auto", "random"} {
			got := decide(t, s, engine).Result
			requireAgreement(t, got, want)
			requireReplays(t, s, got)
			if engine == "reduced" || engine == "auto" || (engine == "proof" && want.Verdict() == spec.Holds) {
				requireDecided(t, got)
			}
			if engine == "proof" && got.Verdict() != want.Verdict() {
				t.Fatalf("proof leaves the verdict %v", got.Verdict())
			}
		}
		seen.Add(violatedIn(want))
	})
	seen.Require(t, "", "repeatable", "deadlock-free progress", "deadlock-free progress repeatable", "progress")
}

// The named circuit is checked against a search with absolute time: no node can
// get stuck before its time, and its own nodes can at that time.
func TestStaticCircuitAnalysisMatchesSearch(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 500, func(t *rapid.T) {
		setup := genSystem(t, 3, 4)
		model := must.Get(dsaam.New(setup))
		circuits := must.Get(theorem.DSAAM(setup)).Circuits
		if hangs := searchSmall(t, model).Finding("progress").Status == spec.Violated; hangs != (len(circuits) > 0) {
			t.Fatalf("the analysis names %v, but the search says hangs: %v", circuits, hangs)
		} else if !hangs {
			return
		}
		first, sys := circuits[0], must.Get(spec.Compile(model))
		waitsAt := func(s *dsaam.State, n int) spec.Ticks {
			if node := s.Nodes[n]; node.Vertex == dsaam.Co {
				return s.Inputs[node.M].T
			}
			return s.S[s.Nodes[n].M]
		}
		model.Packing = withAbsoluteTime(model.Packing)
		model.Properties = []spec.Property[dsaam.State]{{
			Name: "sooner", Kind: spec.Sometimes,
			Holds: func(s *dsaam.State) bool {
				return slices.ContainsFunc(sys.Stuck(s), func(n int) bool { return waitsAt(s, n) < first.Time })
			},
		}, {
			Name: "then", Kind: spec.Sometimes,
			Holds: func(s *dsaam.State) bool {
				return !slices.ContainsFunc(first.Nodes, func(n int) bool { return !slices.Contains(sys.Stuck(s), n) || waitsAt(s, n) != first.Time })
			},
		}}
		model.Packing.Ranges[len(model.Packing.Ranges)-1].Max = int64(first.Time) + 40
		r := must.Get(check.Exhaustive(t.Context(), model, check.Options{Workers: 1}))
		if r.Finding("sooner").Status == spec.Holds || r.Finding("then").Status != spec.Holds {
			t.Fatalf("%+v: %+v", first, r.Findings)
		}
		seen.Add("late", first.Time > 6)
	})
	seen.Require(t, "late true", "late false")
}

// withAbsoluteTime adds a slot for the first flow's S, in a connected system.
func withAbsoluteTime(p *spec.Packing[dsaam.State]) *spec.Packing[dsaam.State] {
	last := len(p.Ranges)
	return &spec.Packing[dsaam.State]{
		Ranges: append(slices.Clone(p.Ranges), spec.Range{}),
		Pack: func(s *dsaam.State, slots []int64) {
			p.Pack(s, slots)
			slots[last] = int64(s.S[0])
		},
		Unpack: func(slots []int64, s *dsaam.State) {
			shifted := slices.Clone(slots)
			for f := range s.S {
				shifted[f] += slots[last]
			}
			p.Unpack(shifted, s)
		},
	}
}

func TestFollowingTheAdviceCuresEveryCircuit(t *testing.T) {
	seeded.Check(t, 500, func(t *rapid.T) {
		setup := genSystem(t, 5, 12)
		c := must.Get(openSetup("dsaam", setup).Check(t.Context(), subject.Request{Engine: "proof", Only: []string{"progress"}}))
		for _, advice := range c.Claims[0].Advice {
			flow := &setup.Flows[slices.IndexFunc(setup.Flows, func(f scenario.Flow) bool { return f.Name == advice.Of })]
			if advice.Key == "kind" {
				flow.Kind = scenario.State
			} else {
				flow.Lookahead = advice.Value.(spec.Ticks)
			}
		}
		if got := decide(t, openSetup("dsaam", setup), "proof").Result.Verdict(); got != spec.Holds {
			t.Fatalf("after %v it is %v", c.Claims[0].Advice, got)
		}
	})
}

func TestSchedulesThatTheTheoremAllowsCanBeExecuted(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 2000, func(t *rapid.T) {
		setup := genSystem(t, 4, 4)
		until := spec.Ticks(rapid.IntRange(3, 14).Draw(t, "until"))
		var messages [][]int64
		for _, flow := range setup.Flows {
			gaps := flow.Periods
			if flow.Kind == scenario.Event {
				gaps = []spec.Ticks{setup.Quantum()}
			}
			counts := make([]int64, len(gaps))
			for next := flow.Start - spec.Ticks(rapid.IntRange(0, 9).Draw(t, "excess")/8*3); next < until; {
				k := rapid.IntRange(0, len(gaps)-1).Draw(t, "period")
				counts[k]++
				next += gaps[k]
			}
			messages = append(messages, counts)
		}
		trace := dsaam.Schedule(setup, messages)
		status := confirmDSAAM(setup, must.Get(theorem.DSAAM(setup)), trace)
		err := must.Get(spec.Compile(must.Get(dsaam.New(setup)))).Follow(t.Context(), trace, nil)
		if (status == spec.Holds && err != nil) || status == spec.Violated {
			t.Fatalf("the theorem says %v of %v, and execution %v", status, messages, err)
		}
		seen.Add(status, err == nil)
	})
	seen.Require(t, "holds true", "inconclusive false")
}

func TestDSAAMDependsKeepsItsContract(t *testing.T) {
	seeded.Check(t, 2000, func(t *rapid.T) {
		requireDependsContract(t, must.Get(spec.Compile(must.Get(dsaam.New(genSystem(t, 4, 5))))))
	})
}
