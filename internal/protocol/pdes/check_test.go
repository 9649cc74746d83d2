package pdes

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/seeded"
)

var open = checks.Opener{Protocol: Protocol{}}

func TestPDESExamples(t *testing.T) {
	for name, want := range map[string]string{
		"pdes/conservative": "", "pdes/time-warp": "", "pdes/migration": "",
		"pdes/zero-lookahead":        "deadlock-free progress",
		"pdes/false-lookahead":       "causality sequential",
		"pdes/unflushed-gvt":         "gvt sequential",
		"findings/printed-handshake": "no-event-lost no-lp-lost",
	} {
		s := open.Example(name)
		r := checks.Decide(t, s, "exhaustive").Result
		checks.RequireDecided(t, r)
		if checks.Violated(r) != want {
			t.Errorf("%s violates %q", name, checks.Violated(r))
		}
		checks.RequireReplays(t, s, r)
	}
}

// An event can overtake nothing here, since the LP goes to the leader. It is lost because its link
// was never cleared.
func TestThePrintedHandshakeDoesNotClearTheLinksBetweenFollowers(t *testing.T) {
	printed := checks.ReadFile("examples/findings/printed-handshake.yaml")
	source := strings.Replace(printed, "{lp: c, to: b}", "{lp: c, to: a}", 1)
	if got := checks.Violated(checks.Decide(t, open.Text(source), "exhaustive").Result); got != "no-event-lost" {
		t.Error(got)
	}
}

func drawRelay(t *rapid.T) *setups.PDES {
	lps := rapid.IntRange(2, 3).Draw(t, "lps")
	n := &setups.Relay{LPs: []string{"a", "b", "c"}[:lps]}
	for _, pair := range rapid.SliceOfNDistinct(rapid.IntRange(0, lps*lps-1), 2, 4, rapid.ID).Draw(t, "links") {
		l := setups.Link{From: pair / lps, To: pair % lps, Delay: spec.Ticks(rapid.IntRange(0, 2).Draw(t, "delay"))}
		if l.From >= l.To {
			l.Delay = max(l.Delay, 1)
		}
		l.Lookahead = l.Delay * spec.Ticks(rapid.IntRange(0, 1).Draw(t, "promises"))
		n.Links = append(n.Links, l)
	}
	for i := range 2 {
		at := spec.Ticks(rapid.IntRange(0, 1).Draw(t, "at"))
		n.Events = append(n.Events, setups.FirstEvent{LP: n.Links[i].From, At: at})
	}
	return &setups.PDES{Until: 4, Relay: n}
}

// lookaheadCycles returns the LPs on cycles without lookahead.
func lookaheadCycles(n *setups.Relay) (lps []int) {
	for start := range n.LPs {
		var reached []int
		for range n.LPs {
			for _, l := range n.Links {
				if l.Lookahead == 0 && l.From != l.To && (l.From == start || slices.Contains(reached, l.From)) {
					reached = append(reached, l.To)
				}
			}
		}
		if slices.Contains(reached, start) {
			lps = append(lps, start)
		}
	}
	return lps
}

func TestOnlyACycleWithoutLookaheadHangsTheConservativeProtocol(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 120, func(t *rapid.T) {
		setup := drawRelay(t)
		setup.Kernel = setups.Conservative
		r := checks.Decide(t, open.Setup(setup), "exhaustive").Result
		checks.RequireDecided(t, r)
		cycles := lookaheadCycles(setup.Relay)
		isOnACycle := func(e setups.FirstEvent) bool { return slices.Contains(cycles, e.LP) }
		startsOnOne := slices.ContainsFunc(setup.Relay.Events, isOnACycle)
		violated := checks.Violated(r)
		hangs := violated == "deadlock-free progress"
		if (violated != "" && !hangs) || (hangs && cycles == nil) || (startsOnOne && !hangs) {
			t.Fatalf("%s violates %q", setup.YAML(), violated)
		}
		tally.Add("hangs", violated != "")
	})
	tally.Require(t, "hangs true", "hangs false")
}

func TestTimeWarpCommitsTheSequentialRun(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 60, func(t *rapid.T) {
		setup := drawRelay(t)
		setup.Kernel = setups.Optimistic
		r := checks.Decide(t, open.Setup(setup), "exhaustive").Result
		checks.RequireDecided(t, r)
		if r.Verdict() != spec.Holds {
			t.Fatalf("%s violates %q", setup.YAML(), checks.Violated(r))
		}
		tally.Add("rollback", r.Finding("rollback").Status)
	})
	tally.Require(t, "rollback holds", "rollback violated")
}

func TestTheMendedHandshakeLosesNothingAndEnds(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 40, func(t *rapid.T) {
		setup := drawRelay(t)
		n := setup.Relay
		n.Migration = &setups.Migration{}
		for _, lp := range rapid.SliceOfNDistinct(rapid.IntRange(0, len(n.LPs)-1), 1, 3, rapid.ID).Draw(t, "movers") {
			by := rapid.IntRange(1, len(n.LPs)-1).Draw(t, "by")
			n.Migration.Moves = append(n.Migration.Moves, setups.Move{LP: lp, To: (lp + by) % len(n.LPs)})
		}
		if r := checks.Decide(t, open.Setup(setup), "exhaustive").Result; r.Verdict() != spec.Holds {
			t.Fatalf("%s violates %q; %s", setup.YAML(), checks.Violated(r), r.Incomplete)
		}
		n.Migration.AsPrinted = true
		printed := checks.Decide(t, open.Setup(setup), "exhaustive").Result
		tally.Add(fmt.Sprint(len(n.LPs), " as printed"), printed.Verdict())
	})
	tally.Require(t, "3 as printed violated", "2 as printed holds")
	if tally["2 as printed violated"] > 0 {
		t.Error("two processors have no link between followers")
	}
}
