package dsaam

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

var open = checks.Opener{Protocol: Protocol{}}

// genSystem draws flows of every kind among a few nodes, connected or not, and
// often in a circuit.
func genSystem(t *rapid.T, mostNodes, mostFlows int) *setups.DSAAM {
	setup := &setups.DSAAM{}
	node := func(n int) int {
		name := fmt.Sprint("n", n)
		if !slices.Contains(setup.Nodes, name) {
			setup.Nodes = append(setup.Nodes, name)
		}
		return slices.Index(setup.Nodes, name)
	}
	nodes := mostNodes - rapid.IntRange(0, mostNodes-2).Draw(t, "nodes")
	kinds := rapid.SampledFrom([]setups.FlowKind{
		setups.Observation, setups.Observation, setups.State, setups.Observation, setups.Event,
	})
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
		flow := setups.Flow{
			Name:   fmt.Sprint("f", f),
			Kind:   kinds.Draw(t, "kind"),
			From:   node(from),
			To:     []int{node(to)},
			Start:  spec.Ticks((f + rapid.IntRange(0, 3).Draw(t, "start")) % 4),
			Buffer: 1 + rapid.IntRange(0, 4).Draw(t, "buffer")/4,
		}
		if other := (to + 1) % nodes; other != from && rapid.IntRange(0, 5).Draw(t, "second sink") == 5 {
			flow.To = append(flow.To, node(other))
		}
		if flow.Kind == setups.Event {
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
func searchSmall(t *rapid.T, m spec.Model[model.State]) *spec.Result {
	r := must.Get(check.Exhaustive(t.Context(), m, check.Options{Workers: 1, MaxStates: 20_000}))
	if r.States > 20_000 {
		t.Skip("too large")
	}
	checks.RequireDecided(t, r)
	return r
}

func TestEnginesAgreeOnGeneratedTopologies(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 500, func(t *rapid.T) {
		setup := genSystem(t, 4, 4)
		s := open.Setup(setup)
		want := searchSmall(t, must.Get(model.New(setup)))
		checks.RequireReplays(t, s, want)
		for _, engine := range []string{"proof", "reduced", "auto", "random"} {
			got := checks.Decide(t, s, engine).Result
			checks.RequireAgreement(t, got, want)
			checks.RequireReplays(t, s, got)
			if engine == "reduced" || engine == "auto" || (engine == "proof" && want.Verdict() == spec.Holds) {
				checks.RequireDecided(t, got)
			}
			if engine == "proof" && got.Verdict() != want.Verdict() {
				t.Fatalf("proof leaves the verdict %v", got.Verdict())
			}
		}
		seen.Add(checks.Violated(want))
	})
	seen.Require(t, "", "repeatable", "deadlock-free progress", "deadlock-free progress repeatable", "progress")
}

// The named circuit is checked against a search with absolute time: no node can
// get stuck before its time, and its own nodes can at that time.
func TestStaticCircuitAnalysisMatchesSearch(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 500, func(t *rapid.T) {
		setup := genSystem(t, 3, 4)
		m := must.Get(model.New(setup))
		circuits := must.Get(theorem.DSAAM(setup)).Circuits
		hangs := searchSmall(t, m).Finding("progress").Status == spec.Violated
		if hangs != (len(circuits) > 0) {
			t.Fatalf("the analysis names %v, but the search says hangs: %v", circuits, hangs)
		}
		if !hangs {
			return
		}

		first := circuits[0]
		sys := must.Get(spec.Compile(m))
		waitsAt := func(s *model.State, n int) spec.Ticks {
			if node := s.Nodes[n]; node.Vertex == model.Co {
				return s.Inputs[node.M].T
			}
			return s.S[s.Nodes[n].M]
		}
		m.Packing = withAbsoluteTime(m.Packing)
		m.Properties = []spec.Property[model.State]{{
			Name: "sooner", Kind: spec.Sometimes,
			Holds: func(s *model.State) bool {
				return slices.ContainsFunc(sys.Stuck(s), func(n int) bool { return waitsAt(s, n) < first.Time })
			},
		}, {
			Name: "then", Kind: spec.Sometimes,
			Holds: func(s *model.State) bool {
				for _, n := range first.Nodes {
					if !slices.Contains(sys.Stuck(s), n) || waitsAt(s, n) != first.Time {
						return false
					}
				}
				return true
			},
		}}
		m.Packing.Ranges[len(m.Packing.Ranges)-1].Max = int64(first.Time) + 40
		r := must.Get(check.Exhaustive(t.Context(), m, check.Options{Workers: 1}))
		if r.Finding("sooner").Status == spec.Holds || r.Finding("then").Status != spec.Holds {
			t.Fatalf("%+v: %+v", first, r.Findings)
		}
		seen.Add("late", first.Time > 6)
	})
	seen.Require(t, "late true", "late false")
}

// withAbsoluteTime adds a slot for the first flow's S, in a connected system.
func withAbsoluteTime(p *spec.Packing[model.State]) *spec.Packing[model.State] {
	last := len(p.Ranges)
	return &spec.Packing[model.State]{
		Ranges: append(slices.Clone(p.Ranges), spec.Range{}),
		Pack: func(s *model.State, slots []int64) {
			p.Pack(s, slots)
			slots[last] = int64(s.S[0])
		},
		Unpack: func(slots []int64, s *model.State) {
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
		request := subject.Request{Engine: "proof", Only: []string{"progress"}}
		c := must.Get(open.Setup(setup).Check(t.Context(), request))
		for _, advice := range c.Claims[0].Advice {
			flow := &setup.Flows[slices.IndexFunc(setup.Flows, func(f setups.Flow) bool { return f.Name == advice.Of })]
			if advice.Key == "kind" {
				flow.Kind = setups.State
			} else {
				flow.Lookahead = advice.Value.(spec.Ticks)
			}
		}
		if got := checks.Decide(t, open.Setup(setup), "proof").Result.Verdict(); got != spec.Holds {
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
			if flow.Kind == setups.Event {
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
		trace := model.Schedule(setup, messages)
		status := confirmSchedule(setup, must.Get(theorem.DSAAM(setup)), trace)
		err := must.Get(spec.Compile(must.Get(model.New(setup)))).Follow(t.Context(), trace, nil)
		if (status == spec.Holds && err != nil) || status == spec.Violated {
			t.Fatalf("the theorem says %v of %v, and execution %v", status, messages, err)
		}
		seen.Add(status, err == nil)
	})
	seen.Require(t, "holds true", "inconclusive false")
}

func TestDSAAMDependsKeepsItsContract(t *testing.T) {
	seeded.Check(t, 2000, func(t *rapid.T) {
		checks.RequireDepends(t, must.Get(model.New(genSystem(t, 4, 5))))
	})
}

func TestFootprintsKeepTheirContract(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 150, func(t *rapid.T) {
		checks.RequireFootprints(t, must.Get(model.New(genSystem(t, 4, 5))), tally)
	})
	tally.Require(t, "recurs true")
}
