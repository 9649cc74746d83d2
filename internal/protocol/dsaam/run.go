package dsaam

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/spf13/pflag"

	impl "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// AboutRun implements [protocol.Runner].
func (Protocol) AboutRun() protocol.RunInfo {
	return protocol.RunInfo{Help: "Nodes compute the scenario's workload, by default on one thread.", Logs: true}
}

// DefineRun implements [protocol.Runner].
func (Protocol) DefineRun(*pflag.FlagSet) protocol.Planner {
	return func(setup setups.Setup) run.Runnable {
		system := setup.(*setups.DSAAM)
		if system.Workload == setups.NBody {
			return plan[sighting](system, newBody)
		}
		return plan[uint64](system, newMixer)
	}
}

// storedRun is the state of a run in a checkpoint, and so a stored format.
type storedRun[P any, W workload[P]] struct {
	Actors []actor[P, W]
	System impl.State[P]
}

func plan[P any, W workload[P]](setup *setups.DSAAM, newWorkload workloadMaker[W]) run.Runnable {
	scale := scaleOf(setup)
	newActors := func(seed uint64) []actor[P, W] {
		actors := make([]actor[P, W], len(setup.Nodes))
		for n := range actors {
			actors[n].Work = newWorkload(n, seed, scale.LongestStep)
			actors[n].Random = scramble(seed) + scramble(uint64(n))
			actors[n].Latest = -1
		}
		return actors
	}
	return &run.Plan[storedRun[P, W]]{
		Header:       report.Header{Model: protocolName, Summary: describe(setup), Time: setup.Time},
		Identity:     setup,
		DefaultUntil: scale.RunUntil(),
		Start: func(seed uint64, _ int) (run.Simulation[storedRun[P, W]], error) {
			return start(setup, newActors(seed))
		},
		Restore: func(stored storedRun[P, W], _ uint64, _ int) (run.Simulation[storedRun[P, W]], error) {
			return restore(setup, stored)
		},
		OverNATS: &run.Distribution{
			Names: setup.Nodes,
			RunPart: func(ctx context.Context, part run.Part) (run.PartResult, error) {
				return runPart(ctx, setup, newActors(part.Seed), part)
			},
		},
	}
}

// simulation is a system of actors in this process, as a [run.Simulation].
type simulation[P any, W workload[P]] struct {
	setup  *setups.DSAAM
	actors []actor[P, W]
	system *impl.System[P]
}

func start[P any, W workload[P]](setup *setups.DSAAM, actors []actor[P, W]) (*simulation[P, W], error) {
	system, err := impl.New(setup, attach(setup, actors))
	if err != nil {
		return nil, err
	}
	for n := range actors {
		if err := actors[n].begin(system.Node(n)); err != nil {
			return nil, err
		}
	}
	return &simulation[P, W]{setup: setup, actors: actors, system: system}, nil
}

func restore[P any, W workload[P]](setup *setups.DSAAM, stored storedRun[P, W]) (*simulation[P, W], error) {
	if len(stored.Actors) != len(setup.Nodes) {
		return nil, errors.New("the state is of another set-up")
	}
	system, err := impl.Restore(setup, attach(setup, stored.Actors), stored.System)
	if err != nil {
		return nil, err
	}
	return &simulation[P, W]{setup: setup, actors: stored.Actors, system: system}, nil
}

// attach gives the actors what a checkpoint leaves out, and returns them as the nodes' handlers.
func attach[P any, W workload[P]](setup *setups.DSAAM, actors []actor[P, W]) []impl.Handler[P] {
	quantum := setup.Quantum()
	handlers := make([]impl.Handler[P], len(actors))
	for n := range actors {
		actors[n].setup = setup
		actors[n].quantum = quantum
		handlers[n] = &actors[n]
	}
	for f, flow := range setup.Flows {
		if flow.Kind == setups.Event {
			source := &actors[flow.From]
			source.eventFlows = append(source.eventFlows, f)
			source.eventSinks += uint64(len(flow.To))
		}
	}
	return handlers
}

