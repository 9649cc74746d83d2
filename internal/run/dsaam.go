package run

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/internal/pace"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// DSAAM returns the run of a system whose nodes compute its workload.
func DSAAM(setup *scenario.DSAAM, summary string) Runnable {
	if setup.Workload == scenario.NBody {
		return planDSAAM(setup, summary, newBody)
	}
	return planDSAAM(setup, summary, newMixer)
}

// computation is what one node computes, with payloads of type P. Its kept fields are its state.
type computation[P any] interface {
	consume(m *dsaam.Message[P])
	// produce returns the payload for a message or event with this timestamp.
	produce(at spec.Ticks) P
	// result describes the state, and differs whenever that does.
	result() string
}

// actor makes a computation a node. It picks periods and raises events by its own
// random stream, which depends on nothing but the number of its calls.
type actor[P any, W computation[P]] struct {
	Work              W
	Random            uint64
	Consumed, Emitted int64
	// Latest is the timestamp of the last message handled, and -1 before the first.
	Latest spec.Ticks

	setup   *scenario.DSAAM `snapshot:"-"`
	quantum spec.Ticks      `snapshot:"-"`
	// events has the node's event flows, and audience the number of their sinks.
	events   []int  `snapshot:"-"`
	audience uint64 `snapshot:"-"`
	_        [64]byte
}

func (a *actor[P, W]) draw(n uint64) uint64 {
	a.Random += 0x9e3779b97f4a7c15
	return scramble(a.Random) % n
}

func (a *actor[P, W]) Consume(n *dsaam.Node[P], m *dsaam.Message[P]) error {
	a.Consumed++
	a.Work.consume(m)
	return a.react(n, m.Time)
}

func (a *actor[P, W]) Emit(n *dsaam.Node[P], m *dsaam.Message[P]) error {
	if periods := a.setup.Flows[m.Flow].Periods; len(periods) > 1 {
		m.Next = m.Time + periods[a.draw(uint64(len(periods)))]
	}
	a.Emitted++
	m.Payload = a.Work.produce(m.Time)
	return a.react(n, m.Time)
}

// react raises events, seldom enough that those which they cause die out.
func (a *actor[P, W]) react(n *dsaam.Node[P], now spec.Ticks) error {
	a.Latest = now
	for _, f := range a.events {
		if flow := &a.setup.Flows[f]; a.draw(2*a.audience) == 0 {
			a.Emitted++
			if err := n.Raise(f, max(now+flow.Lookahead, flow.Start)+spec.Ticks(a.draw(2))*a.quantum, a.Work.produce(now)); err != nil {
				return err
			}
		}
	}
	return nil
}

// begin raises one event on each of the node's event flows.
func (a *actor[P, W]) begin(n *dsaam.Node[P]) error {
	for _, f := range a.events {
		a.Emitted++
		if err := n.Raise(f, a.setup.Flows[f].Start, a.Work.produce(0)); err != nil {
			return err
		}
	}
	return nil
}

func (a *actor[P, W]) result() nodeResult { return nodeResult{a.Emitted, a.Consumed, a.Work.result()} }

// dsaamState is a stored format.
type dsaamState[P any, W computation[P]] struct {
	Actors []actor[P, W]
	System dsaam.State[P]
}

type dsaamRun[P any, W computation[P]] struct {
	setup  *scenario.DSAAM
	actors []actor[P, W]
	system *dsaam.System[P]
}

func planDSAAM[P any, W computation[P]](setup *scenario.DSAAM, summary string, newWork func(node int, seed uint64, longest spec.Ticks) W) Runnable {
	longest, _ := pace.Scale(setup)
	fresh := func(seed uint64) *dsaamRun[P, W] {
		r := &dsaamRun[P, W]{setup: setup, actors: make([]actor[P, W], len(setup.Nodes))}
		for n := range r.actors {
			r.actors[n] = actor[P, W]{Work: newWork(n, seed, longest), Random: scramble(seed) + scramble(uint64(n)), Latest: -1}
		}
		return r
	}
	return &plan[dsaamState[P, W]]{
		header: report.Header{Model: "dsaam", Summary: summary, Time: setup.Time}, setup: setup, defaultUntil: pace.Until(setup, defaultSteps, defaultEvents),
		names: setup.Nodes, runPart: func(ctx context.Context, p part) (totals, error) { return fresh(p.seed).runPart(ctx, p) },
		start: func(seed uint64, _ Options) (simulation[dsaamState[P, W]], error) {
			r := fresh(seed)
			return r, r.begin()
		},
		restore: func(state dsaamState[P, W], _ uint64, _ Options) (_ simulation[dsaamState[P, W]], err error) {
			if len(state.Actors) != len(setup.Nodes) {
				return nil, errors.New("the state is of another set-up")
			}
			r := &dsaamRun[P, W]{setup: setup, actors: state.Actors}
			r.system, err = dsaam.Restore(setup, r.handlers(), state.System)
			return r, err
		},
	}
}

