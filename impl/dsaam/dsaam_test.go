package dsaam_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type (
	node    = dsaam.Node[int]
	message = dsaam.Message[int]
)

// script is a handler for both kinds of call.
type script func(n *node, m *message, emits bool) error

func (s script) Consume(n *node, m *message) error { return s(n, m, false) }
func (s script) Emit(n *node, m *message) error    { return s(n, m, true) }

func setupOf(flows string) *setups.DSAAM {
	file := strings.NewReader("{protocol: dsaam, flows: [" + flows + "]}")
	return must.Get(scenario.Read("test", file)).Setup.(*setups.DSAAM)
}

func systemOf(flows string, s script) *dsaam.System[int] {
	setup := setupOf(flows)
	return must.Get(dsaam.New(setup, slices.Repeat([]dsaam.Handler[int]{s}, len(setup.Nodes))))
}

func idle(*node, *message, bool) error { return nil }

func TestTiesHaveOneOrder(t *testing.T) {
	const flows = `{from: n, to: x, period: 9, kind: observation}, {from: y, to: n, period: 9},
	  {from: x, to: n, period: 9}, {from: n, to: y, period: 9}`
	var calls []string
	var system *dsaam.System[int]
	system = systemOf(flows, func(n *node, m *message, emits bool) error {
		if n == system.Node(0) {
			calls = append(calls, fmt.Sprint(m.Flow, emits))
		}
		return nil
	})
	must.Do(system.Run(t.Context(), 1, 1))
	if diff := cmp.Diff([]string{"3 true", "1 false", "2 false", "0 true"}, calls); diff != "" {
		t.Error(diff)
	}
}

func TestASourceIsHeldBackByAFullBuffer(t *testing.T) {
	system := systemOf("{from: a, to: b, period: 1, buffer: 3}", idle)
	steps := 0
	for {
		if _, done, _ := system.Step(0); !done {
			break
		}
		steps++
	}
	if steps != 3 {
		t.Errorf("a emitted %d messages", steps)
	}
}

func TestEventsArriveInOrderAtTheirTimes(t *testing.T) {
	const flows = "{from: a, to: log, period: 10}, {from: a, to: b, kind: event, lookahead: 20}"
	var arrived []string
	system := systemOf(flows, func(n *node, m *message, emits bool) error {
		if m.Flow == 1 {
			arrived = append(arrived, fmt.Sprint(m.Time, ":", m.Payload))
		} else if emits && m.Time == 10 {
			return errors.Join(n.Raise(1, 47, 1), n.Raise(1, 33, 2), n.Raise(1, 33, 3))
		}
		return nil
	})
	must.Do(system.Node(0).Raise(1, 0, 4))
	must.Do(system.Run(t.Context(), 100, 1))
	if diff := cmp.Diff([]string{"0:4", "33:2", "33:3", "47:1"}, arrived); diff != "" {
		t.Error(diff)
	}
}

func TestABrokenContractNamesTheFlow(t *testing.T) {
	const flows = `{name: pose, from: a, to: b, period: [2, 3]},
	  {name: alarm, from: b, to: c, kind: event, lookahead: 5}`
	for _, c := range []struct {
		want    string
		handler script
	}{
		{
			want: `flow "pose" at node "a", at time 4: the next message is announced for 4 later`,
			handler: func(_ *node, m *message, emits bool) error {
				if emits && m.Time == 4 {
					m.Next = 8
				}
				return nil
			},
		},
		{
			want: `flow "alarm" at node "b", at time 2: an event is raised for 6, ` +
				`but the flow's start and lookahead allow none before 7`,
			handler: func(n *node, m *message, emits bool) error {
				if !emits && m.Time == 2 {
					return n.Raise(1, 6, 0)
				}
				return nil
			},
		},
		{
			// The source gets further than its sink, but the earlier error is the one reported.
			want: `flow "pose" at node "b", at time 6: mine`,
			handler: func(_ *node, m *message, emits bool) error {
				if m.Time == 8 || (m.Time == 6 && !emits) {
					return errors.New("mine")
				}
				return nil
			},
		},
	} {
		for workers := range 4 {
			err := systemOf(flows, c.handler).Run(t.Context(), spec.MaxTicks, workers)
			if err == nil || !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("got %v, want %s", err, c.want)
			}
		}
	}

	sink := must.Get(dsaam.NewNode[int](setupOf(flows), 1, script(idle)))
	must.Get(sink.Emit())
	err := sink.Consume(&message{Time: 2, Next: 4})
	if err == nil || !strings.Contains(err.Error(), `flow "pose" at node "b", at time 0: this timestamp was promised`) {
		t.Errorf("a skipped message gives %v", err)
	}
}

