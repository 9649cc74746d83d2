package dsaam

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
)

// The nodes are a and b. The flows, and so the inputs, are fast, slow and back.
const soundSystem = `{protocol: dsaam, flows: [{name: fast, from: a, to: [b], period: 2},
  {name: slow, from: a, to: [b], period: 4, start: 1}, {name: back, from: b, to: [a], period: 3}]}`

func bWaits(s *model.State) bool { return s.Nodes[1].Vertex == model.Wa }

// brokenRules each edit one action of soundSystem. The story is what a report must say of that.
var brokenRules = []struct {
	rule, action, story string
	edit                func(*spec.Action[model.State])
}{{
	rule:   "rule-1",
	action: "b: bc slow",
	story:  "b consumes slow at 1 before fast at 0",
	edit: func(a *spec.Action[model.State]) {
		a.Guard = func(s *model.State) bool { return bWaits(s) && s.Inputs[1].T < s.S[2] }
	},
}, {
	rule:   "rule-2",
	action: "b: be back +3",
	story:  "b emits back at 3 before it has consumed fast at 0",
	edit:   func(a *spec.Action[model.State]) { a.Guard = bWaits },
}, {
	rule:   "rule-3",
	action: "b: bc fast",
	story:  "b consumes fast at 0 before it has emitted back at 0",
	edit: func(a *spec.Action[model.State]) {
		a.Guard = func(s *model.State) bool { return bWaits(s) && s.Inputs[0].T <= min(s.Inputs[1].T, s.S[2]) }
	},
}, {
	rule:   "rule-4",
	action: "a: snd fast to b",
	story:  "b has lost a message: it expects fast at 0 and holds [4], but its source goes on at 4",
	edit: func(a *spec.Action[model.State]) {
		a.Guard = func(s *model.State) bool { return s.Inputs[0].Owed }
		a.Effect = func(s *model.State) {
			s.Inputs[0].B = append(s.Inputs[0].B[:0], s.Nodes[0].Next)
			s.Inputs[0].Owed = false
		}
	},
}}

func TestBreakingEachOfTheFourRulesIsCaught(t *testing.T) {
	for _, broken := range brokenRules {
		d := must.Get(define(checks.Parse(soundSystem).Setup.(*setups.DSAAM), cureLimits{}))
		if got := checks.Decide(t, must.Get(subject.New(d)), "exhaustive").Result.Verdict(); got != spec.Holds {
			t.Fatalf("the sound system is %v", got)
		}
		isBroken := func(a spec.Action[model.State]) bool { return a.Name == broken.action }
		broken.edit(&d.Model.Actions[slices.IndexFunc(d.Model.Actions, isBroken)])
		s := must.Get(subject.New(d))
		for _, engine := range []string{"exhaustive", "reduced", "random"} {
			c := checks.Decide(t, s, engine)
			f := c.Result.Finding(broken.rule)
			isTold := strings.Contains(checks.Text(c), broken.story)
			if f.Status != spec.Violated || len(f.Trace.Steps) > 20 || (engine != "random" && !isTold) {
				t.Errorf("%s, %s: want %q in\n%s", broken.rule, engine, broken.story, checks.Text(c))
			}
			checks.RequireReplays(t, s, c.Result)
		}
	}
}

func TestDSAAMExamplesDoWhatTheySay(t *testing.T) {
	for name, want := range map[string]string{
		"paper": "repeatable", "robot": "", "request-response": "", "starved": "progress",
		"observation-circuit-live": "", "observation-circuit-hangs": "deadlock-free progress",
	} {
		for _, engine := range []string{"proof", "reduced", "exhaustive"} {
			r := checks.Decide(t, open.Example("dsaam/"+name), engine).Result
			checks.RequireDecided(t, r)
			if checks.Violated(r) != want {
				t.Errorf("%s, %s: violated %q, want %q", name, engine, checks.Violated(r), want)
			}
		}
	}
}

func TestAStarvedNodeGetsALasso(t *testing.T) {
	for _, engine := range []string{"exhaustive", "reduced", "random"} {
		c := checks.Decide(t, open.Example("dsaam/starved"), engine)
		isTold := strings.Contains(checks.Text(c), "starved, while others run on: a, b")
		if c.Result.Finding("progress").Trace.Loop == 0 || !isTold {
			t.Errorf("%s:\n%s", engine, checks.Text(c))
		}
	}
}

