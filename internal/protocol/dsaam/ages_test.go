package dsaam

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	runtime "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// connectionsIn returns the connections of a report.
func connectionsIn(c *report.Check) []report.Connection {
	i := slices.IndexFunc(c.Facts, func(fact report.Fact) bool { return fact.Key == "connections" })
	return c.Facts[i].Value.([]report.Connection)
}

// ageMeter is a node that sends its time, and notes how old its inputs are whenever it emits.
type ageMeter struct {
	setup  *setups.DSAAM
	random *rand.Rand
	// newest and ages are by flow.
	newest map[int]spec.Ticks
	ages   map[int][]spec.Ticks
	// readsOn is the only flow at whose emissions it reads, or -1 for all.
	readsOn int
	// isPassive says that it has no periodic output, and so reads what it consumes.
	isPassive bool
}

func (a *ageMeter) Consume(_ *runtime.Node[spec.Ticks], m *runtime.Message[spec.Ticks]) error {
	a.newest[m.Flow] = m.Payload
	if a.isPassive {
		a.ages[m.Flow] = append(a.ages[m.Flow], m.Time-m.Payload)
	}
	return nil
}

func (a *ageMeter) Emit(_ *runtime.Node[spec.Ticks], m *runtime.Message[spec.Ticks]) error {
	periods := a.setup.Flows[m.Flow].Periods
	m.Next = m.Time + periods[a.random.IntN(len(periods))]
	m.Payload = m.Time
	if a.readsOn >= 0 && a.readsOn != m.Flow {
		return nil
	}
	for flow, stamp := range a.newest {
		a.ages[flow] = append(a.ages[flow], m.Time-stamp)
	}
	return nil
}

// runAgeMeters runs a set-up, and returns its nodes. The runtime knows nothing of declared readers, so
// each is given a further output, at whose emissions alone it reads.
func runAgeMeters(t *rapid.T, declared *setups.DSAAM) []*ageMeter {
	setup := clone(declared)
	readsOn := slices.Repeat([]int{-1}, len(setup.Nodes))
	for _, r := range setup.Readers {
		probe := setups.Flow{
			Name: fmt.Sprint("probe", r.Node), Kind: setups.Observation, From: r.Node, To: []int{len(setup.Nodes)},
			Start: r.Start, Periods: []spec.Ticks{r.Step}, Buffer: 1,
		}
		if r.Earlier {
			probe.Kind = setups.State
		}
		readsOn[r.Node] = len(setup.Flows)
		setup.Flows = append(setup.Flows, probe)
		setup.Nodes = append(slices.Clip(setup.Nodes), probe.Name)
		readsOn = append(readsOn, -1)
	}

	var meters []*ageMeter
	var handlers []runtime.Handler[spec.Ticks]
	for node := range setup.Nodes {
		isOutput := func(f setups.Flow) bool { return f.From == node && f.Kind != setups.Event }
		meter := &ageMeter{
			setup: setup, random: rand.New(rand.NewPCG(1, uint64(node))),
			newest: map[int]spec.Ticks{}, ages: map[int][]spec.Ticks{},
			readsOn: readsOn[node], isPassive: !slices.ContainsFunc(setup.Flows, isOutput),
		}
		meters = append(meters, meter)
		handlers = append(handlers, meter)
	}
	const until = 2000
	if err := must.Get(runtime.New(setup, handlers)).Run(t.Context(), until, 1); err != nil {
		t.Fatal(err)
	}
	return meters
}

// genReaders declares when some of a set-up's nodes read.
func genReaders(t *rapid.T, setup *setups.DSAAM) {
	for node := range setup.Nodes {
		if rapid.IntRange(0, 3).Draw(t, "is declared") == 3 {
			setup.Readers = append(setup.Readers, setups.Reader{
				Node:    node,
				Start:   spec.Ticks(rapid.IntRange(0, 9).Draw(t, "first read")),
				Step:    spec.Ticks(rapid.IntRange(1, 12).Draw(t, "step")),
				Earlier: rapid.Bool().Draw(t, "earlier"),
			})
		}
	}
}

