package dsaam

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	impl "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// chooser is a node that lets rapid choose its periods and events.
type chooser struct {
	src   *draw.Source
	setup *setups.DSAAM
	node  int
}

func (c chooser) Consume(n *impl.Node[int], m *impl.Message[int]) error {
	f := (*c.src).IntN(len(c.setup.Flows))
	if flow := c.setup.Flows[f]; flow.From == c.node && flow.Kind == setups.Event {
		earliest := max(m.Time+flow.Lookahead, flow.Start)
		return n.Raise(f, earliest+draw.Ticks(*c.src, 0, 2)*c.setup.Quantum(), 0)
	}
	return nil
}

func (c chooser) Emit(n *impl.Node[int], m *impl.Message[int]) error {
	m.Next = m.Time + draw.Pick(*c.src, c.setup.Flows[m.Flow].Periods...)
	return c.Consume(n, m)
}

func TestDSAAMMachine(t *testing.T) {
	seen := seeded.Tally{}
	seeded.Check(t, 300, func(t *rapid.T) {
		var src draw.Source = seeded.Draws{T: t}
		setup := System{}.Setup(src, nil).(*setups.DSAAM)
		var handlers []impl.Handler[int]
		for n := range setup.Nodes {
			handlers = append(handlers, chooser{&src, setup, n})
		}
		referee := newReferee(setup)
		system := must.Get(impl.New(setup, handlers))
		step := func(t *rapid.T, times int) {
			src = seeded.Draws{T: t}
			for range times {
				node := src.IntN(len(setup.Nodes))
				reply := wire.Reply{Did: "wait"}
				if task, done, err := system.Step(node); must.Get(done, err) {
					reply = wire.Reply{Did: "consume", Flow: setup.Flows[task.Flow].Name, Time: task.Time}
					if task.Emits {
						reply.Did = "emit"
					}
					reply.Next = system.Node(node).Ports()[task.Port].Time
					seen.Add(reply.Did, setup.Flows[task.Flow].Kind)
				}
				if d := referee.checkStep(node, reply); d != nil {
					t.Fatalf("%+v", d)
				}
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"step":  func(t *rapid.T) { step(t, 1) },
			"steps": func(t *rapid.T) { step(t, 20) },
			"snapshot": func(*rapid.T) {
				state := must.Get(suite.ThroughSnapshot(system.State()))
				system = must.Get(impl.Restore(setup, handlers, state))
			},
			"": func(t *rapid.T) { requireSameState(t, referee, system) },
		})
	})
	for _, kind := range []string{"state", "observation", "event"} {
		seen.Require(t, fmt.Sprint("emit ", kind), fmt.Sprint("consume ", kind))
	}
}

// requireSameState compares the timestamps of every output, input and buffered message.
func requireSameState(t *rapid.T, r *referee, system *impl.System[int]) {
	var want, got [][]spec.Ticks
	for f, flow := range system.State().Flows {
		want = append(want, r.state.S[f:f+1])
		got = append(got, []spec.Ticks{flow.Next})

		for k, buffer := range flow.Buffers {
			in := r.state.Inputs[r.flows[f].inputs[k]]
			want = append(want, append([]spec.Ticks{in.T}, in.B...))

			ports := system.Node(r.setup.Flows[f].To[k]).Ports()
			port := slices.IndexFunc(ports, func(p impl.Task) bool { return p.Flow == f })
			chain := []spec.Ticks{ports[port].Time}
			for _, m := range buffer {
				chain = append(chain, m.Next)
			}
			got = append(got, chain)
		}
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatal(diff)
	}
}