func TestAnEventCircuitNeedsSomeLookahead(t *testing.T) {
	for lookahead, want := range map[int]spec.Status{0: spec.Violated, 1: spec.Holds, 5: spec.Holds} {
		s := open.Text(fmt.Sprintf(`{protocol: dsaam, flows: [{from: a, to: [b], kind: event, lookahead: 0},
		  {from: b, to: [a], kind: event, lookahead: %d}, {from: a, to: [c], period: 2}]}`, lookahead))
		for _, engine := range []string{"proof", "exhaustive"} {
			if got := checks.Decide(t, s, engine).Result.Verdict(); got != want {
				t.Errorf("lookahead %d, %s: %v", lookahead, engine, got)
			}
		}
	}
}

func TestALookaheadLetsASourceRespondAheadOfItsTurn(t *testing.T) {
	sc := checks.Parse(`{protocol: dsaam, flows: [{from: a, to: [b], kind: event, lookahead: 5},
	  {from: c, to: [a], period: 1}]}`)
	m := must.Get(model.New(sc.Setup.(*setups.DSAAM)))
	m.Properties = []spec.Property[model.State]{{
		Name: "ahead", Kind: spec.Sometimes,
		Holds: func(s *model.State) bool { return s.Inputs[0].T == s.Inputs[1].T+5 },
	}, {
		Name:  "not too far",
		Holds: func(s *model.State) bool { return s.Inputs[0].T <= s.Inputs[1].T+5 },
	}, {
		Name: "early", Kind: spec.Sometimes,
		Holds: func(s *model.State) bool { return s.Nodes[0].Vertex == model.Em && s.S[0] > s.Inputs[1].T },
	}}
	s := must.Get(subject.New(subject.Definition[model.State]{Model: m}))
	if c := checks.Decide(t, s, "exhaustive"); c.Result.Verdict() != spec.Holds {
		t.Error(checks.Text(c))
	}
}

func TestRoundedRatesMeetLate(t *testing.T) {
	s := open.Text(`{protocol: dsaam, flows: [{name: x, from: a, to: [b], period: 16666667ns, kind: observation},
	  {name: y, from: b, to: [a], period: 33333333ns, start: 1ms, kind: observation}]}`)
	c := checks.Decide(t, s, "auto")
	// 16666667 k = 1000000 + 33333333 j first holds for k = 2000000 and j = 1000000.
	const want = "the circuit of x, y can first hang at 33333.334 s"
	if !strings.Contains(checks.Text(c), want) || c.Result.Finding("deadlock-free").Trace.Schedule == nil {
		t.Errorf("want %q in\n%s", want, checks.Text(c))
	}
	if !testing.Short() {
		checks.RequireReplays(t, s, c.Result)
	}
}

// swarm returns 1,000 nodes: a world, and 333 robots of three nodes each that also
// talk to their neighbours.
func swarm(sensing, talking string) string {
	const (
		sense = "- {from: sensor%d, to: [brain%[1]d], period: %dus, start: %dus, kind: %s}\n"
		drive = "- {from: brain%d, to: [motor%[1]d], period: [20ms, 30ms]}\n"
		move  = "- {from: motor%d, to: [world], period: 10ms}\n"
		talk  = "- {from: brain%d, to: [brain%d, brain%d], period: %dus, start: %dus, kind: %s}\n"
	)
	var text strings.Builder
	text.WriteString("protocol: dsaam\nbuffer: 2\nflows:\n- {name: world, from: world, period: 10000us, to: [")
	for r := range 333 {
		fmt.Fprintf(&text, "sensor%d, ", r)
	}
	text.WriteString("]}\n")
	for r := range 333 {
		fmt.Fprintf(&text, sense, r, 20000+r, r, sensing)
		fmt.Fprintf(&text, drive, r)
		fmt.Fprintf(&text, move, r)
		fmt.Fprintf(&text, talk, r, (r+1)%333, (r+332)%333, 50000+r, 7*r*r, talking)
	}
	return text.String()
}

var swarms = []struct {
	name, sensing, talking string
	verdict                spec.Status
}{{"live", "observation", "state", spec.Holds}, {"hangs", "observation", "observation", spec.Violated}}