func (r *dsaamRun[P, W]) begin() (err error) {
	r.system, err = dsaam.New(r.setup, r.handlers())
	for n := 0; err == nil && n < len(r.actors); n++ {
		err = r.actors[n].begin(r.system.Node(n))
	}
	return err
}

// handlers gives the actors what a snapshot leaves out.
func (r *dsaamRun[P, W]) handlers() (handlers []dsaam.Handler[P]) {
	quantum := r.setup.Quantum()
	for n := range r.actors {
		r.actors[n].setup, r.actors[n].quantum, handlers = r.setup, quantum, append(handlers, &r.actors[n])
	}
	for f, flow := range r.setup.Flows {
		if a := &r.actors[flow.From]; flow.Kind == scenario.Event {
			a.events, a.audience = append(a.events, f), a.audience+uint64(len(flow.To))
		}
	}
	return handlers
}

func (r *dsaamRun[P, W]) advance(ctx context.Context, until spec.Ticks, workers int) error {
	err := r.system.Run(ctx, until, max(workers, 1))
	if circuit, hung := errors.AsType[*dsaam.Deadlock](err); hung {
		return newDeadlock(err, append(circuit.Nodes, circuit.Nodes[0]))
	}
	return err
}

func (r *dsaamRun[P, W]) observe(w *bufio.Writer, picture bool) (story *page.Story) {
	if picture {
		var queued [][]spec.Ticks
		for _, flow := range r.system.State().Flows {
			for _, buffer := range flow.Buffers {
				queued = append(queued, nil)
				for _, m := range buffer {
					queued[len(queued)-1] = append(queued[len(queued)-1], m.Time)
				}
			}
		}
		story = page.NewNet(r.setup, queued)
	}
	var writing sync.Mutex
	log := logDSAAM(w, r.setup)
	r.system.Observe(func(node int, task dsaam.Task, next spec.Ticks) {
		writing.Lock()
		defer writing.Unlock()
		if story != nil {
			story.Add(story.Message(r.setup.Nodes[node], task.Emits, r.setup.Flows[task.Flow].Name, task.Time))
		}
		if w != nil {
			log(node, task, next)
		}
	})
	return story
}

// logDSAAM returns an observer that writes each event as a line, in one call.
func logDSAAM(w io.Writer, setup *scenario.DSAAM) func(node int, task dsaam.Task, next spec.Ticks) {
	var nodes, flows [][]byte
	for _, name := range setup.Nodes {
		nodes = append(nodes, quoteJSON(name))
	}
	for _, flow := range setup.Flows {
		flows = append(flows, quoteJSON(flow.Name))
	}
	return func(node int, task dsaam.Task, next spec.Ticks) {
		if task.Emits {
			_, _ = fmt.Fprintf(w, `{"node":%s,"did":"emit","flow":%s,"time":%d,"next":%d}`+"\n", nodes[node], flows[task.Flow], task.Time, next)
		} else {
			_, _ = fmt.Fprintf(w, `{"node":%s,"did":"consume","flow":%s,"time":%d}`+"\n", nodes[node], flows[task.Flow], task.Time)
		}
	}
}

func (r *dsaamRun[P, W]) span() (earliest, latest spec.Ticks) {
	earliest, latest = spec.MaxTicks, -1
	for n := range r.actors {
		earliest, latest = min(earliest, r.system.Node(n).Next().Time), max(latest, r.actors[n].Latest)
	}
	return earliest, latest
}

func (r *dsaamRun[P, W]) state() dsaamState[P, W] {
	return dsaamState[P, W]{Actors: r.actors, System: r.system.State()}
}

func (r *dsaamRun[P, W]) summarize(s *report.Summary) (events int64, results []byte) {
	var nodes []nodeResult
	for n := range r.actors {
		nodes = append(nodes, r.actors[n].result())
	}
	sum := totalsOf(r.setup, nodes)
	s.Table = sum.table
	return sum.events, sum.results
}