func TestAgesAreThoseMeasuredInTheRuntime(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 500, func(t *rapid.T) {
		setup := genSystem(t, 4, 6)
		genReaders(t, setup)
		c := checks.Decide(t, open.Setup(setup), "proof")
		connections := connectionsIn(c)
		if c.Result.Finding("progress").Status != spec.Holds {
			tally.Add("hangs")
			if len(connections) > 0 {
				t.Fatalf("it hangs, but has ages:\n%s", checks.Text(c))
			}
			return
		}

		meters := runAgeMeters(t, setup)
		for f, flow := range setup.Flows {
			for _, sink := range flow.To {
				want := report.Connection{From: setup.Nodes[flow.From], To: setup.Nodes[sink], Flow: flow.Name}
				if ages := meters[sink].ages[f]; len(ages) > 0 {
					want.MinAge = new(slices.Min(ages))
					want.MaxAge = new(slices.Max(ages))
				}
				if len(flow.Periods) == 1 {
					want.Refresh = &flow.Periods[0]
				}
				if diff := cmp.Diff(want, connections[0]); diff != "" {
					t.Fatalf("%s(-measured +claimed)\n%s", setup.YAML(), diff)
				}
				connections = connections[1:]
				tally.Add(min(len(flow.Periods), 2), "periods")
			}
		}
	})
	tally.Require(t, "hangs", "0 periods", "1 periods", "2 periods")
}

// These ages were measured in HELICS 3.6.1, and the last two in libcosim, which transfers a value at the
// least common multiple of the two steps.
func TestAgesAreThoseMeasuredInOtherTools(t *testing.T) {
	for _, c := range []struct {
		flow, node      string
		least, greatest spec.Ticks
	}{
		{"period: 3, start: 2", "step: 6, reads: earlier", 1, 1},
		{"period: 6", "step: 3, start: 2, reads: earlier", 2, 5},
		{"period: 10, start: 1", "step: 1, reads: current", 0, 9},
		{"period: 10", "step: 4, reads: earlier", 2, 10},
		{"period: 10", "step: 5, start: 4, reads: earlier", 4, 9},
		{"period: 6", "step: 10, reads: current", 0, 4},
		{"period: 330", "step: 10", 0, 320},
		{"period: 300", "step: 100", 0, 200},
	} {
		s := open.Text(fmt.Sprintf("{protocol: dsaam, flows: [{from: a, to: b, %s}], nodes: [{name: b, %s}]}",
			c.flow, c.node))
		got := connectionsIn(checks.Decide(t, s, "proof"))[0]
		if *got.MinAge != c.least || *got.MaxAge != c.greatest {
			t.Errorf("%+v: got ages of %d to %d", c, *got.MinAge, *got.MaxAge)
		}
	}
}

// hub has this many inputs at one node, and as many outputs, all with different periods.
func hub(spokes int) *setups.DSAAM {
	setup := &setups.DSAAM{Nodes: []string{"hub"}}
	for node := 1; node <= spokes; node++ {
		setup.Nodes = append(setup.Nodes, fmt.Sprint("n", node))
		periods := []spec.Ticks{spec.Ticks(node)}
		setup.Flows = append(setup.Flows,
			setups.Flow{Name: fmt.Sprint("in", node), From: node, To: []int{0}, Periods: periods, Buffer: 1},
			setups.Flow{Name: fmt.Sprint("out", node), To: []int{node}, Periods: periods, Buffer: 1})
	}
	return setup
}

func TestWorkOnAgesAndTheirReportAreBounded(t *testing.T) {
	c := checks.Decide(t, open.Setup(hub(4000)), "proof")
	connections := connectionsIn(c)
	lastInput, lastOutput := connections[len(connections)-2], connections[len(connections)-1]
	if *connections[0].MaxAge != 1 || lastInput.MaxAge != nil || *lastOutput.MaxAge != 4000 {
		t.Errorf("got %+v, %+v and %+v", connections[0], lastInput, lastOutput)
	}
	text := checks.Text(c)
	if strings.Count(text, "\n") > 30 || !strings.Contains(text, "hub -> n4000 (out4000): every 4000, age 4000\n") {
		t.Error(text)
	}
}

func BenchmarkAgesOfARing(b *testing.B) {
	const nodes = 10_000
	setup := &setups.DSAAM{}
	for node := range nodes {
		name := fmt.Sprint("n", node)
		setup.Nodes = append(setup.Nodes, name)
		periods := []spec.Ticks{spec.Ticks(1 + node%100)}
		flow := setups.Flow{Name: name, From: node, To: []int{(node + 1) % nodes}, Periods: periods}
		setup.Flows = append(setup.Flows, flow)
	}
	for b.Loop() {
		ages{setup: setup, connections: connectionsOf(setup)}.fact()
	}
}