func TestADeadlockNamesItsCircuit(t *testing.T) {
	err := systemOf(`{from: c, to: a, period: 1}, {name: ping, from: a, to: b, period: 2, kind: observation},
	  {name: pong, from: b, to: a, period: 3, start: 1, kind: observation}`, idle).Run(t.Context(), 100, 2)
	d, ok := errors.AsType[*dsaam.Deadlock](err)
	if !ok || d.Error() != "deadlock at time 4: a waits for pong, b waits for ping" {
		t.Errorf("got %v", err)
	}
}

func TestARunThatIsCancelledLosesNothing(t *testing.T) {
	const flows = "{from: a, to: b, period: 1, buffer: 5}, {from: b, to: a, period: 3}"
	var sum spec.Ticks
	var cancel func()
	system := systemOf(flows, func(_ *node, m *message, emits bool) error {
		if !emits && m.Flow == 0 {
			sum += m.Time
			if m.Time%1000 == 0 {
				cancel()
			}
		}
		return nil
	})
	for err := context.Canceled; err != nil; {
		var ctx context.Context
		ctx, cancel = context.WithCancel(t.Context())
		err = system.Run(ctx, 20_000, 2)
		if err != nil && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		cancel()
	}
	if sum != 19_999*20_000/2 {
		t.Errorf("the timestamps add up to %d", sum)
	}
}

func TestAnImpossibleStateIsRefused(t *testing.T) {
	const flows = "{name: pose, from: a, to: b, period: 1, buffer: 2}"
	system := systemOf(flows, idle)
	for range 2 {
		_, _, _ = system.Step(0)
	}
	state := system.State()
	state.Flows[0].Buffers[0] = state.Flows[0].Buffers[0][:1]
	_, err := dsaam.Restore(setupOf(flows), []dsaam.Handler[int]{script(idle), script(idle)}, state)
	if err == nil || !strings.Contains(err.Error(), `"pose"`) {
		t.Errorf("got %v", err)
	}
}

// planet does the work of a body in the authors' example: it keeps the others'
// positions, and integrates once for each period.
type planet struct {
	position, velocity [2]float64
	others             [8][2]float64
	consumed           int
}

func (p *planet) Consume(_ *dsaam.Node[[2]float64], m *dsaam.Message[[2]float64]) error {
	p.others[m.Flow] = m.Payload
	p.consumed++
	return nil
}

func (p *planet) Emit(_ *dsaam.Node[[2]float64], m *dsaam.Message[[2]float64]) error {
	m.Payload = p.velocity
	if m.Flow%2 == 1 {
		return nil
	}
	for f := 0; f < len(p.others); f += 2 {
		dx, dy := p.others[f][0]-p.position[0], p.others[f][1]-p.position[1]
		pull := 1e-6 / (dx*dx + dy*dy + 1)
		p.velocity = [2]float64{p.velocity[0] + dx*pull, p.velocity[1] + dy*pull}
	}
	p.position = [2]float64{p.position[0] + p.velocity[0], p.position[1] + p.velocity[1]}
	m.Payload = p.position
	return nil
}

// fourNodes is the topology of the authors' n-body example: each node sends its
// position and its speed, with periods 4, 3, 2 and 1, into buffers of 3.
func fourNodes() (*dsaam.System[[2]float64], []planet) {
	var flows []string
	for _, flow := range []string{
		"red, to: [green, yellow], period: 4",
		"green, to: [blue, yellow], period: 3",
		"blue, to: [yellow], period: 2",
		"yellow, to: [red], period: 1",
	} {
		flows = append(flows, "{buffer: 3, from: "+flow+"}", "{buffer: 3, from: "+flow+"}")
	}
	planets := make([]planet, 4)
	var handlers []dsaam.Handler[[2]float64]
	for i := range planets {
		planets[i].position = [2]float64{float64(i), 1}
		handlers = append(handlers, &planets[i])
	}
	return must.Get(dsaam.New(setupOf(strings.Join(flows, ",")), handlers)), planets
}

func TestDeliveryAllocatesNothing(t *testing.T) {
	system, _ := fourNodes()
	until := spec.Ticks(0)
	runFurther := func() {
		until += 10_000
		must.Do(system.Run(t.Context(), until, 1))
	}
	if n := testing.AllocsPerRun(3, runFurther); n > 30 {
		t.Errorf("%v allocations for 53,000 messages", n)
	}
}

func BenchmarkFourNodes(b *testing.B) {
	for workers := 1; workers <= 2; workers++ {
		b.Run(fmt.Sprint(workers, "-workers"), func(b *testing.B) {
			system, planets := fourNodes()
			for until := spec.Ticks(100_000); b.Loop(); until += 100_000 {
				must.Do(system.Run(b.Context(), until, workers))
			}
			consumed := 0
			for _, p := range planets {
				consumed += p.consumed
			}
			b.ReportMetric(float64(consumed)/1e6/b.Elapsed().Seconds(), "Mmessages/s")
		})
	}
}