func (s *simulation[P, W]) Advance(ctx context.Context, until spec.Ticks, workers int) error {
	err := s.system.Run(ctx, until, max(workers, 1))
	if circuit, hung := errors.AsType[*impl.Deadlock](err); hung {
		return &run.Deadlock{Cause: err, Chain: append(circuit.Nodes, circuit.Nodes[0])}
	}
	return err
}

func (s *simulation[P, W]) Span() (earliest, latest spec.Ticks) {
	earliest, latest = spec.MaxTicks, -1
	for n := range s.actors {
		earliest = min(earliest, s.system.Node(n).Next().Time)
		latest = max(latest, s.actors[n].Latest)
	}
	return earliest, latest
}

func (s *simulation[P, W]) State() storedRun[P, W] {
	return storedRun[P, W]{Actors: s.actors, System: s.system.State()}
}

func (s *simulation[P, W]) Summarize(summary *report.Summary) run.Totals {
	nodes := make([]nodeResult, len(s.actors))
	for n := range s.actors {
		nodes[n] = s.actors[n].result()
	}
	result := tabulate(s.setup, nodes)
	summary.Table = result.Table
	return result.Totals
}

func tabulate(setup *setups.DSAAM, nodes []nodeResult) run.PartResult {
	columns := []string{"name", "emitted", "consumed", "result"}
	result := run.PartResult{Table: report.Table{Key: "nodes", Columns: columns}}
	for n, node := range nodes {
		result.Events += node.Consumed
		result.Results = fmt.Appendln(result.Results, node.Emitted, node.Consumed, node.Result)
		result.Table.Rows = append(result.Table.Rows, []any{setup.Nodes[n], node.Emitted, node.Consumed, node.Result})
	}
	return result
}

func (s *simulation[P, W]) Observe(log *bufio.Writer, picture bool) *page.Story {
	var observers []observer
	var story *page.Story
	if picture {
		figure := newNetFigure(s.setup, s.queuedTimestamps())
		story = figure.story
		observers = append(observers, drawTasks(figure))
	}
	if log != nil {
		observers = append(observers, logTasks(log, s.setup))
	}

	// Nodes may run on several threads.
	var mu sync.Mutex
	s.system.Observe(func(node int, task impl.Task, next spec.Ticks) {
		mu.Lock()
		defer mu.Unlock()
		for _, observe := range observers {
			observe(node, task, next)
		}
	})
	return story
}

// queuedTimestamps returns those of the messages in each input's buffer.
func (s *simulation[P, W]) queuedTimestamps() [][]spec.Ticks {
	var queued [][]spec.Ticks
	for _, flow := range s.system.State().Flows {
		for _, buffer := range flow.Buffers {
			var stamps []spec.Ticks
			for _, m := range buffer {
				stamps = append(stamps, m.Time)
			}
			queued = append(queued, stamps)
		}
	}
	return queued
}

// observer is told of each task that a node has done. For an emission, next is the timestamp of the
// flow's next message.
type observer = func(node int, task impl.Task, next spec.Ticks)

func drawTasks(figure *netFigure) observer {
	return func(node int, task impl.Task, _ spec.Ticks) {
		name := figure.setup.Nodes[node]
		flow := figure.setup.Flows[task.Flow].Name
		if task.Emits {
			figure.emit(name, flow, task.Time)
		} else {
			figure.consume(name, flow, task.Time)
		}
	}
}

// logTasks returns an observer that writes each task as a line, in one call to w.
func logTasks(w io.Writer, setup *setups.DSAAM) observer {
	const (
		emission    = `{"node":%s,"did":"emit","flow":%s,"time":%d,"next":%d}` + "\n"
		consumption = `{"node":%s,"did":"consume","flow":%s,"time":%d}` + "\n"
	)
	var nodes, flows [][]byte
	for _, name := range setup.Nodes {
		nodes = append(nodes, run.QuoteJSON(name))
	}
	for _, flow := range setup.Flows {
		flows = append(flows, run.QuoteJSON(flow.Name))
	}
	return func(node int, task impl.Task, next spec.Ticks) {
		if task.Emits {
			_, _ = fmt.Fprintf(w, emission, nodes[node], flows[task.Flow], task.Time, next)
		} else {
			_, _ = fmt.Fprintf(w, consumption, nodes[node], flows[task.Flow], task.Time)
		}
	}
}
