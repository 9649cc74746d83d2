package suite

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/fuzz/internal/wire"
	fast "github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// draws lets rapid make, and shrink, the generators' choices.
type draws struct{ *rapid.T }

func (d draws) IntN(n int) int { return rapid.IntRange(0, n-1).Draw(d.T, "choice") }

func reloaded[T any](state T) (restored T) {
	must.Do(snapshot.Unmarshal(must.Get(snapshot.Marshal(&state)), &restored))
	return restored
}

func TestCountupMachine(t *testing.T) {
	seeded.Check(t, 300, func(t *rapid.T) {
		setup := Countup{Options: true}.Setup(draws{t}, nil).(*scenario.Countup)
		model, tree := must.Get(countup.New(setup)), must.Get(fast.New(setup))
		clocks := model.Init()
		tick := func(t *rapid.T, times int) {
			for range times {
				i := draws{t}.IntN(len(clocks))
				if clocks[i] == countup.Absent {
					continue
				}
				enabled, member := model.Actions[i].Guard(&clocks), tree.Member(setup.Members[i].Name)
				if stall := member.Stall(); (stall == nil) != enabled {
					t.Fatalf("%s is enabled: %v, and its stall is %v", member.Name(), enabled, stall)
				} else if stall != nil && !stall.Deadlock && !model.Actions[slices.IndexFunc(setup.Members, func(m scenario.Member) bool { return m.Name == stall.Cause })].Guard(&clocks) {
					t.Fatalf("%v, but that one cannot", stall)
				}
				if enabled {
					model.Actions[i].Effect(&clocks)
				}
				if now, progressed := member.Countup(); now != clocks[i] || progressed != enabled {
					t.Fatalf("%s is at %d (progressed: %v), want %d", member.Name(), now, progressed, clocks[i])
				}
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"tick":     func(t *rapid.T) { tick(t, 1) },
			"ticks":    func(t *rapid.T) { tick(t, 20) },
			"snapshot": func(*rapid.T) { tree = must.Get(fast.Restore(reloaded(tree.State()))) },
			"join or leave": func(t *rapid.T) {
				i := draws{t}.IntN(len(clocks))
				switch m := setup.Members[i]; {
				case m.IsCore():
				case clocks[i] == countup.Absent:
					clocks.Join(setup, i)
					must.Get(tree.Member(setup.Members[m.Parent].Name).Join(m.Name, m.Step))
				default:
					clocks.Leave(i)
					must.Do(tree.Member(m.Name).Leave())
				}
			},
			"": func(t *rapid.T) {
				want, got, state := map[string]spec.Ticks{}, map[string]spec.Ticks{}, tree.State()
				for i, clock := range clocks {
					if clock != countup.Absent {
						want[setup.Members[i].Name] = clock
					}
				}
				for i, clock := range state.Clocks {
					got[state.Setup.Members[i].Name] = clock
				}
				if diff := cmp.Diff(want, got); diff != "" {
					t.Fatal(diff)
				}
			},
		})
	})
}

// chooser is a node that lets rapid choose its periods and events.
type chooser struct {
	src   *Source
	setup *scenario.DSAAM
	node  int
}

func (c chooser) Consume(n *dsaam.Node[int], m *dsaam.Message[int]) error {
	f := (*c.src).IntN(len(c.setup.Flows))
	if flow := c.setup.Flows[f]; flow.From == c.node && flow.Kind == scenario.Event {
		return n.Raise(f, max(m.Time+flow.Lookahead, flow.Start)+spec.Ticks((*c.src).IntN(3))*c.setup.Quantum(), 0)
	}
	return nil
}

func (c chooser) Emit(n *dsaam.Node[int], m *dsaam.Message[int]) error {
	m.Next = m.Time + pick(*c.src, c.setup.Flows[m.Flow].Periods...)
	return c.Consume(n, m)
}

func TestDSAAMMachine(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 300, func(t *rapid.T) {
		var src Source = draws{t}
		setup := DSAAMSystem{}.Setup(src, nil).(*scenario.DSAAM)
		var handlers []dsaam.Handler[int]
		for n := range setup.Nodes {
			handlers = append(handlers, chooser{&src, setup, n})
		}
		referee, system := NewReferee(setup), must.Get(dsaam.New(setup, handlers))
		step := func(t *rapid.T, times int) {
			for src = (draws{t}); times > 0; times-- {
				node, reply := src.IntN(len(setup.Nodes)), wire.Reply{Did: "wait"}
				if task, done, err := system.Step(node); must.Get(done, err) {
					reply = wire.Reply{Did: map[bool]string{true: "emit", false: "consume"}[task.Emits], Flow: setup.Flows[task.Flow].Name, Time: task.Time}
					reply.Next = system.Node(node).Ports()[task.Port].Time
					seen.Add(reply.Did, setup.Flows[task.Flow].Kind)
				}
				if d := referee.Check(node, reply); d != nil {
					t.Fatalf("%+v", d)
				}
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"step":     func(t *rapid.T) { step(t, 1) },
			"steps":    func(t *rapid.T) { step(t, 20) },
			"snapshot": func(*rapid.T) { system = must.Get(dsaam.Restore(setup, handlers, reloaded(system.State()))) },
			"": func(t *rapid.T) {
				var want, got [][]spec.Ticks
				for f, flow := range system.State().Flows {
					want, got = append(want, referee.state.S[f:f+1]), append(got, []spec.Ticks{flow.Next})
					for k, buffer := range flow.Buffers {
						in, ports := referee.state.Inputs[referee.flows[f].inputs[k]], system.Node(setup.Flows[f].To[k]).Ports()
						chain := []spec.Ticks{ports[slices.IndexFunc(ports, func(p dsaam.Task) bool { return p.Flow == f })].Time}
						for _, m := range buffer {
							chain = append(chain, m.Next)
						}
						want, got = append(want, append([]spec.Ticks{in.T}, in.B...)), append(got, chain)
					}
				}
				if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
					t.Fatal(diff)
				}
			},
		})
	})
	for _, kind := range []string{"state", "observation", "event"} {
		seen.Require(t, fmt.Sprint("emit ", kind), fmt.Sprint("consume ", kind))
	}
}

func TestAnUndecidedHistoryIsNotPassed(t *testing.T) {
	setup := &scenario.Countup{Members: []scenario.Member{{Name: "core", Step: 1, MaxDelay: 100, Parent: -1}}}
	calls := []wire.Call{{}, {Request: wire.Request{Op: "tick", Name: "core"}, Reply: wire.Reply{Time: 1}, Client: 1, Start: 1, End: 2}}
	// Any subset of these overlapping joins can come first, and none explains the last read.
	for i := range 24 {
		setup.Members = append(setup.Members, scenario.Member{Name: fmt.Sprint("a", i), Step: 1})
		calls = append(calls, wire.Call{Request: wire.Request{Op: "join", Name: fmt.Sprint("a", i)}, Reply: wire.Reply{OK: true}, Client: i + 1, Start: 3, End: 4})
	}
	calls = append(calls, wire.Call{Request: wire.Request{Op: "time", Name: "core"}, Reply: wire.Reply{Time: 7}, Client: 1, Start: 5, End: 6})
	if out := (Concurrent{Patience: 1}).Judge(setup, calls); !out.Unknown || out.Deviation != nil {
		t.Errorf("got %+v", out)
	}
}