func TestAThousandNodesAreDecidedByProof(t *testing.T) {
	for _, w := range swarms {
		s := open.Text(swarm(w.sensing, w.talking))
		c := checks.Decide(t, s, "auto")
		checks.RequireDecided(t, c.Result)
		isWhole := strings.HasPrefix(c.Summary, "1,000 nodes")
		if !isWhole || c.Result.Engine != "proof" || c.Result.Verdict() != w.verdict {
			t.Errorf("%s:\n%s", w.name, checks.Text(c))
		}
		if f := c.Result.Finding("deadlock-free"); f.Status == spec.Violated && f.Trace == nil {
			t.Errorf("%s: no trace: %s", w.name, f.Reason)
		}
	}
}

func BenchmarkThousandNodes(b *testing.B) {
	for _, w := range swarms {
		source := swarm(w.sensing, w.talking)
		b.Run(w.name, func(b *testing.B) {
			for b.Loop() {
				checks.Decide(b, open.Text(source), "auto")
			}
		})
	}
}

func TestGraphvizDrawsAnyNameAsText(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	sc := checks.Parse(`{protocol: dsaam, flows: [{name: '</b>&>];', from: '<script>', to: ['\N', '}'], period: [1, 2]},
	  {from: '}', to: ['<script>'], kind: event, lookahead: 2}]}`)
	cmd := exec.CommandContext(t.Context(), "dot", "-Tsvg")
	cmd.Stdin = strings.NewReader(must.Get(Protocol{}.Export("dot", sc.Setup))["diagrams.dot"])
	svg, err := cmd.CombinedOutput()
	for _, want := range []string{"&lt;script&gt;</text>", `>\N</text>`, "&lt;/b&gt;&amp;&gt;];", "(response)"} {
		if err != nil || !strings.Contains(string(svg), want) {
			t.Fatalf("want %s (%v) in\n%s", want, err, svg)
		}
	}
}

func TestASourceThatNothingDrivesServesAllItsSinks(t *testing.T) {
	s := open.Text(`{protocol: dsaam, flows: [{from: a, to: b, kind: event, lookahead: 1},
	  {from: a, to: c, kind: event, lookahead: 2}]}`)
	if r := checks.Decide(t, s, "exhaustive").Result; r.Verdict() != spec.Holds {
		t.Errorf("got %+v", r)
	}
}

func TestSeveralPeriodsWithLargeTimes(t *testing.T) {
	for _, c := range []struct{ first, second, violated string }{{
		first:    "{from: a, to: c, period: [6, 10, 15]}",
		second:   "{from: b, to: c, period: 2, start: 1000000000001}",
		violated: "repeatable",
	}, {
		first:    "{from: a, to: b, kind: observation, period: [16666667ns, 33333333ns]}",
		second:   "{from: b, to: a, kind: observation, period: 10ms, start: 1ms}",
		violated: "deadlock-free progress",
	}, {
		first:    "{from: a, to: b, kind: observation, period: [16666667ns, 33333333ns, 20000003ns]}",
		second:   "{from: b, to: a, kind: observation, period: 10ms}",
		violated: "deadlock-free progress",
	}} {
		flows := c.first + ", " + c.second
		r := checks.Decide(t, open.Text("{protocol: dsaam, flows: ["+flows+"]}"), "proof").Result
		if checks.Violated(r) != c.violated || r.Finding(strings.Fields(c.violated)[0]).Trace == nil {
			t.Errorf("%s: %+v", flows, r)
		}
	}
}

func TestALatticeOfObservationsIsDecided(t *testing.T) {
	const (
		flowThere = "- {from: n%d, to: n%d, kind: observation, period: 2}\n"
		flowBack  = "- {from: n%d, to: n%d, kind: observation, period: %d, start: 1}\n"
	)
	for back, want := range map[int]spec.Status{2: spec.Holds, 3: spec.Violated} {
		var flows strings.Builder
		for n := range 32 * 32 {
			for _, next := range []int{n + 1, n + 32} {
				if next < 32*32 && (next == n+32 || next%32 != 0) {
					fmt.Fprintf(&flows, flowThere, n, next)
					fmt.Fprintf(&flows, flowBack, next, n, back)
				}
			}
		}
		s := open.Text("protocol: dsaam\nflows:\n" + flows.String())
		if got := checks.Decide(t, s, "proof").Result.Verdict(); got != want {
			t.Errorf("period %d back: %v", back, got)
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	open.TimeSearch(b, "five-nodes", "rule-1", "rule-2", "rule-3", "deadlock-free")
}
