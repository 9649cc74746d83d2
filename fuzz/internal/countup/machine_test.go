package countup

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	impl "github.com/taktsim/takt/impl/countup"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestCountupMachine(t *testing.T) {
	seeded.Check(t, 300, func(t *rapid.T) {
		setup := Sequential{Options: true}.Setup(seeded.Draws{T: t}, nil).(*setups.Countup)
		rules := must.Get(model.New(setup))
		tree := must.Get(impl.New(setup))
		clocks := rules.Init()
		tick := func(t *rapid.T, times int) {
			for range times {
				i := seeded.Draws{T: t}.IntN(len(clocks))
				if clocks[i] == model.Absent {
					continue
				}
				tickBoth(t, setup, rules, &clocks, tree, i)
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"tick":     func(t *rapid.T) { tick(t, 1) },
			"ticks":    func(t *rapid.T) { tick(t, 20) },
			"snapshot": func(*rapid.T) { tree = must.Get(impl.Restore(must.Get(suite.ThroughSnapshot(tree.State())))) },
			"join or leave": func(t *rapid.T) {
				i := seeded.Draws{T: t}.IntN(len(clocks))
				switch m := setup.Members[i]; {
				case m.IsCore():
				case clocks[i] == model.Absent:
					clocks.Join(setup, i)
					must.Get(tree.Member(setup.Members[m.Parent].Name).Join(m.Name, m.Step))
				default:
					clocks.Leave(i)
					must.Do(tree.Member(m.Name).Leave())
				}
			},
			"": func(t *rapid.T) { requireSameClocks(t, setup, clocks, tree) },
		})
	})
}

// tickBoth has member i count up in the model and in the tree, and requires the same of both.
func tickBoth(
	t *rapid.T, setup *setups.Countup, rules spec.Model[model.Clocks], clocks *model.Clocks, tree *impl.Tree, i int,
) {
	enabled := rules.Actions[i].Guard(clocks)
	member := tree.Member(setup.Members[i].Name)
	stall := member.Stall()
	if (stall == nil) != enabled {
		t.Fatalf("%s is enabled: %v, and its stall is %v", member.Name(), enabled, stall)
	}
	if stall != nil && !stall.Deadlock {
		isCause := func(m setups.Member) bool { return m.Name == stall.Cause }
		cause := slices.IndexFunc(setup.Members, isCause)
		if !rules.Actions[cause].Guard(clocks) {
			t.Fatalf("%v, but that one cannot", stall)
		}
	}
	if enabled {
		rules.Actions[i].Effect(clocks)
	}
	if now, progressed := member.Countup(); now != (*clocks)[i] || progressed != enabled {
		t.Fatalf("%s is at %d (progressed: %v), want %d", member.Name(), now, progressed, (*clocks)[i])
	}
}

// requireSameClocks compares the members that are present, by name.
func requireSameClocks(t *rapid.T, setup *setups.Countup, clocks model.Clocks, tree *impl.Tree) {
	want := map[string]spec.Ticks{}
	for i, clock := range clocks {
		if clock != model.Absent {
			want[setup.Members[i].Name] = clock
		}
	}

	got := map[string]spec.Ticks{}
	state := tree.State()
	for i, clock := range state.Clocks {
		got[state.Setup.Members[i].Name] = clock
	}

	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatal(diff)
	}
}

func TestAnUndecidedHistoryIsNotPassed(t *testing.T) {
	setup := &setups.Countup{Members: []setups.Member{{Name: "core", Step: 1, MaxDelay: 100, Parent: -1}}}
	calls := []wire.Call{{}}
	add := func(op, name string, reply wire.Reply, client int, start int64) {
		request := wire.Request{Op: op, Name: name}
		calls = append(calls, wire.Call{Request: request, Reply: reply, Client: client, Start: start, End: start + 1})
	}

	add("tick", "core", wire.Reply{Time: 1}, 1, 1)
	// Any subset of these overlapping joins can come first, and none explains the last read.
	for i := range 24 {
		setup.Members = append(setup.Members, setups.Member{Name: fmt.Sprint("a", i), Step: 1})
		add("join", fmt.Sprint("a", i), wire.Reply{OK: true}, i+1, 3)
	}
	add("time", "core", wire.Reply{Time: 7}, 1, 5)

	if out := (Concurrent{Timeout: 1}).JudgeHistory(setup, calls); !out.Undecided || out.Deviation != nil {
		t.Errorf("got %+v", out)
	}
}
