package suite

import (
	"fmt"
	"iter"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// DSAAMSystem steps the nodes of a whole system, whose implementation has the buffers.
type DSAAMSystem struct {
	// Logged is for steps from anyone's log, which are held to the model alone.
	Logged bool
}

// DSAAMNode drives one node, and plays all its sources and sinks.
type DSAAMNode struct {
	// Events and Snapshots are the optional features to exercise.
	Events, Snapshots bool
}

// underTest is the name of the node that DSAAMNode drives.
const underTest = "node"

// timing draws the times of flows that often tie.
type timing struct {
	src     Source
	scale   spec.Ticks
	periods []spec.Ticks
}

func newTiming(src Source) timing {
	return timing{src, magnitude(src), pick(src, []spec.Ticks{1, 2, 3, 4}, []spec.Ticks{2, 3, 5, 7}, []spec.Ticks{2, 4, 6})}
}

func (t timing) flow(name string, kinds ...scenario.FlowKind) scenario.Flow {
	f := scenario.Flow{Name: name, Kind: pick(t.src, kinds...), Start: pick[spec.Ticks](t.src, 0, 0, 0, 1, 2, 5) * t.scale, Buffer: pick(t.src, 1, 2, 3, 8)}
	if f.Kind == scenario.Event {
		f.Lookahead = pick[spec.Ticks](t.src, 1, 2, 5, 0) * t.scale
		return f
	}
	for range pick(t.src, 1, 1, 1, 2, 3) {
		if period := pick(t.src, t.periods...) * t.scale; !slices.Contains(f.Periods, period) {
			f.Periods = append(f.Periods, period)
		}
	}
	return f
}

// connect adds a flow between named nodes.
func connect(setup *scenario.DSAAM, f scenario.Flow, from string, to ...string) {
	node := func(name string) int {
		if !slices.Contains(setup.Nodes, name) {
			setup.Nodes = append(setup.Nodes, name)
		}
		return slices.Index(setup.Nodes, name)
	}
	f.From, f.To = node(from), nil
	for _, sink := range to {
		f.To = append(f.To, node(sink))
	}
	setup.Flows = append(setup.Flows, f)
}

// Setup implements [Suite].
func (DSAAMSystem) Setup(src Source, pinned scenario.Setup) scenario.Setup {
	if pinned != nil {
		return pinned
	}
	setup, t, nodes := &scenario.DSAAM{}, newTiming(src), 2+src.IntN(pick(src, 2, 4, 12))
	name := func(n int) string { return fmt.Sprint("n", n%nodes) }
	for i := range 1 + src.IntN(3*nodes) {
		from, step := src.IntN(nodes), 1+src.IntN(nodes-1)
		to := []string{name(from + step)}
		if step > 1 && oneIn(src, 2) {
			to = append(to, name(from+1))
		}
		connect(setup, t.flow(fmt.Sprint("f", i), scenario.State, scenario.State, scenario.State, scenario.Observation, scenario.Event), name(from), to...)
	}
	return setup
}

// Schedule implements [Suite].
func (DSAAMSystem) Schedule(src Source, setup scenario.Setup, length int) (ops []Op) {
	nodes := dsaamOf(setup).Nodes
	for pace := newPacer(src, len(nodes)); len(ops) < min(length, longestRun(dsaamOf(setup))); {
		n, _ := pace.next(func(int) bool { return !oneIn(src, 5) })
		if ops = append(ops, Op{Request: wire.Request{Op: "step", Name: nodes[n]}}); oneIn(src, 40) {
			ops = append(ops, Op{Request: wire.Request{Op: "snapshot"}})
		}
	}
	return ops
}

func dsaamOf(setup scenario.Setup) *scenario.DSAAM {
	d, _ := setup.(*scenario.DSAAM)
	return d
}

// longestRun returns a number of steps within which no timestamp can overflow.
func longestRun(setup *scenario.DSAAM) int {
	longest := setup.Quantum()
	for _, f := range setup.Flows {
		longest = max(longest, slices.Max(append([]spec.Ticks{f.Lookahead}, f.Periods...)))
	}
	return int(min(spec.MaxTicks/4/longest, 1<<30))
}

// Setup implements [Suite].
func (s DSAAMNode) Setup(src Source, pinned scenario.Setup) scenario.Setup {
	setup := &scenario.DSAAM{Nodes: []string{underTest}}
	if pinned != nil {
		whole := dsaamOf(pinned)
		n := src.IntN(len(whole.Nodes))
		for i, f := range whole.Flows {
			if f.From == n {
				if f.Kind == scenario.Event && !s.Events {
					// An adapter without the feature gets a periodic output in its place.
					f.Kind, f.Periods, f.Lookahead = scenario.State, []spec.Ticks{max(f.Lookahead, whole.Quantum())}, 0
				}
				connect(setup, f, underTest, fmt.Sprint("sink-", i))
			} else if slices.Contains(f.To, n) {
				if f.Kind == scenario.Event {
					// To its sink, an event flow is just one whose period varies.
					f.Periods, f.Lookahead = []spec.Ticks{whole.Quantum(), min(whole.Quantum()+max(f.Lookahead, whole.Quantum()), 1<<60)}, 0
				}
				f.Kind = scenario.State
				connect(setup, f, fmt.Sprint("source-", i), underTest)
			}
		}
		return setup
	}
	t, most := newTiming(src), pick(src, 3, 3, 4, 40)
	inputs, kinds := src.IntN(most+1), []scenario.FlowKind{scenario.State, scenario.State, scenario.Observation}
	if s.Events {
		kinds = append(kinds, scenario.Event)
	}
	for i := range inputs {
		connect(setup, t.flow(fmt.Sprint("in", i), scenario.State), fmt.Sprint("source-", i), underTest)
	}
	for i := range max(src.IntN(min(most, 8)+1), 1-inputs) {
		connect(setup, t.flow(fmt.Sprint("out", i), kinds...), underTest, fmt.Sprint("sink-", i))
	}
	return setup
}

// Schedule implements [Suite]. It goes in rounds of messages and then steps. One
// input at a time may be starved, while the others fill up.
func (s DSAAMNode) Schedule(src Source, setup scenario.Setup, length int) (ops []Op) {
	flows := dsaamOf(setup).Flows
	length = min(length, longestRun(dsaamOf(setup)))
	ops = make([]Op, 0, length+length/4)
	for starved := -1; len(ops) < length; {
		if oneIn(src, 3) {
			starved = src.IntN(2 * len(flows))
		}
		sent := 0
		for i, f := range flows {
			if dsaamOf(setup).Nodes[f.From] == underTest || i == starved {
				continue
			}
			for range src.IntN(min(f.Buffer, 64) + 3) {
				ops, sent = append(ops, Op{Request: wire.Request{Op: "recv", Flow: f.Name, Next: pick(src, f.Periods...)}}), sent+1
			}
		}
		for range 1 + src.IntN(sent+3*len(flows)) {
			ops = append(ops, Op{Request: wire.Request{Op: "step"}})
		}
		if s.Snapshots && oneIn(src, 6) {
			ops = append(ops, Op{Request: wire.Request{Op: "snapshot"}})
		}
	}
	return ops[:min(len(ops), length)]
}

// Simpler implements [Suite].
func (DSAAMNode) Simpler(setup scenario.Setup) iter.Seq[scenario.Setup] {
	return DSAAMSystem{}.Simpler(setup)
}

// Simpler implements [Suite].
func (DSAAMSystem) Simpler(setup scenario.Setup) iter.Seq[scenario.Setup] {
	original := dsaamOf(setup)
	return func(yield func(scenario.Setup) bool) {
		open := true
		try := func(edit func(i int, f *scenario.Flow)) { open = open && yield(edited(original, edit)) }
		tryOne := func(flow int, edit func(f *scenario.Flow)) {
			try(func(i int, f *scenario.Flow) {
				if i == flow {
					edit(f)
				}
			})
		}
		for span := max(len(original.Flows)/2, 1); span > 0; span /= 2 {
			for from := 0; from < len(original.Flows); from += span {
				try(func(i int, f *scenario.Flow) {
					if from <= i && i < from+span {
						f.To = nil
					}
				})
			}
		}
		quantum := original.Quantum()
		try(func(_ int, f *scenario.Flow) {
			f.Start, f.Lookahead = f.Start/quantum, f.Lookahead/quantum
			for k := range f.Periods {
				f.Periods[k] /= quantum
			}
		})
		for i, flow := range original.Flows {
			tryOne(i, func(f *scenario.Flow) { f.To = f.To[1:] })
			tryOne(i, func(f *scenario.Flow) { f.To = f.To[:1] })
			tryOne(i, func(f *scenario.Flow) {
				f.Kind, f.Lookahead, f.Periods = scenario.State, 0, append(f.Periods, quantum)[:1]
			})
			tryOne(i, func(f *scenario.Flow) { f.Periods = f.Periods[:min(len(f.Periods), 1)] })
			tryOne(i, func(f *scenario.Flow) { f.Buffer = (f.Buffer + 1) / 2 })
			// Times stay multiples of the quantum, which keeps an event's instants few.
			for lower := range lowerTimes(flow.Start/quantum, 0) {
				tryOne(i, func(f *scenario.Flow) { f.Start = lower * quantum })
			}
			for lower := range lowerTimes(flow.Lookahead/quantum, 0) {
				tryOne(i, func(f *scenario.Flow) { f.Lookahead = lower * quantum })
			}
			for k, period := range flow.Periods {
				for lower := range lowerTimes(period/quantum, 1) {
					tryOne(i, func(f *scenario.Flow) { f.Periods[k] = lower * quantum })
				}
			}
		}
	}
}

// edited returns a copy with each flow edited, and without the flows that then have
// no sinks or the nodes that have no flows.
func edited(original *scenario.DSAAM, edit func(i int, f *scenario.Flow)) *scenario.DSAAM {
	setup := &scenario.DSAAM{}
	for i, f := range original.Flows {
		f.Periods = slices.Clone(f.Periods)
		edit(i, &f)
		var sinks []string
		for _, sink := range f.To {
			sinks = append(sinks, original.Nodes[sink])
		}
		if len(sinks) > 0 {
			connect(setup, f, original.Nodes[f.From], sinks...)
		}
	}
	return setup
}
